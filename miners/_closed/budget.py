"""Raises the minimum support until the result fits a pattern budget. This is not in the paper.

If the requested minimum gives too many patterns, higher ones are tried by bisection. A trial keeps
every closed pattern with its supergraph support, which is enough to derive the result at any higher
minimum. So the first trial that finishes with too many patterns settles the answer.

A few δ-closed patterns can hide among exponentially many closed ones. So there is also a guard on
work: a minimum is given up after a number of visits that is proportional to the budget.
"""

import math

import numpy as np

from miners._closed.patterns import FoundPatterns, select
from miners._closed.scheduler import SearchOutcome, SearchSpace, TreeSearch
from miners._core.graphs import Int64s

# The guard on work: the visits that a search may make, for each pattern of the budget.
VISITS_AS_REQUESTED = 20
VISITS_WHEN_RAISED = 10
SMALLEST_GUARDED_BUDGET = 50_000
# A trial aims at 1.25 budgets and is given up at 2: from too many patterns, the answer follows.
_TRIAL_TARGET, _TRIAL_CAP = 1.25, 2


def fit_budget(
    search: TreeSearch, space: SearchSpace, requested: int, budget: int
) -> tuple[int, SearchOutcome]:
    """Search at `requested`, or at a higher minimum if needed. Return that minimum and its outcome.

    Every decision depends on counts and none on time, so the answer is repeatable.
    """
    guard_base = max(budget, SMALLEST_GUARDED_BUDGET)
    tree = space.tree_at(requested)
    outcome = search.run(tree, max_patterns=budget, max_visits=VISITS_AS_REQUESTED * guard_base)
    if outcome.finished or search.watch.stopped_by:
        return requested, outcome

    too_low, fitting = requested, max(space.ceiling, requested + 1)
    hit_guard, estimate = outcome.count <= budget, 0
    best = select(outcome.found, np.zeros(len(outcome.found.supports), np.bool_))
    # Where the guard decides, a minimum within a tenth of the lowest will do, if it has patterns.
    while fitting - too_low > (max(1, fitting // 10) if hit_guard and len(best.supports) else 1):
        trial = max(too_low + 1, math.isqrt(too_low * fitting), estimate)
        outcome = search.run(
            space.tree_at(trial),
            max_patterns=_TRIAL_CAP * budget,
            max_visits=VISITS_WHEN_RAISED * guard_base,
            keep_all=True,
        )
        if not outcome.finished and search.watch.stopped_by:
            break
        if not outcome.finished:
            too_low, hit_guard, estimate = trial, outcome.count <= _TRIAL_CAP * budget, 0
            continue
        fitting, best = trial, outcome.found
        if outcome.count > budget:
            minimums = np.unique(best.supports) + 1
            fitting = int(minimums[np.argmax(_counts_at(search, best, minimums) <= budget)])
            break
        estimate = _extrapolate(search, best, trial, _TRIAL_TARGET * budget)
    found = _at_minimum(search, best, fitting)
    return fitting, SearchOutcome(found, len(found.supports), finished=not search.watch.stopped_by)


def _counts_at(search: TreeSearch, found: FoundPatterns, minimums: Int64s) -> Int64s:
    """Count the patterns that the result would have at each of these higher minimums.

    A pattern counts while it is frequent. One that fails the δ test counts only once the minimum is
    above its supergraph support.
    """
    supergraphs = np.sort(np.where(search.accepted(found), 0, found.supergraph_supports))
    supports = np.sort(found.supports)
    return np.searchsorted(supergraphs, minimums) - np.searchsorted(supports, minimums)


def _extrapolate(search: TreeSearch, found: FoundPatterns, minimum: int, target: float) -> int:
    """Estimate the minimum that gives `target` patterns, or return 0 if the data is too thin.

    The number of patterns is assumed to follow a power law in the minimum.
    """
    higher = minimum + minimum // 4 + 1
    count, fewer = _counts_at(search, found, np.array([minimum, higher])).tolist()
    if not count > fewer >= 100:
        return 0
    exponent = math.log(higher / minimum) / math.log(count / fewer)
    return int(minimum * min(0.95, (count / target) ** exponent))


def _at_minimum(search: TreeSearch, found: FoundPatterns, minimum: int) -> FoundPatterns:
    """Derive the result at a higher minimum from the closed patterns of a lower one."""
    supergraphs = np.where(found.supergraph_supports >= minimum, found.supergraph_supports, 0)
    found = found._replace(supergraph_supports=supergraphs)
    return select(found, search.accepted(found) & (found.supports >= minimum))
