import json
import random

import networkx as nx
import pytest

from miners import read_graphs
from miners._core.graphs import as_graph_set
from miners._core.results import MiningResult
from miners._core.workers import Threads
from pipeline.cli.mine import rendering
from pipeline.cli.mine.output import gspan_text, json_lines


def result_of(graphs):
    table = as_graph_set(graphs)
    table.weights[:] = [10 ** (number % 19) for number in range(len(table))]
    return MiningResult(min_support=1, _table=table, _locate=None)


def random_graphs(labels):
    rng = random.Random(0)
    for seed in range(60):
        graph = nx.gnp_random_graph(rng.randint(1, 14), 0.2, seed=seed, directed=True)
        for _, attributes in graph.nodes(data=True):
            attributes["label"] = rng.choice(labels)
        for *_, attributes in graph.edges(data=True):
            attributes["label"] = rng.choice(labels)
        yield graph


@pytest.mark.parametrize("block_bytes", [1, 5000, 1 << 24])
@pytest.mark.parametrize("extras", [None, lambda index: {"index": index}])
def test_json_lines_equal_those_of_the_json_module(monkeypatch, block_bytes, extras):
    monkeypatch.setattr(rendering, "BLOCK_BYTES", block_bytes)
    result = result_of(random_graphs(['a "b"\\', "\x1b\n", "δ" * 50, "", 7]))
    rows = [
        {
            "miner": "agm",
            "support": pattern.support,
            "nodes": [str(label) for label in pattern.nodes],
            "edges": [[source, target, str(label)] for source, target, label in pattern.edges],
            **(extras(index) if extras else {}),
        }
        for index, pattern in enumerate(result)
    ]
    written = b"".join(json_lines(result, "agm", extras, Threads(2))).decode()
    assert written == "".join(json.dumps(row) + "\n" for row in rows)


@pytest.mark.parametrize("extras", [None, lambda index: {"index": index}])
def test_gspan_text_reads_back_as_the_same_graphs(tmp_path, extras):
    result, path = result_of(random_graphs(["C", "Ö", "12"])), tmp_path / "patterns.gsp"
    path.write_bytes(b"".join(gspan_text(result, extras, Threads(2))))
    back = MiningResult(min_support=1, _table=read_graphs(path, directed=True), _locate=None)
    assert [(p.nodes, p.edges) for p in back] == [(p.nodes, p.edges) for p in result]


def test_gspan_text_keeps_every_label_to_one_word():
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {0: "New York", 1: "\x1b[2J\n"}, "label")
    written = b"".join(gspan_text(result_of([graph]), None, Threads(1)))
    assert written == b"t # 0 * 1\nv 0 New%20York\nv 1 %1B[2J%0A\ne 0 1 -\n"


def test_no_patterns_give_no_text():
    assert list(json_lines(result_of([]), "agm", None, Threads(1))) == []
