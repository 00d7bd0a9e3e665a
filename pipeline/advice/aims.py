"""Signs that visitors make a detour on purpose, where the count alone cannot tell."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.pairs import distinct, look_up, pair_keys, split_keys
from pipeline.advice.routes import CLICK, Routes
from pipeline.advice.spans import Spans, views_of

CORRIDOR_SIGMAS = 2.3  # six visitors out of six are just enough
BUSY_SHARE, BUSY_VISITORS = 0.02, 20
# Visitors with the same last two pages agree on the next this much more often than by chance.
MIN_MEMORY = 1.1
MEMORY_SAMPLE = 200_000  # steps
MEMORY_PRIOR = 100  # agreeing pairs, so that a handful of visitors shows nothing


class Sign(IntEnum):
    NONE = 0
    FAINT = 1  # a corridor that may be luck
    BUSY = 2  # worth a link for its traffic alone
    FIRM = 3  # beyond chance, or surely a corridor


def sign_of_purpose(routes: Routes, source: int, spans: Spans, visitors: int) -> Sign:
    sigmas = _corridor_sigmas(routes, source, spans)
    if sigmas >= CORRIDOR_SIGMAS:
        return Sign.FIRM
    is_busy = visitors >= max(BUSY_SHARE * len(routes.session_ids), BUSY_VISITORS)
    if is_busy and routes.is_quick[spans.starts + spans.lengths].mean() < 0.5:
        return Sign.BUSY
    return Sign.FAINT if sigmas >= 0 else Sign.NONE


def _corridor_sigmas(routes: Routes, source: int, spans: Spans) -> float:
    """How surely most who take the detour's usual first step go on to its end.

    Walkers cannot show this, since they too would follow a corridor that leads nowhere else.
    """
    first_pages, counts = distinct(routes.pages[distinct(spans.starts)[0] + 1].astype(np.int64))
    views = views_of(routes, source)
    next_pages = routes.pages[views[views + 1 < routes.offsets[routes.route_of[views] + 1]] + 1]
    entered = int(np.count_nonzero(next_pages == first_pages[counts.argmax()]))
    return (2 * int(counts.max()) - entered) / math.sqrt(entered)


def memory(routes: Routes) -> float:
    """How much the page before tells about the page after; 1 if visitors click aimlessly."""
    is_click = routes.left_by[:MEMORY_SAMPLE] == CLICK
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
