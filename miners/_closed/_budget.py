"""Raising the minimum support until the result fits a budget."""

import math

import numpy as np

from miners._closed._tree import Forest, Outcome, Search

# The guard on work. Few δ-closed patterns can hide among exponentially many closed ones, so a
# minimum is also given up after this many visits for each pattern of the budget.
_VISITS_AS_REQUESTED = 20
_VISITS_WHEN_RAISED = 5
_SMALLEST_GUARDED_BUDGET = 50_000
# A trial may pass the budget by this factor, since its tally then shows the minimum that fits.
_OVERSHOOT = 2


def fit_budget(search: Search, forest: Forest, requested: int, budget: int) -> tuple[int, Outcome]:
    """The minimum that was used, and its outcome."""
    guard = max(budget, _SMALLEST_GUARDED_BUDGET)
    outcome = search.run(
        forest.tree_at(requested), max_patterns=budget, max_visits=_VISITS_AS_REQUESTED * guard
    )
    if outcome.finished or search.watch.stopped_by:
        return requested, outcome

    too_low, fitting, best = requested, max(forest.ceiling, requested + 1), None
    guarded = len(outcome.found.supports) <= budget
    # The exact point at which the guard bites is not worth finding.
    while fitting - too_low > (max(1, fitting // 20) if guarded else 1):
        trial = max(too_low + 1, math.isqrt(too_low * fitting))
        outcome = search.run(
            forest.tree_at(trial),
            max_patterns=_OVERSHOOT * budget,
            max_visits=_VISITS_WHEN_RAISED * guard,
        )
        if search.watch.stopped_by:
            return (trial, outcome) if best is None else (fitting, best)
        if not outcome.finished:
            too_low, guarded = trial, len(outcome.found.supports) <= _OVERSHOOT * budget
        elif len(outcome.found.supports) <= budget:
            fitting, best = trial, outcome
        else:
            fitting, best = _first_to_fit(search, outcome, budget), None
            break
    if best is None:
        best = search.run(forest.tree_at(fitting), max_patterns=math.inf, max_visits=math.inf)
    return fitting, best


def _first_to_fit(search: Search, outcome: Outcome, budget: int) -> int:
    """A pattern is in the result at each minimum up to its support that shuts out its rival."""
    supports, rivals = outcome.tally
    rivals = np.sort(np.where(search.wanted(supports, rivals), 0, rivals))
    supports = np.sort(supports)
    minimums = np.unique(supports) + 1
    counts = np.searchsorted(rivals, minimums) - np.searchsorted(supports, minimums)
    return int(minimums[np.argmax(counts <= budget)])
