"""Raising the minimum support until the result fits a budget."""

import math

import numpy as np

from miners._closed.tree import Forest, Found, Outcome, Search, select
from miners._core.graphs import Int64s

# The guard on work. Few δ-closed patterns can hide among exponentially many closed ones, so a
# minimum is also given up after this many visits for each pattern of the budget.
VISITS_AS_REQUESTED = 20
VISITS_WHEN_RAISED = 10
SMALLEST_GUARDED_BUDGET = 50_000
# A trial aims a little past the budget, since its patterns include those of every higher minimum.
_AIM, _OVERSHOOT = 1.25, 2


def fit_budget(search: Search, forest: Forest, requested: int, budget: int) -> tuple[int, Outcome]:
    """The minimum that was used, and its outcome. Every decision rests on counts, none on time."""
    guard = max(budget, SMALLEST_GUARDED_BUDGET)
    tree = forest.tree_at(requested)
    outcome = search.run(tree, max_patterns=budget, max_visits=VISITS_AS_REQUESTED * guard)
    if outcome.finished or search.watch.stopped_by:
        return requested, outcome

    too_low, fitting = requested, max(forest.ceiling, requested + 1)
    guarded, aim = outcome.count <= budget, 0
    best = select(outcome.found, np.zeros(len(outcome.found.supports), np.bool_))
    # Once there is something to show, the exact point where the guard bites is not worth finding.
    while fitting - too_low > (max(1, fitting // 10) if guarded and len(best.supports) else 1):
        trial = max(too_low + 1, math.isqrt(too_low * fitting), aim)
        outcome = search.run(
            forest.tree_at(trial),
            max_patterns=_OVERSHOOT * budget,
            max_visits=VISITS_WHEN_RAISED * guard,
            keep_unwanted=True,
        )
        if not outcome.finished and search.watch.stopped_by:
            break
        if not outcome.finished:
            too_low, guarded, aim = trial, outcome.count <= _OVERSHOOT * budget, 0
            continue
        fitting, best = trial, outcome.found
        if outcome.count > budget:
            minimums = np.unique(best.supports) + 1
            fitting = int(minimums[np.argmax(_counts_at(search, best, minimums) <= budget)])
            break
        aim = _extrapolate(search, best, trial, _AIM * budget)
    found = _at_minimum(search, best, fitting)
    return fitting, Outcome(found, len(found.supports), finished=not search.watch.stopped_by)


def _counts_at(search: Search, found: Found, minimums: Int64s) -> Int64s:
    """A pattern is in the result at each minimum up to its support that shuts out its rival."""
    rivals = np.sort(np.where(search.wanted(found), 0, found.supergraph_supports))
    return np.searchsorted(rivals, minimums) - np.searchsorted(np.sort(found.supports), minimums)


def _extrapolate(search: Search, found: Found, minimum: int, target: float) -> int:
    """The minimum that gives `target` patterns if their number is a power of it, or 0."""
    higher = minimum + minimum // 4 + 1
    count, fewer = _counts_at(search, found, np.array([minimum, higher])).tolist()
    if not count > fewer >= 100:
        return 0
    exponent = math.log(higher / minimum) / math.log(count / fewer)
    return int(minimum * min(0.95, (count / target) ** exponent))


def _at_minimum(search: Search, found: Found, minimum: int) -> Found:
    rivals = np.where(found.supergraph_supports >= minimum, found.supergraph_supports, 0)
    found = found._replace(supergraph_supports=rivals)
    return select(found, search.wanted(found) & (found.supports >= minimum))
