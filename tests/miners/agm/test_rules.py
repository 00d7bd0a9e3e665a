from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

from miners import Limits, agm, association_rules, with_class_vertex
from tests.miners.agm import naive_agm as naive
from tests.naive_sessions import session_graph


def naive_rules(result, graph_count, confidence, lift, max_new, labels):
    supports, rules = naive.as_supports(result), {}
    for pattern in result:
        nodes, edges, vertices = pattern.nodes, pattern.edges, range(len(pattern.nodes))
        for count in range(1, min(len(nodes) - 1, max_new or len(nodes)) + 1):
            for new in map(set, combinations(vertices, count)):
                touched = {end for u, v, _ in edges if {u, v} & new for end in (u, v)}
                body = naive.part_form(nodes, edges, pattern.directed, list(set(vertices) - new))
                head = naive.part_form(nodes, edges, pattern.directed, list(new | touched))
                if body not in supports or head not in supports:
                    continue
                conf = Fraction(pattern.support, supports[body])
                ratio = conf * graph_count / supports[head]
                wanted = labels is None or all(nodes[vertex] in labels for vertex in new)
                if conf >= Fraction(confidence) and ratio >= Fraction(lift) and wanted:
                    key = body, head, naive.pattern_form(pattern)
                    rules[key] = pytest.approx((pattern.support, float(conf), float(ratio)))
    return rules


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize(
    ("confidence", "lift", "max_new", "labels"),
    [("0", "0", None, None), ("0.6", "0", 1, None), ("0.3", "2", 2, ["a", "c"])],
)
@pytest.mark.parametrize(
    "graphs",
    [
        naive.random_sessions(4),
        naive.random_graphs(1, directed=False, count=20),
        naive.random_graphs(2, directed=True, multi=True, count=40),
    ],
)
def test_rules_equal_the_definition(graphs, confidence, lift, max_new, labels, connected):
    result = agm(graphs, 2, connected=connected)
    rules = association_rules(
        result, min_confidence=confidence, min_lift=lift, max_new_vertices=max_new, head=labels
    )
    found = {
        tuple(map(naive.pattern_form, (r.body, r.head, r.pattern))): (
            r.support,
            r.confidence,
            r.lift,
        )
        for r in rules
    }
    assert found == naive_rules(result, len(graphs), confidence, lift, max_new, labels)
    assert len(found) == len(rules) == rules.total


def test_a_threshold_is_met_exactly():
    graphs = [session_graph("ab")] * 7 + [session_graph("a")] * 93
    [rule] = association_rules(agm(graphs, 1), min_confidence=0.07, head=["b"])
    assert (rule.body.nodes, rule.support, rule.confidence) == (("a",), 7, 0.07)
    assert not association_rules(
        agm(graphs, 1), min_confidence="0.07000000000000000001", head=["b"]
    )


def test_a_limit_keeps_the_best_and_says_so():
    result = agm(naive.random_sessions(4), 2)
    rules, best = association_rules(result), association_rules(result, limit=25)
    ranking = [(rule.confidence, rule.support) for rule in rules]
    assert ranking == sorted(ranking, reverse=True)
    assert (list(best), best.total) == (rules[:25], len(rules))
    assert (rules.complete, best.complete) == (True, False)
    assert best.to_pandas()["head_index"].tolist() == [result.index(rule.head) for rule in best]


def test_rules_of_a_result_that_was_cut_short_are_not_complete():
    result = agm(naive.random_sessions(4), 2, limits=Limits(patterns=30))
    assert not association_rules(result).complete


def test_a_class_vertex_gives_rules_that_predict_it():
    rings = [with_class_vertex(nx.cycle_graph(3), "toxic")] * 4
    chains = [with_class_vertex(nx.path_graph(3), "safe")] * 6
    [rule] = association_rules(agm(rings + chains, 2), min_confidence=0.9, head=["toxic"])
    assert (len(rule.body.edges), rule.head.nodes) == (3, ("toxic",))
    assert (rule.support, rule.confidence, rule.lift) == (4, 1, 2.5)


def test_no_patterns_give_no_rules():
    assert list(association_rules(agm([], 1), min_lift=1, limit=5)) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_confidence": 50}, "min_confidence must be a number from 0 to 1"),
        ({"min_lift": -1}, "min_lift must be"),
        ({"limit": 0}, "limit must be"),
        ({"head": "a"}, "collection of vertex labels"),
        ({"head": ["missing"]}, "no vertex has a label"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        association_rules(agm([session_graph("ab")], 1), **options)
