"""Signs that visitors make a detour on purpose, where the count alone cannot tell."""

import math
from dataclasses import replace
from enum import IntEnum
from itertools import groupby
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.candidates import Candidate
from pipeline.advice.detours import views_of
from pipeline.advice.routes import CLICK, END, Routes, shows_reading
from pipeline.site.page_pairs import distinct, look_up, pair_keys, split_keys

# A detour that shows a need counts this much more than one that is just traffic.
NEED_WEIGHT = 3
CORRIDOR_SIGMAS = 2.3  # six visitors out of six are just enough
BUSY_SHARE, BUSY_VISITORS = 0.02, 10
# Visitors with the same last two pages agree on the next this much more often than by chance.
MIN_MEMORY = 1.1
MEMORY_SAMPLE = 200_000  # steps
MEMORY_PRIOR = 100  # agreeing pairs, so that a handful of visitors shows nothing


class Sign(IntEnum):
    NONE = 0
    FAINT = 1  # a corridor that may be luck
    BUSY = 2  # worth a link for its traffic alone, and visitors stop at its end
    FIRM = 3  # beyond chance, or surely a corridor


def with_needs_favoured(routes: Routes, candidates: list[Candidate]) -> list[Candidate]:
    """Beyond chance shows a need where times tell reading from passing, or all else is aimless."""
    needs = [one for one in candidates if one.beyond_chance]
    if not needs or not (shows_reading(routes) or memory(routes, apart_from=needs) < MIN_MEMORY):
        return candidates
    favoured = [replace(one, likely_visitors=NEED_WEIGHT * one.likely_visitors) for one in needs]
    return favoured + [one for one in candidates if not one.beyond_chance]


def signs_of_purpose(routes: Routes, candidates: list[Candidate]) -> dict[Candidate, Sign]:
    signs: dict[Candidate, Sign] = {}
    source_of = attrgetter("source")
    for source, from_it in groupby(sorted(candidates, key=source_of), source_of):
        views = views_of(routes, source)
        onward = views[routes.left_by[views] != END] + 1
        next_page_counts = np.bincount(routes.pages[onward])
        signs |= {one: _sign(routes, one, next_page_counts) for one in from_it}
    return signs


def _sign(routes: Routes, candidate: Candidate, next_page_counts: NDArray[np.int64]) -> Sign:
    """In a corridor, most who take the detour's usual first step go on to its end.

    Walkers cannot show that, since they too would follow a corridor that leads nowhere else.
    """
    starts, lengths = candidate.spans
    first_pages, counts = distinct(routes.pages[distinct(starts)[0] + 1].astype(np.int64))
    entered = int(next_page_counts[first_pages[counts.argmax()]])
    sigmas_over_half = (2 * int(counts.max()) - entered) / math.sqrt(entered)
    if candidate.beyond_chance or sigmas_over_half >= CORRIDOR_SIGMAS:
        return Sign.FIRM
    is_busy = candidate.visitors >= max(BUSY_SHARE * len(routes.session_ids), BUSY_VISITORS)
    if is_busy and routes.is_quick[starts + lengths].mean() < 0.5:
        return Sign.BUSY
    return Sign.FAINT if sigmas_over_half >= 0 else Sign.NONE


def memory(routes: Routes, apart_from: list[Candidate]) -> float:
    """How much the page before tells about the page after; 1 if visitors click aimlessly."""
    is_counted = np.ones(len(routes.session_ids), dtype=bool)
    for candidate in apart_from:
        is_counted[routes.route_of[candidate.spans.starts]] = False
    is_click = (routes.left_by[:MEMORY_SAMPLE] == CLICK) & is_counted[
        routes.route_of[:MEMORY_SAMPLE]
    ]
    middles = np.flatnonzero(is_click[:-1] & is_click[1:]) + 1
    before, page, after = (routes.pages[middles + shift] for shift in (-1, 0, 1))
    entries, entry = np.unique(pair_keys(page, before), return_inverse=True)
    exits, exit_counts = distinct(pair_keys(page, after))
    entered = split_keys(entries)[0]
    # Nobody's next page is the one they came from, since that is going back: so leave it out.
    returns = look_up(exits, exit_counts, entries)
    passes = np.bincount(page)[entered] - returns
    agreeing = np.bincount(split_keys(exits)[0], _pairs_among(exit_counts))[entered]
    by_chance = (agreeing - _pairs_among(returns)) / np.maximum(_pairs_among(passes), 1)
    expected = (_pairs_among(np.bincount(entry)) * by_chance).sum()
    observed = _pairs_among(distinct(pair_keys(entry, after))[1]).sum()
    return float((observed + MEMORY_PRIOR) / (expected + MEMORY_PRIOR))


def _pairs_among(counts: NDArray[np.int64]) -> NDArray[np.int64]:
    return counts * (counts - 1) // 2
