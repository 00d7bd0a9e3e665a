import _thread
import pickle
import threading
from math import comb

import networkx as nx
import pytest

from miners import Limits, agm
from miners._agm import pairs
from miners._agm.encoding import transactions
from miners._agm.general import join, levelwise
from miners._agm.tuned import depth_first, roots
from tests.miners.agm import naive_agm as naive
from tests.naive_sessions import session_graph

# Every subset of its pages is a pattern: 2^40 of them.
LONG_ROUTE = session_graph([f"/page/{number}" for number in range(40)])


class PicklingWorkers:
    """Workers that behave like a cluster: a task sees only copies, and runs twice."""

    count = 3

    def __init__(self):
        self.tasks = 0

    def map(self, function, shared, tasks):
        sent = pickle.dumps((function, shared))
        for task in list(tasks):
            self.tasks += 1
            remote_function, remote_shared = pickle.loads(sent)
            remote_function(remote_shared, pickle.loads(pickle.dumps(task)))
            yield pickle.loads(pickle.dumps(remote_function(remote_shared, task)))


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(roots, "MIN_TASK_COST", 1)
    monkeypatch.setattr(depth_first, "BUFFER_PATTERNS", 7)
    monkeypatch.setattr(pairs, "ENTRIES_PER_TASK", 20)
    monkeypatch.setattr(transactions, "EDGES_PER_TASK", 50)
    monkeypatch.setattr(join, "CELLS_PER_TASK", 2000)
    monkeypatch.setattr(levelwise, "MAX_CANDIDATES_PER_TASK", 16)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_budget_gives_the_smallest_minimum_that_fits(seed, connected, either_agm, small_tasks):
    graphs = naive.random_sessions(seed)
    everything = list(agm(graphs, 1, connected=connected))
    for budget in (1, 5, 20, 60, len(everything) - 1, len(everything)):
        result = either_agm(graphs, 1, budget=budget, connected=connected)
        fitting = (m for m in range(1, 99) if sum(p.support >= m for p in everything) <= budget)
        assert result.min_support == next(fitting)
        assert list(result) == [p for p in everything if p.support >= result.min_support]
        assert result.complete


def test_a_budget_bounds_an_exponential_search(either_agm):
    result = either_agm([LONG_ROUTE] * 30 + [session_graph(["/page/1", "/page/2"])], 5, budget=2000)
    assert (result.min_support, len(result), result.complete) == (31, 3, True)


@pytest.mark.parametrize(
    "options", [{}, {"connected": True}, {"budget": 70}, {"limits": Limits(patterns=90)}]
)
def test_any_workers_give_the_same_result(options, either_agm, small_tasks):
    graphs, remote = naive.random_sessions(7, count=80), PicklingWorkers()
    results = [either_agm(graphs, 1, workers=w, **options) for w in (1, 2, 5, remote)]
    assert remote.tasks > 5
    assert len(results[0]) > 40
    for result in results[1:]:
        assert (list(result), result.min_support) == (list(results[0]), results[0].min_support)


@pytest.mark.parametrize("limit", [1, 10, 50])
def test_a_pattern_limit_cuts_the_result_and_says_so(limit, either_agm):
    graphs = naive.random_sessions(1)
    result = either_agm(graphs, 1, limits=Limits(patterns=limit))
    assert (len(result), result.stopped_by, result.min_support) == (limit, "patterns", 1)
    assert set(result) < set(agm(graphs, 1))


def test_a_limit_that_is_just_met_cuts_nothing(either_agm):
    graphs = naive.random_sessions(1)
    assert either_agm(graphs, 2, limits=Limits(patterns=len(agm(graphs, 2)))).complete


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        (Limits(patterns=1000), "patterns"),
        (Limits(seconds=0.1), "time"),
        (Limits(memory_mb=20), "memory"),
    ],
)
def test_limits_end_an_endless_search(limits, reason, either_agm):
    result = either_agm([LONG_ROUTE] * 2, 2, limits=limits)
    assert result.stopped_by == reason
    assert (result._table.weights == 2).all()


def test_a_count_that_was_cut_short_is_not_reported():
    # Each level has one pattern, and from about the fifth on they take very long to count.
    limits = Limits(seconds=0.3)
    result = agm([nx.empty_graph(300)], 1, count_occurrences=True, limits=limits)
    assert result.stopped_by == "time"
    assert result.occurrences == tuple(comb(300, len(pattern.nodes)) for pattern in result)


def test_ctrl_c_stops_the_threads_too(either_agm):
    either_agm([LONG_ROUTE], 1, max_vertices=3)
    before = set(threading.enumerate())
    threading.Timer(0.1, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        # The limit turns a missed interrupt into a failure instead of an exhausted machine.
        either_agm([LONG_ROUTE], 1, limits=Limits(memory_mb=4000))
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_progress_ends_with_everything_done(either_agm):
    reports = []
    result = either_agm(naive.random_sessions(2), 2, progress=reports.append)
    assert (reports[-1].done, reports[-1].patterns) == (reports[-1].total, len(result))


@pytest.mark.parametrize("option", ["budget", "max_vertices"])
@pytest.mark.parametrize("value", [0, -1, 2.5, "3"])
def test_a_bad_option_is_named(option, value):
    with pytest.raises(ValueError, match=f"{option} must be a whole number"):
        agm([LONG_ROUTE], 1, **{option: value})


def test_too_many_edge_labels_raise_an_error_that_gives_the_cure():
    graph = nx.Graph((n, n + 1, {"label": n}) for n in range(33_000))
    with pytest.raises(ValueError, match=r"distinct edge labels.*group them"):
        agm([graph], 1)


def test_the_memory_limit_counts_the_result_and_reaches_other_processes():
    limits = Limits(memory_mb=50)
    result = agm([session_graph(range(19))], 1, limits=limits, workers=PicklingWorkers())
    assert result.stopped_by == "memory"
    assert 12 * len(result._table.edge_labels) < 100 * 2**20
