import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import miners
from miners import class_supports
from miners._core.graphs import as_graph_set

GRAPHS = miners.planted_graphs(40, graph_size=5, label_count=3).graphs
CLASSES = random.Random(0).choices([10, 2, 2, -1], k=len(GRAPHS))


def test_confidence_equals_that_of_rules_with_a_class_vertex():
    result = miners.agm(GRAPHS, 3)
    found = class_supports(result, GRAPHS, np.array(CLASSES))
    assert found.classes == (-1, 2, 10)
    rows = {miners.adjacency_code(p.to_networkx()): row for row, p in enumerate(result)}
    classed = miners.agm(map(miners.with_class_vertex, GRAPHS, CLASSES), 3)
    rules = miners.association_rules(classed, min_confidence=0, head=found.classes)
    assert len(rules) == (found.supports >= 3).sum() > 50
    for rule in rules:
        [name] = rule.head.nodes
        place = rows[miners.adjacency_code(rule.body.to_networkx())], found.classes.index(name)
        assert (found.supports[place], found.confidence[place]) == (rule.support, rule.confidence)
        assert found.deviation[place] == pytest.approx(rule.confidence - CLASSES.count(name) / 40)


@pytest.mark.parametrize("correct", [False, True])
def test_the_cover_rate_equals_its_definition(correct):
    result = miners.agm(GRAPHS, 4)
    found, holders = class_supports(result, GRAPHS, CLASSES), [p.graphs() for p in result]
    rates = set()
    for threshold, least in ("0.2", 1), ("0.3", 3), ("0.35", 1), ("0.5", 2), ("1", 1):
        covered = set()
        for own, name in ((own, name) for own in holders for name in set(CLASSES)):
            right = [graph for graph in own if CLASSES[graph] == name]
            deviation = Fraction(len(right), len(own)) - Fraction(CLASSES.count(name), 40)
            if deviation >= Fraction(threshold) and len(right) >= least:
                covered.update(right if correct else own)
        rates.add(rate := found.cover_rate(threshold, min_support=least, correct=correct))
        assert rate == len(covered) / 40
    assert len(rates) >= 3


def test_a_deviation_that_just_meets_the_threshold_counts():
    graphs = [nx.path_graph(2)] * 7 + [nx.path_graph(1)] * 3
    found = class_supports(
        [nx.path_graph(2)],
        graphs,
        ["a"] * 7 + ["b"] * 3,
        induced=False,
    )
    assert (found.cover_rate(0.3), found.cover_rate(0.31)) == (0.7, 0)


def test_a_graph_set_gives_its_classes_and_weights():
    graphs = as_graph_set([nx.path_graph(2), nx.path_graph(3)])
    graphs = replace(graphs, weights=np.array([5, 2]), classes=["x", "y"])
    found = class_supports([nx.path_graph(2), nx.path_graph(9)], graphs, induced=False)
    assert found.class_sizes.tolist() == [5, 2]
    table = found.to_pandas()
    assert table[["pattern", "class", "support"]].values.tolist() == [
        [0, "x", 5], [0, "y", 2], [1, "x", 0], [1, "y", 0]
    ]  # fmt: skip
    assert table["confidence"].isna().tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("classes", "cause"),
    [(None, "class_label"), (["x"], "2 graphs and 1 classes"), ([1, np.nan], "graph 1 has no")],
)
def test_each_graph_needs_a_class(classes, cause):
    with pytest.raises(ValueError, match=cause):
        class_supports([nx.path_graph(2)], GRAPHS[:2], classes, induced=False)
