import pickle
import random

import networkx as nx
import pytest

from miners._closed import budget as budget_module
from miners._closed import delta_closed, ordering, tasks
from miners._closed.general import stack
from miners._closed.tuned import closure_search
from miners._core import arrays
from miners._core.graphs import as_graph_set
from miners._core.limits import Limits
from tests.miners.closed.naive_closed import listing, random_graphs, random_sessions
from tests.naive_sessions import session_graph


class RetryingWorkers:
    """Runs every task twice, on copies, as a cluster may."""

    count = 3

    def map(self, function, shared, branches):
        for task in list(branches):
            for _ in range(2):
                copy, *arguments = pickle.loads(pickle.dumps((function, shared, task)))
                result = pickle.loads(pickle.dumps(copy(*arguments)))
            yield result


@pytest.fixture(scope="module")
def sessions():
    return as_graph_set(random_sessions(1, count=300, pages=7, steps=7, lookahead=3))


@pytest.fixture(scope="module")
def explosive():
    rng = random.Random(0)
    visits = [[page for page in range(40) if rng.random() < 0.97] for _ in range(200)]
    return as_graph_set(map(session_graph, visits))


@pytest.mark.parametrize("options", [{"delta": 0}, {"delta": 0.3}, {"all_frequent": True}])
@pytest.mark.parametrize("budget", [1, 20, 150])
def test_a_budget_gives_the_whole_result_at_a_minimum_that_just_fits(
    sessions, budget, options, either_path
):
    result = delta_closed(sessions, 1, budget=budget, **options)
    assert len(result) <= budget < len(delta_closed(sessions, result.min_support - 1, **options))
    assert listing(result) == listing(delta_closed(sessions, result.min_support, **options))


def test_a_result_that_fits_keeps_its_minimum(sessions, either_path):
    whole = delta_closed(sessions, 2)
    assert listing(delta_closed(sessions, 2, budget=len(whole))) == listing(whole)


def test_a_result_that_fits_is_kept_though_a_higher_minimum_has_more():
    graphs = [session_graph(pages, 1) for pages in ["abcd", "ab", "cd"]]
    assert len(delta_closed(graphs, 2, delta=1)) == 2
    assert delta_closed(graphs, 1, delta=1, budget=1).min_support == 1


def test_identical_long_sessions():
    graphs = as_graph_set([session_graph(range(40))] * 300)
    closed = delta_closed(graphs, 5, budget=100)
    assert (len(closed), closed.min_support) == (1, 5)
    frequent = delta_closed(graphs, 5, budget=100, all_frequent=True)
    assert (len(frequent), frequent.min_support, frequent.complete) == (0, 301, True)


def test_the_guard_on_work_raises_the_minimum(explosive, monkeypatch):
    monkeypatch.setattr(budget_module, "SMALLEST_GUARDED_BUDGET", 1)
    result = delta_closed(explosive, 1, delta=1, budget=2000)
    assert result.min_support > 1
    assert listing(result) == listing(delta_closed(explosive, result.min_support, delta=1))


@pytest.mark.parametrize("options", [{}, {"budget": 40}, {"limits": Limits(patterns=40)}])
def test_workers_do_not_matter(sessions, options, either_path, shrink_tasks):
    shrink_tasks()
    one, *others = (
        delta_closed(sessions, 3, workers=w, **options) for w in (1, 4, RetryingWorkers())
    )
    assert len(one) > 0
    assert all(listing(other) == listing(one) for other in others)


@pytest.mark.parametrize("options", [{"delta": 0}, {"all_frequent": True}])
def test_splitting_does_not_matter(sessions, options, shrink_tasks, monkeypatch):
    inputs = [sessions, random_graphs(3, directed=False, vertices=8, edges=9)]
    whole = [listing(delta_closed(graphs, 2, **options)) for graphs in inputs]
    shrink_tasks()
    monkeypatch.setattr(tasks, "_MAX_DESCENT", 1)
    monkeypatch.setattr(stack, "INITIAL_CAPACITY", 16)
    monkeypatch.setattr(stack, "_ROWS_PER_ARC", 0)
    monkeypatch.setattr(closure_search, "INITIAL_CAPACITY", 1)
    monkeypatch.setattr(arrays, "MIN_BATCH_EDGES", 1)
    monkeypatch.setattr(ordering, "PATTERNS_PER_TASK", 3)
    assert [listing(delta_closed(graphs, 2, workers=3, **options)) for graphs in inputs] == whole


def test_the_order_of_the_graphs_does_not_matter():
    for graphs in random_sessions(2, count=60), random_graphs(2, directed=True):
        assert listing(delta_closed(graphs, 2)) == listing(delta_closed(graphs[::-1], 2))


def test_a_pattern_limit_cuts_short_and_says_so(sessions, either_path):
    whole = delta_closed(sessions, 3)
    cut = delta_closed(sessions, 3, limits=Limits(patterns=len(whole) - 1))
    assert (len(cut), cut.stopped_by, cut.min_support) == (len(whole) - 1, "patterns", 3)
    assert set(cut) < set(whole)
    assert delta_closed(sessions, 3, limits=Limits(patterns=len(whole))).complete


@pytest.mark.parametrize(
    ("limits", "reason"), [(Limits(seconds=0.05), "time"), (Limits(memory_mb=5), "memory")]
)
def test_an_endless_search_ends_at_a_limit(explosive, limits, reason, either_path):
    assert delta_closed(explosive, 2, all_frequent=True, limits=limits).stopped_by == reason


def test_a_time_limit_ends_a_pattern_with_countless_embeddings():
    assert delta_closed([nx.complete_graph(90)], 1, limits=Limits(seconds=0.1)).stopped_by == "time"


def test_an_interrupt_ends_the_search(explosive, either_path):
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        delta_closed(explosive, 2, all_frequent=True, progress=interrupt)


def test_progress_ends_at_the_result(sessions, either_path, shrink_tasks):
    shrink_tasks()
    reports = []
    result = delta_closed(sessions, 3, progress=reports.append)
    assert [report.done for report in reports] == list(range(1, reports[-1].total + 1))
    assert reports[-1].patterns == len(result)
