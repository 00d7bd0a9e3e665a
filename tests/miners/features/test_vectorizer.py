import doctest
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

import miners
from miners import SubgraphVectorizer
from miners._core.graphs import as_graph_set

ROOT = Path(__file__).parents[3]
# Paths hold no triangle, which a minimum support of 50% finds and one of 100% does not.
GRAPHS = [shape(size) for size in range(4, 10) for shape in (nx.path_graph, nx.wheel_graph)]
CLASSES = ["path", "wheel"] * 6


@pytest.mark.parametrize("form", [list, as_graph_set])
def test_a_pipeline_is_tuned_by_cross_validation_and_pickled(form):
    vectorizer = SubgraphVectorizer("agm", miner_options={"max_vertices": 3})
    pipeline = make_pipeline(vectorizer, DecisionTreeClassifier(random_state=0))
    grid = {"subgraphvectorizer__min_support": ["100%", "50%"]}
    tuned = GridSearchCV(pipeline, grid, cv=2, error_score="raise").fit(form(GRAPHS), CLASSES)
    assert tuned.best_params_ == {"subgraphvectorizer__min_support": "50%"}
    restored = pickle.loads(pickle.dumps(tuned.best_estimator_))
    assert restored.predict([nx.wheel_graph(12), nx.path_graph(12)]).tolist() == ["wheel", "path"]


@pytest.mark.parametrize("miner", ["agm", "delta_closed"])
def test_the_features_are_the_miners_patterns(miner):
    graphs = miners.planted_graphs(30, graph_size=5, label_count=2).graphs
    result = getattr(miners, miner)(graphs[:20], 8)
    vectorizer = clone(SubgraphVectorizer(miner, min_support=8, counts=True))
    assert vectorizer.fit_transform(iter(graphs[:20])).shape == (20, len(result))
    expected = miners.pattern_matrix(result, graphs[20:], counts=True)
    assert vectorizer.transform(graphs[20:]).toarray().tolist() == expected.toarray().tolist()
    assert len(set(vectorizer.get_feature_names_out())) == len(result)


def test_names_spell_out_the_patterns():
    vectorizer = SubgraphVectorizer(min_support=1).fit(miners.sequence_graphs([["home", "shop"]]))
    assert vectorizer.get_feature_names_out().tolist() == ["0:home 1:shop 0->1:direct"]


def test_the_parameters_are_as_promised():
    promised = "miner min_support delta counts miner_options threads node_label edge_label"
    assert set(SubgraphVectorizer().get_params()) == set(promised.split())


def test_mistakes_are_named():
    with pytest.raises(NotFittedError):
        SubgraphVectorizer().transform(GRAPHS)
    with pytest.raises(ValueError, match="'delta_closed' or 'agm'"):
        SubgraphVectorizer("gspan").fit(GRAPHS)
    with pytest.raises(ValueError, match="lower min_support"):
        SubgraphVectorizer(min_support=13).fit(GRAPHS)


def test_its_docstring_runs():
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(SubgraphVectorizer, globs={}):
        runner.run(example)
    assert runner.tries and not runner.failures


def test_only_the_vectorizer_needs_scikit_learn():
    program = (
        "import sys; sys.modules['sklearn'] = sys.modules['rdkit'] = None\n"
        "from miners import *; print(pattern_matrix.__name__)\n"
        "from miners import SubgraphVectorizer"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "pattern_matrix\n"
    assert "pip install scikit-learn" in run.stderr.splitlines()[-1]


def test_the_example_classifies_molecules(tmp_path, monkeypatch, capsys):
    ends = {"C(=O)O": "acid", "N": "amine"}
    rows = [f"{'C' * size}{end},{kind}" for size in [1, 2, 3] * 4 for end, kind in ends.items()]
    (path := tmp_path / "molecules.csv").write_text("\n".join(["smiles,kind", *rows]))
    monkeypatch.setattr(sys, "argv", ["classify_molecules.py", str(path), "--class-label=kind"])
    runpy.run_path(str(ROOT / "examples/classify_molecules.py"), run_name="__main__")
    assert "Accuracy on unseen molecules: 100.0%" in capsys.readouterr().out
