import operator
import os
import subprocess
import sys

import networkx as nx
import pytest

import miners
from miners._graphs import as_graph_set
from miners._thresholds import support_count

HELPER = """
from miners._kernel import kernel
@kernel
def answer(): return {}
"""
CALLER = """
from helper import answer
from miners._kernel import kernel
@kernel
def ask(): return answer()
print(ask(), len(ask.stats.cache_hits))
"""
TWO_SIGNATURES = """
from miners._kernel import kernel
@kernel
def double(number): return 2 * number
print(double(1), double(1.5))
"""


def ask(folder, **environment):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | environment
    script = [sys.executable, folder / "caller.py"]
    return subprocess.check_output(script, env=environment, text=True).split()


def test_cached_code_is_used_until_a_kernel_that_it_calls_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert [ask(tmp_path, **cache), ask(tmp_path, **cache)] == [["1", "0"], ["1", "1"]]
    (tmp_path / "helper.py").write_text(HELPER.format(2))
    assert ask(tmp_path, **cache) == ["2", "0"]


def test_a_damaged_cache_is_compiled_again(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    ask(tmp_path, **cache)
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"")
    assert [ask(tmp_path, **cache), ask(tmp_path, **cache)] == [["1", "0"], ["1", "1"]]


def test_code_that_was_saved_under_another_signature_is_not_run(tmp_path):
    (tmp_path / "caller.py").write_text(TWO_SIGNATURES)
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert ask(tmp_path, **cache) == ["2", "3.0"]
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert ask(tmp_path, **cache) == ["2", "3.0"]


def test_a_user_without_a_home_gets_a_cache_in_the_temporary_folder(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    nowhere = str(tmp_path / "helper.py" / "not-a-folder")
    homeless = {"NUMBA_CACHE_DIR": nowhere, "XDG_CACHE_HOME": nowhere, "TMPDIR": str(tmp_path)}
    assert [ask(tmp_path, **homeless), ask(tmp_path, **homeless)] == [["1", "0"], ["1", "1"]]


@pytest.mark.parametrize(
    ("given", "total", "count"), [("7%", 100, 7), ("0.15%", 46_044, 70), ("5", 9, 5), (3, 0, 3)]
)
def test_support_is_exact(given, total, count):
    assert support_count(given, total) == count


@pytest.mark.parametrize("given", [0, -1, 0.5, "0%", "101%", "many", "1/0%"])
def test_a_wrong_support_is_explained(given):
    with pytest.raises(ValueError, match="percentage such as"):
        support_count(given, 10)


def test_wrong_input_is_explained():
    with pytest.raises(TypeError, match=r"\[graph\]"):
        as_graph_set(nx.path_graph(2))
    with pytest.raises(ValueError, match="mixed"):
        as_graph_set([nx.Graph(), nx.DiGraph()])


def test_a_pattern_knows_where_it_occurs_and_converts():
    graphs = [nx.DiGraph(), nx.DiGraph(), nx.DiGraph()]
    for graph in graphs[1:]:
        graph.add_nodes_from([("x", {"label": "C"}), ("y", {"label": "O"})])
        graph.add_edge("x", "y", label=2)
    result = miners.delta_closed(graphs, 2)
    [pattern] = result
    assert pattern.graphs() == [1, 2]
    assert dict(zip(pattern.nodes, pattern.embeddings()[0].vertices, strict=True)) == {
        "C": "x",
        "O": "y",
    }
    assert list(pattern.to_networkx().edges(data="label")) == list(pattern.edges)
    assert all(map(nx.utils.graphs_equal, as_graph_set(graphs).to_networkx(), graphs))
    assert result.to_pandas()[["support", "edge_count"]].to_numpy().tolist() == [[2, 1]]


@pytest.mark.parametrize("count", [1, 3])
def test_threads_keep_the_order_and_take_tasks_that_come_late(count):
    class Refillable(list):
        def __iter__(self):
            return self

        def __next__(self):
            if not self:
                raise StopIteration
            return self.pop(0)

    tasks, results = Refillable([1]), []
    for result in miners.Threads(count).map(operator.mul, 2, tasks):
        results.append(result)
        tasks += [result, result + 1] if result < 100 else []
    assert results == list(range(2, 200, 2))
