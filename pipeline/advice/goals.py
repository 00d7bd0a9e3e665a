"""Tells visitors who have goals from visitors who click at random."""

import numpy as np

from pipeline.advice.navigation.routes import CLICK, Indexes, Routes
from pipeline.advice.parameters import GOAL_AGREEMENT, PRIOR_AGREEMENTS, SAMPLED_STEPS
from pipeline.site.page_pairs import Counts, count_keys, counts_of, pair_keys, split_keys


def is_goal_directed(routes: Routes, apart_from: list[Indexes]) -> bool:
    """Whether the page that visitors came from helps to predict where they go next.

    It counts the pairs of visits that share two pages in a row and agree on the third, against what
    the null model would give. The sessions that hold the steps `apart_from` are left out.
    """
    is_counted = np.ones(len(routes.session_ids), dtype=bool)
    for steps in apart_from:
        is_counted[routes.route_of[steps]] = False
    sample = slice(SAMPLED_STEPS)
    is_click = (routes.left_by[sample] == CLICK) & is_counted[routes.route_of[sample]]
    middles = np.flatnonzero(is_click[:-1] & is_click[1:]) + 1
    before, page, after = (routes.pages[middles + shift] for shift in (-1, 0, 1))
    entries, entry = np.unique(pair_keys(page, before), return_inverse=True)
    exits, exit_counts = count_keys(pair_keys(page, after))
    entered = split_keys(entries)[0]
    # A return to the page before is going back, not a click, so chance must leave it out too.
    returns = counts_of(exits, exit_counts, entries)
    passes = np.bincount(page)[entered] - returns
    agreeing = np.bincount(split_keys(exits)[0], _pairs_among(exit_counts))[entered]
    by_chance = (agreeing - _pairs_among(returns)) / np.maximum(_pairs_among(passes), 1)
    expected = (_pairs_among(np.bincount(entry)) * by_chance).sum()
    observed = _pairs_among(count_keys(pair_keys(entry, after))[1]).sum()
    return bool((observed + PRIOR_AGREEMENTS) / (expected + PRIOR_AGREEMENTS) >= GOAL_AGREEMENT)


def _pairs_among(counts: Counts) -> Counts:
    """n choose 2, for each count n."""
    return counts * (counts - 1) // 2
