"""Which links the log shows being clicked."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions
from pipeline.site.page_pairs import Keys, contains, distinct, pair_keys, split_keys

# A move without a referrer may be a bookmark. Made this often, it is a link that hides it,
# unless the page's links are known.
HIDDEN_LINK_CLICKS = 3
HIDDEN_LINK_SHARE = 0.02
# Next to no other referrers, for this many pages, cannot be a busy home page alone.
OTHER_REFERRERS_SHARE, MANY_TARGETS = 0.01, 20
NO_CLICK = -1


class Clicks(NamedTuple):
    keys: Keys  # for each step: the link that led to it, or NO_CLICK
    by_referrers: NDArray[np.bool_]  # for each page: whether its clicks carry referrers


def observed_clicks(sessions: Sessions, is_declared: NDArray[np.bool_]) -> Clicks:
    """By referrers where a page's clicks have them; else every direct step may be a click."""
    steps, referrers, page_count = sessions.steps, sessions.referrers, len(sessions.pages)
    previous = np.roll(steps, 1)
    follows = np.ones(len(steps), dtype=bool)
    follows[sessions.offsets[:-1]] = False
    unreferred = follows & (referrers == NO_REFERRER)
    exits = np.bincount(previous[follows], minlength=page_count)
    by_referrers = (
        2 * np.bincount(previous[follows & (referrers >= 0)], minlength=page_count) > exits
    )
    if referrers_mislead(sessions):
        by_referrers[:] = False
        unreferred = follows

    keys = np.where(referrers >= 0, pair_keys(referrers, steps), NO_CLICK)
    positions = np.flatnonzero(unreferred)
    moves = pair_keys(previous[positions], steps[positions])
    made, counts = distinct(moves)
    sources = split_keys(made)[0]
    is_common = counts >= np.maximum(HIDDEN_LINK_CLICKS, HIDDEN_LINK_SHARE * exits[sources])
    if by_referrers.any():
        is_common &= ~is_declared[sources]
    is_click = contains(made[is_common | ~(by_referrers | is_declared)[sources]], moves)
    keys[positions[is_click]] = moves[is_click]
    return Clicks(keys, by_referrers)


def referrers_mislead(sessions: Sessions) -> bool:
    """Whether they fail to name the page that was clicked on.

    Under `Referrer-Policy: origin`, every click seems to come from the home page. Behind a proxy
    that renames the site, every click seems to come from outside.
    """
    internal = sessions.referrers >= 0
    is_outside = np.delete(sessions.referrers, sessions.offsets[:-1]) == OTHER_REFERRER
    if internal.sum() < OTHER_REFERRERS_SHARE * is_outside.sum():
        return True
    counts = np.bincount(sessions.referrers[internal])
    common = np.flatnonzero(counts > OTHER_REFERRERS_SHARE * counts.sum())
    # With several sites, each has a home page. No other page's name ends with a slash.
    from_home = sum(counts[page] for page in common if sessions.pages[page].endswith("/"))
    if from_home <= (1 - OTHER_REFERRERS_SHARE) * counts.sum():
        return False
    return len(distinct(sessions.steps[internal].astype(np.int64))[0]) >= MANY_TARGETS
