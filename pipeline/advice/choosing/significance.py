"""Weighs the evidence that visitors make a detour on purpose, which its count cannot tell."""

import math
from dataclasses import replace
from enum import IntEnum
from itertools import groupby
from operator import attrgetter

import numpy as np

from pipeline.advice.choosing.candidates import Candidate
from pipeline.advice.navigation.routes import CLICK, END, Routes
from pipeline.site.page_pairs import Counts, count_keys, counts_of, pair_keys, split_keys

SIGNIFICANT_WEIGHT = 3  # a significant detour counts as this many ordinary ones
CORRIDOR_SIGMAS = 2.3  # standard deviations above a half; 6 visitors out of 6 just pass
BUSY_SHARE, BUSY_VISITORS = 0.02, 10
MIN_AGREEMENT = 1.1  # times what chance gives: see `is_goal_directed`
SAMPLED_STEPS = 200_000
PRIOR_PAIRS = 100  # added to both sides of that ratio, so a handful of visitors shows nothing


class Strength(IntEnum):
    """How strong the evidence for one detour is.

    A detour is a corridor if most visitors who take its usual first step go on to its end.
    """

    NONE = 0
    FAINT = 1  # a corridor that may be luck
    BUSY = 2  # made by many visitors, most of whom stop at its end
    FIRM = 3  # significant, or clearly a corridor


def boost_significant(routes: Routes, candidates: list[Candidate]) -> list[Candidate]:
    """Give the significant candidates extra weight, where significance points to a missing link.

    Visitors with goals beat random walkers on any popular route, even one whose pages they want to
    read. So there is no boost if visitors are goal-directed and the log's times cannot tell reading
    from passing through.
    """
    significant = [one for one in candidates if one.is_significant]
    if not significant or (not routes.shows_reading() and is_goal_directed(routes, significant)):
        return candidates
    boosted = [replace(one, weight=SIGNIFICANT_WEIGHT * one.weight) for one in significant]
    return boosted + [one for one in candidates if not one.is_significant]


def strengths(routes: Routes, candidates: list[Candidate]) -> dict[Candidate, Strength]:
    """Grade the evidence for each candidate."""
    found: dict[Candidate, Strength] = {}
    source_of = attrgetter("source")
    for source, from_it in groupby(sorted(candidates, key=source_of), source_of):
        views = routes.views_of(source)
        onward = views[routes.left_by[views] != END] + 1
        next_page_counts = np.bincount(routes.pages[onward])
        found |= {one: _strength(routes, one, next_page_counts) for one in from_it}
    return found


def _strength(routes: Routes, candidate: Candidate, next_page_counts: Counts) -> Strength:
    """Grade one candidate. `next_page_counts` says how often each page follows its source.

    Corridors get a sign test of their own, because random walkers would also follow one that leads
    nowhere else.
    """
    starts, lengths = candidate.subpaths
    first_pages, counts = count_keys(routes.pages[count_keys(starts)[0] + 1].astype(np.int64))
    entered = int(next_page_counts[first_pages[counts.argmax()]])
    sigmas_over_half = (2 * int(counts.max()) - entered) / math.sqrt(entered)
    if candidate.is_significant or sigmas_over_half >= CORRIDOR_SIGMAS:
        return Strength.FIRM
    is_busy = candidate.visitors >= max(BUSY_SHARE * len(routes.session_ids), BUSY_VISITORS)
    if is_busy and routes.is_quick[starts + lengths].mean() < 0.5:
        return Strength.BUSY
    return Strength.FAINT if sigmas_over_half >= 0 else Strength.NONE


def is_goal_directed(routes: Routes, apart_from: list[Candidate]) -> bool:
    """Whether the page that visitors came from helps to predict where they go next.

    It counts the pairs of visits that share two pages in a row and agree on the third, against what
    a first-order Markov chain would give. Sessions with a detour of `apart_from` are left out.
    """
    is_counted = np.ones(len(routes.session_ids), dtype=bool)
    for candidate in apart_from:
        is_counted[routes.route_of[candidate.subpaths.starts]] = False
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
    return bool((observed + PRIOR_PAIRS) / (expected + PRIOR_PAIRS) >= MIN_AGREEMENT)


def _pairs_among(counts: Counts) -> Counts:
    """n choose 2, for each count n."""
    return counts * (counts - 1) // 2
