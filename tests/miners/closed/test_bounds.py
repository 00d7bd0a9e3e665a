"""Size bounds and the top k, which must equal choosing from the whole result."""

import networkx as nx
import pytest

from miners._closed import delta_closed
from miners._core.graphs import as_graph_set
from miners._core.limits import Limits
from tests.miners.closed.naive_closed import listing, random_graphs, random_sessions
from tests.naive_sessions import session_graph

KINDS = [{"delta": 0}, {"delta": 0.3}, {"delta": 1}, {"all_frequent": True}]


def rows_of(result):
    return list(zip(result, result.supergraph_support.tolist(), strict=True))


def assert_chooses_from_the_whole(graphs, minimum, options):
    whole = rows_of(delta_closed(graphs, minimum, **options))
    for fewest, most, top_k in [(2, 3, None), (1, 1, None), (1, None, 1), (1, None, 7), (3, 4, 2)]:
        bounds = {"min_edges": fewest, "max_edges": most, "top_k": top_k}
        result = delta_closed(graphs, minimum, **bounds, **options)
        within = [row for row in whole if fewest <= len(row[0].edges) <= (most or 99)]
        assert rows_of(result) == within[:top_k], bounds
        assert (result.min_support, result.complete) == (minimum, True)


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_sessions(seed, options, either_path, shrink_tasks):
    if seed:
        shrink_tasks()
    assert_chooses_from_the_whole(as_graph_set(random_sessions(seed, count=40)), 2, options)


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_graphs_with_repeated_labels(seed, options):
    graphs = random_graphs(seed, directed=seed % 2, vertices=7, edges=8)
    assert_chooses_from_the_whole(as_graph_set(graphs), 1, options)


@pytest.mark.parametrize("bounds", [{"top_k": 5}, {"max_edges": 1}])
def test_bounds_spare_a_search_that_would_never_end(bounds, either_path):
    result = delta_closed([session_graph(range(30))] * 2, 1, all_frequent=True, **bounds)
    assert {len(pattern.edges) for pattern in result} == {1}


def test_a_supergraph_beyond_the_bound_still_absorbs():
    assert len(delta_closed([nx.path_graph(4)], 1, max_edges=2)) == 0


def test_a_budget_counts_only_the_patterns_within_the_bounds(either_path):
    graphs = random_sessions(1, count=100, pages=7, steps=7)
    options = {"delta": 0, "min_edges": 2, "max_edges": 3}
    result = delta_closed(graphs, 1, budget=10, **options)
    assert len(result) <= 10 < len(delta_closed(graphs, result.min_support - 1, **options))
    assert listing(result) == listing(delta_closed(graphs, result.min_support, **options))


def test_a_pattern_limit_below_k_keeps_the_first_and_says_so():
    graphs = random_sessions(1, count=40)
    cut = delta_closed(graphs, 1, top_k=5, limits=Limits(patterns=3))
    assert (list(cut), cut.stopped_by) == (delta_closed(graphs, 1)[:3], "patterns")
    assert delta_closed(graphs, 1, top_k=3, limits=Limits(patterns=3)).complete


def test_numbers_beyond_any_integer_type():
    graphs = [nx.path_graph(3)]
    assert len(delta_closed(graphs, 1, top_k=10**30, max_edges=10**30)) == 1
    assert len(delta_closed(graphs, 1, min_edges=10**30)) == 0
    assert len(delta_closed(graphs, 10**30, top_k=1)) == 0


@pytest.mark.parametrize(
    "options",
    [
        {"top_k": 0},
        {"max_edges": 1.5},
        {"min_edges": 0},
        {"min_edges": 3, "max_edges": 2},
        {"top_k": 3, "budget": 2},
    ],
)
def test_a_bad_bound_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        delta_closed([nx.path_graph(2)], 1, **options)
