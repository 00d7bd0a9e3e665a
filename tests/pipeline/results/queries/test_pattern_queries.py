from collections import Counter

import networkx as nx
import numpy as np
import pytest

from miners import delta_closed
from pipeline.results.queries import patterns
from pipeline.results.queries.patterns import PatternFilter
from pipeline.results.queries.trends import classify_changes, pattern_changes, pattern_sessions
from tests.command import DAY
from tests.dashboard.stores import lines_of, open_scope, publish
from tests.naive_sessions import session_graph


def edges_of(pattern):
    nodes = pattern["nodes"]
    return {(nodes[e["source"]], nodes[e["target"]], e["label"]) for e in pattern["edges"]}


def contains(graph, pattern):
    among = set(graph.subgraph(pattern["nodes"]).edges(data="label"))
    fits = edges_of(pattern) == among if pattern["kind"] == "agm" else edges_of(pattern) <= among
    return fits and all(page in graph for page in pattern["nodes"])


@pytest.mark.parametrize("kind", ["agm", "closed", "journeys"])
def test_a_patterns_sessions_are_those_that_contain_it(scope, some_days, visits_in, kind):
    visits = [
        (day, steps, session_graph(steps, 3)) for day, steps, _ in visits_in(some_days.period)
    ]
    found = patterns.find_patterns(scope, PatternFilter(kind))
    assert len(found) > 8
    for pattern in found[:: len(found) // 8]:
        expected = [(day, steps) for day, steps, graph in visits if contains(graph, pattern)]
        matching = pattern_sessions(some_days, pattern)
        assert [visit["pages"] for visit in matching.newest] == [
            steps for _, steps in expected[::-1]
        ]
        by_day = Counter({row["time"].date(): row["sessions"] for row in matching.series})
        assert by_day == Counter(day for day, _ in expected)
        overall = pattern_sessions(scope, pattern, 1).total
        assert (
            overall >= pattern["support"] if kind == "journeys" else overall == pattern["support"]
        )


@pytest.mark.parametrize("delta", [0.1, 0.3, 0.55, 0.7, 1.0])
def test_the_delta_filter_equals_mining_again(scope, visits_in, delta):
    graphs = [session_graph(steps, 3) for _, steps, _ in visits_in(scope.window)]
    mined = set()
    for pattern in delta_closed(graphs, 12, delta=delta):
        graph = pattern.to_networkx()
        named = nx.relabel_nodes(graph, dict(graph.nodes(data="label")))
        mined.add(frozenset(named.edges(data="label")))
    kept = patterns.find_patterns(scope, PatternFilter("closed", delta=delta))
    assert {frozenset(edges_of(pattern)) for pattern in kept} == mined


def test_filters_and_pages_of_results(scope):
    wanted = PatternFilter("agm", search=" /A/ ", min_pages=2, max_pages=2, min_support=15)
    expected = [
        pattern
        for pattern in patterns.find_patterns(scope, PatternFilter("agm"))
        if len(pattern["nodes"]) == 2
        and pattern["support"] >= 15
        and any("/a/" in page for page in pattern["nodes"])
    ]
    assert patterns.count_patterns(scope, wanted) == len(expected) > 5
    assert patterns.find_patterns(scope, wanted, limit=3, offset=2) == expected[2:5]
    assert patterns.count_patterns(scope, PatternFilter("agm", search="%' OR 1=1 --")) == 0


def test_rules_name_the_pages_that_they_add(tmp_path):
    visits = [(n * 600, ["/a", "/b"] if n % 4 else ["/a"]) for n in range(40)]
    with open_scope(publish(tmp_path / "store", lines_of(visits))) as scope:
        rules = patterns.find_rules(scope, PatternFilter("agm"), order="Most certain")
        assert patterns.count_rules(scope, PatternFilter("agm")) == 2
    assert [(rule["given"], rule["adds"], rule["confidence"]) for rule in rules] == [
        (["/b"], ["/a"], 1),
        (["/a"], ["/b"], 0.75),
    ]


def test_new_rising_falling_and_gone_in_a_single_run(tmp_path):
    counts = {"steady": (60, 60), "new": (0, 30), "gone": (30, 0), "rising": (10, 50)}
    counts["falling"] = (50, 10)
    visits = [
        (half * DAY - DAY // 2 + number * DAY // times, [f"/{name}", f"/{name}/next"])
        for name, halves in counts.items()
        for half, times in enumerate(halves)
        for number in range(times)
    ]
    with open_scope(publish(tmp_path / "store", lines_of(sorted(visits)))) as scope:
        changes = pattern_changes(scope, PatternFilter("closed"))
        searched = pattern_changes(scope, PatternFilter("closed", search="gone"))
        first_day = scope.during(scope.window.last_days(1).earlier_by(1))
        assert pattern_changes(first_day, PatternFilter("closed")) is None
    for change, [pattern] in changes.patterns.items():
        assert f"/{change}" in pattern["nodes"]
        assert (pattern["earlier"], pattern["later"]) == counts[change]
    assert searched.totals == {"new": 0, "rising": 0, "falling": 0, "gone": 1}


def test_more_traffic_everywhere_is_no_change():
    _, kinds = classify_changes(np.array([100, 7]), np.array([300, 21]), later_share=0.75)
    assert not any(changed.any() for changed in kinds.values())
