"""Reads SDF and SMILES files through RDKit. Atoms other than hydrogen are the vertices."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from miners._core.graphs import GraphSet
from miners._core.input_checks import warn
from miners._files.builder import GraphBuilder, pack_graphs, parse_ids
from miners._files.errors import GraphFileError
from miners._files.labels import plain_title
from miners._files.smiles_table import smiles_records

# A line number, RDKit's molecule before any check of its chemistry, and its fields by name.
Molecule = tuple[int, Any, dict[str, str]]
_END_OF_RECORD = re.compile(r"(?m)^\$\$\$\$.*\n")


def read_molecules(path: Path, text: str, is_sdf: bool, class_label: str | None) -> GraphSet:
    """No molecule is ever skipped, since that would shift the rest against their classes."""
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        cure = "install Trodden's extra 'rdkit', or run pip install rdkit"
        raise GraphFileError(path, None, f"reading molecules needs RDKit: {cure}") from None
    builders, classes, doubtful_lines = [], [], []
    with rdBase.BlockLogs():
        for line, molecule, fields in (_from_sdf if is_sdf else _from_smiles)(path, text):
            try:
                # This also checks the chemistry and marks the aromatic rings, in a copy.
                molecule = Chem.RemoveHs(molecule)
            except (ValueError, RuntimeError):
                doubtful_lines.append(line)
            builders.append(_graph_of(molecule))
            if class_label is not None:
                classes.append(_class_of(path, line, fields, class_label))
    if doubtful_lines:
        warn(
            f"{path}: RDKit rejects the chemistry of {len(doubtful_lines):,} of the molecules, the "
            f"first on line {doubtful_lines[0]:,}. Their bonds are read as written, so a ring may "
            "be single and double where other molecules have it aromatic"
        )
    graphs = pack_graphs(builders, directed=False)
    return graphs if class_label is None else replace(graphs, classes=parse_ids(classes))


def _from_sdf(path: Path, text: str) -> Iterator[Molecule]:
    from rdkit import Chem

    supplier, line = Chem.SDMolSupplier(), 1
    for record in _END_OF_RECORD.split(text):
        if record.strip():
            supplier.SetData(f"{record}$$$$\n", sanitize=False, removeHs=False)
            if (molecule := next(iter(supplier), None)) is None:
                cause = "RDKit cannot read the molecule that starts here: correct or remove it"
                raise GraphFileError(path, line, cause)
            yield line, molecule, {name: molecule.GetProp(name) for name in molecule.GetPropNames()}
        line += record.count("\n") + 1


def _from_smiles(path: Path, text: str) -> Iterator[Molecule]:
    from rdkit import Chem

    def parse(smiles: str) -> Any:
        return Chem.MolFromSmiles(smiles, sanitize=False) if smiles.isascii() else None

    for line, smiles, fields in smiles_records(path, text, lambda f: bool(f and parse(f))):
        if (molecule := parse(smiles)) is None:
            raise GraphFileError(path, line, f"{smiles[:60]!r} is not SMILES: correct or remove it")
        yield line, molecule, fields


def _graph_of(molecule: Any) -> GraphBuilder:
    """Label atoms by their element, and bonds as "single", "double", "aromatic" and so on."""
    builder = GraphBuilder()
    for index in range(molecule.GetNumAtoms()):
        if (symbol := molecule.GetAtomWithIdx(index).GetSymbol()) != "H":
            builder.labels[builder.position_of(str(index))] = symbol
    for bond in map(molecule.GetBondWithIdx, range(molecule.GetNumBonds())):
        source, target = str(bond.GetBeginAtomIdx()), str(bond.GetEndAtomIdx())
        if source in builder.positions and target in builder.positions:
            builder.add_edge(source, target, bond.GetBondType().name.lower())
    return builder


def _class_of(path: Path, line: int, fields: dict[str, str], name: str) -> str:
    values = {plain_title(title): value for title, value in fields.items()}
    if value := fields.get(name, values.get(plain_title(name), "")).strip():
        return value
    present = ", ".join(repr(title) for title, value in fields.items() if value) or "no field"
    raise GraphFileError(path, line, f"this molecule has no class in {name!r}: it has {present}")
