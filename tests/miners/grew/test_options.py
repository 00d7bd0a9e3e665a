import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from miners._core.graphs import as_graph_set
from miners._core.limits import Limits, Watchdog
from miners._grew import api, grew, single_edges
from miners._grew.canonical import forms
from tests.miners.grew import naive_grew as naive
from tests.naive_sessions import session_graph


@pytest.fixture(scope="module")
def noise():
    rng, graph = random.Random(0), nx.gnm_random_graph(1500, 3000, seed=0)
    nx.set_node_attributes(graph, {vertex: rng.choice("ABCD") for vertex in graph}, "label")
    return graph


def patterns_and_embeddings(result):
    return [(pattern, pattern.embeddings()) for pattern in result]


@pytest.mark.parametrize("variant", ["se", "me"])
@pytest.mark.parametrize("directed", [False, True])
def test_planted_patterns_are_recovered_from_noise(variant, directed):
    rng = random.Random(0)
    graph = nx.gnm_random_graph(600, 500, seed=0, directed=directed)
    nx.set_node_attributes(graph, {vertex: f"n{rng.randrange(40)}" for vertex in graph}, "label")
    planted = []
    for name in "pqr":
        pattern = nx.connected_watts_strogatz_graph(8, 4, 0.5, seed=rng.randrange(99))
        pattern = nx.DiGraph(list(pattern.edges)) if directed else pattern
        nx.set_node_attributes(pattern, {vertex: f"{name}{vertex}" for vertex in pattern}, "label")
        planted.append(pattern)
        for _ in range(10):
            graph = nx.disjoint_union(graph, pattern)
            graph.add_edges_from((len(graph) - end, rng.randrange(600)) for end in (1, 2, 3))
    result = grew(graph, 10, variant=variant)
    for pattern in planted:
        assert any(naive.isomorphic(found.to_networkx(), pattern) for found in result)


@pytest.mark.parametrize(
    "pattern", [nx.star_graph(60), nx.cycle_graph(64), nx.complete_graph(8), nx.path_graph(16)]
)
def test_symmetric_copies_grow_whole_however_their_vertices_are_numbered(pattern):
    rng, copies = random.Random(0), [nx.Graph() for _ in range(4)]
    for copy in copies:
        copy.add_nodes_from(rng.sample(list(pattern), len(pattern)))
        copy.add_edges_from(pattern.edges)
    largest = grew(copies, 4)[0]
    assert naive.isomorphic(largest.to_networkx(), pattern)
    assert largest.graphs() == [0, 1, 2, 3]


def test_multi_edges_are_contracted_in_one_step():
    graphs = [session_graph("abab") for _ in range(3)]
    assert [len(pattern.edges) for pattern in grew(graphs, 3)] == [2, 1]
    assert [len(pattern.edges) for pattern in grew(graphs, 3, variant="me")] == [2]


def test_along_keeps_journeys_to_direct_links():
    sessions = [session_graph(f"{start}abcdefg") for start in "vwxyz"]
    journey = grew(sessions, "100%", along=["direct"])[0]
    assert {(journey.nodes[u] + journey.nodes[v], label) for u, v, label in journey.edges} == {
        (step, "direct") for step in ["ab", "bc", "cd", "de", "ef", "fg"]
    }
    assert journey.embeddings()[4] == (4, journey.nodes)


def test_the_order_of_sessions_does_not_matter():
    rng = random.Random(0)
    sessions = [session_graph(rng.choices("abcdef", k=6)) for _ in range(300)]
    assert list(grew(sessions, 3)) == list(grew(sessions[::-1], 3))


@pytest.mark.parametrize("scheme", ["simple", "adaptive", "sequential"])
def test_output_depends_on_the_seed_but_not_on_threads_or_tasks(noise, scheme, monkeypatch):
    options = {"variant": "me", "runs": 3, "scheme": scheme}
    expected = patterns_and_embeddings(grew(noise, 4, workers=1, **options))
    assert patterns_and_embeddings(grew(noise, 4, seed=1, **options)) != expected
    monkeypatch.setattr(single_edges, "HALVES_PER_TASK", 100)
    monkeypatch.setattr(forms, "VERTICES_PER_TASK", 20)
    assert patterns_and_embeddings(grew(noise, 4, workers=3, **options)) == expected


def test_a_budget_raises_the_minimum_and_says_so(noise):
    assert grew(noise, 2, budget=10_000).min_support == 2
    result = grew(noise, 2, budget=30)
    assert result.complete
    assert result.min_support > 2
    assert 15 <= len(result) <= 30
    assert patterns_and_embeddings(result) == patterns_and_embeddings(
        grew(noise, result.min_support)
    )


def test_a_limit_on_patterns_is_reported_only_when_it_cuts(noise):
    whole = grew(noise, 3)
    assert grew(noise, 3, limits=Limits(patterns=len(whole))).complete
    result = grew(noise, 3, limits=Limits(patterns=20))
    assert (len(result), result.stopped_by) == (20, "patterns")
    naive.check_embeddings(result, noise)


def test_a_limit_on_time_keeps_what_was_found(noise, monkeypatch):
    # The time runs out after the first round, whatever the clock says.
    watch = Watchdog(None)
    with monkeypatch.context() as patch:
        patch.setattr(api, "Watchdog", lambda limits: watch)
        result = grew(noise, 3, progress=lambda _: watch.halt("time"))
    assert result.stopped_by == "time"
    assert 0 < len(result) < len(grew(noise, 3))
    naive.check_embeddings(result, noise)


def test_progress_counts_runs_and_patterns(noise):
    reports = []
    result = grew(noise, 5, runs=2, scheme="adaptive", progress=reports.append)
    assert (reports[0].done, reports[0].total) == (0, 2)
    assert (reports[-1].done, reports[-1].patterns) == (2, len(result))


def test_max_vertices_bounds_the_patterns(noise):
    assert max(len(pattern.nodes) for pattern in grew(noise, 2, max_vertices=3)) == 3


def test_a_percentage_of_one_graph_is_of_its_vertices(noise):
    assert grew(noise, "1%").min_support == 15


@pytest.mark.parametrize("variant", ["se", "me"])
@pytest.mark.parametrize("graph", [[], nx.Graph(), nx.empty_graph(3), nx.path_graph(3)])
def test_too_little_input_gives_no_patterns(graph, variant):
    result = grew(graph, 2, variant=variant, runs=2)
    assert (len(result), result.edge_coverage, result.complete) == (0, 0, True)


@pytest.mark.parametrize(
    "option",
    [{"variant": "SE"}, {"scheme": "x"}, {"runs": 0}, {"seed": -1}, {"budget": 0}, {"along": "x"}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        grew(nx.path_graph(4), 2, **option)


@pytest.mark.parametrize("name", ["runs", "seed"])
def test_none_is_refused_where_it_is_not_the_default(name):
    with pytest.raises(ValueError, match=f"{name} must be a whole number .* not None"):
        grew(nx.path_graph(4), 2, **{name: None})


def test_weighted_graphs_are_refused():
    with pytest.raises(ValueError, match="cannot weigh"):
        grew(replace(as_graph_set([nx.path_graph(4)]), weights=np.array([2])), 2)


def test_copies_with_repeated_labels_are_contracted_alike_however_they_are_numbered():
    rng, pattern = random.Random(0), nx.frucht_graph()
    copies = [nx.Graph() for _ in range(10)]
    for copy in copies:
        copy.add_nodes_from((v, {"label": "AAB"[v % 3]}) for v in rng.sample(range(12), 12))
        copy.add_edges_from(rng.sample(list(pattern.edges), 18))
    assert naive.isomorphic(grew(copies, 10)[0].to_networkx(), copies[0])
