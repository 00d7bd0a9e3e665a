import sys

import pytest
from rdkit import Chem

from miners import GraphFileError

pytestmark = pytest.mark.filterwarnings("error")
FORMAMIDE = ("N", "C", "O"), ((0, 1, "single"), (1, 2, "double"))


def sdf(*smiles):
    blocks = (Chem.MolToMolBlock(Chem.AddHs(Chem.MolFromSmiles(each))) for each in smiles)
    return "".join(f"{block}> <Active>\n{n}\n\n$$$$\n" for n, block in enumerate(blocks))


@pytest.mark.parametrize(
    ("text", "name", "class_label"),
    [
        (sdf("NC=O", "c1ccccc1"), "molecules", "active"),
        ("NC=O 0\nC1=CC=CC=C1 1\n", "molecules.smi", "2"),
        ("# two\nZ1\tNC=O\t0\nZ2\tc1ccccc1\t1\n", "molecules.smi", "3"),
        ("NC=O |$;;$| 0\nc1ccccc1 1\n", "molecules.smi", "2"),
        ("SMILES active\nNC=O 0\nc1ccccc1 1\n", "molecules", "active"),
        ('name,is active,smiles\n"a, b",0,NC=O\nc,1,c1ccccc1\n', "molecules.csv", "is active"),
        ("\ufeffsep=;\r\ncanonical_smiles;y\r\nNC=O;0\r\n[H]c1ccccc1;1\r\n", "molecules.csv", "y"),
    ],
)
def test_molecules_and_their_classes(read, text, name, class_label):
    graphs = read(text, name, class_label=class_label)
    assert (graphs.classes, graphs.unpack(0)) == ([0, 1], FORMAMIDE)
    atoms, bonds = graphs.unpack(1)
    assert (atoms, [bond[2] for bond in bonds]) == (("C",) * 6, ["aromatic"] * 6)
    assert read(text, name).classes is None


def test_an_edge_list_of_molecules_is_still_an_edge_list(read):
    graphs = read("source,target,source_smiles,target_smiles\n1,2,C,N\n", node_label="smiles")
    assert graphs.vertex_label_names == ["C", "N"]


def test_doubtful_chemistry_is_kept_as_written_with_a_warning(read, capfd):
    with pytest.warns(UserWarning, match="1 of the molecules, the first on line 2"):
        graphs = read("CC\nCN(C)(C)(C)C\nO\n", "molecules.smi")
    assert [len(graph) for graph in graphs] == [2, 6, 1]
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("smiles,y\nCC,1\nC(,0\n", {}, "line 3: 'C.' is not SMILES"),
        ("smiles,y\nCC,1\n,0\n", {}, "line 3: this row has no SMILES"),
        ("smiles,y\nCC,1\nC,\n", {"class_label": "y"}, "line 3: this molecule has no class"),
        ("smiles,y\nCC,1\n", {"class_label": "z"}, "it has 'smiles', 'y'"),
        ("smiles\nCC\n", {"node_label": "charge"}, "no named labels"),
        ("smiles\nCC\n", {"directed": True}, "no direction"),
        ("v 0 C\n", {"class_label": "y"}, "only for SDF and SMILES"),
        (sdf("[He]") + "broken\n$$$$\n", {}, "line 11: RDKit cannot read"),
    ],
    ids=lambda value: repr(value)[-20:],
)
def test_mistakes_are_named(read, text, options, message):
    with pytest.raises(GraphFileError, match=message):
        read(text, **options)


def test_without_rdkit_the_cure_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)
    with pytest.raises(GraphFileError, match="pip install rdkit"):
        read("CC\n", "molecules.smi")
