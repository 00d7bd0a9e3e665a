"""Which links the log shows being clicked."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions
from pipeline.site.page_pairs import PairKeys, contains, count_keys, pair_keys, split_keys

# A move made this often, and by this share of its page's exits, is a link even without a referrer.
HIDDEN_LINK_CLICKS, HIDDEN_LINK_SHARE = 3, 0.02
NEGLIGIBLE_SHARE = 0.01  # of the referrers
MANY_TARGETS = 20  # pages reached from the home page, while nothing is reached from any other
NO_CLICK = -1


class ObservedClicks(NamedTuple):
    """The clicks on links in some sessions."""

    keys: PairKeys  # for each step: the link that led to it, or NO_CLICK
    has_referrers: NDArray[np.bool_]  # for each page: whether most moves from it carry a referrer


def observed_clicks(sessions: Sessions, is_declared: NDArray[np.bool_]) -> ObservedClicks:
    """Work out which link, if any, led to each step.

    A referrer names the link. A move without one may be a bookmark, so it counts as a click only if
    it is common, or if nothing better is known of its page: neither referrers nor declared links.
    Where the log has usable referrers, it never counts on a page whose links are declared.
    """
    steps, referrers, page_count = sessions.steps, sessions.referrers, len(sessions.pages)
    previous = np.roll(steps, 1)
    follows = np.ones(len(steps), dtype=bool)
    follows[sessions.offsets[:-1]] = False
    unreferred = follows & (referrers == NO_REFERRER)
    exits = np.bincount(previous[follows], minlength=page_count)
    referred_exits = np.bincount(previous[follows & (referrers >= 0)], minlength=page_count)
    has_referrers = 2 * referred_exits > exits
    if referrers_mislead(sessions):
        has_referrers[:] = False
        unreferred = follows

    keys = np.where(referrers >= 0, pair_keys(referrers, steps), NO_CLICK)
    positions = np.flatnonzero(unreferred)
    moves = pair_keys(previous[positions], steps[positions])
    made, counts = count_keys(moves)
    sources = split_keys(made)[0]
    is_common = counts >= np.maximum(HIDDEN_LINK_CLICKS, HIDDEN_LINK_SHARE * exits[sources])
    if has_referrers.any():
        is_common &= ~is_declared[sources]
    is_click = contains(made[is_common | ~(has_referrers | is_declared)[sources]], moves)
    keys[positions[is_click]] = moves[is_click]
    return ObservedClicks(keys, has_referrers)


def referrers_mislead(sessions: Sessions) -> bool:
    """Whether the log's referrers fail to name the page on which a click was made.

    Under `Referrer-Policy: origin`, every click seems to come from the home page. Behind a proxy
    that renames the site, every click seems to come from outside.
    """
    internal = sessions.referrers >= 0
    is_outside = np.delete(sessions.referrers, sessions.offsets[:-1]) == OTHER_REFERRER
    if internal.sum() < NEGLIGIBLE_SHARE * is_outside.sum():
        return True
    counts = np.bincount(sessions.referrers[internal])
    common = np.flatnonzero(counts > NEGLIGIBLE_SHARE * counts.sum())
    # With several sites, each has a home page. No other page's name ends with a slash.
    from_home = sum(counts[page] for page in common if sessions.pages[page].endswith("/"))
    if from_home <= (1 - NEGLIGIBLE_SHARE) * counts.sum():
        return False
    return len(count_keys(sessions.steps[internal].astype(np.int64))[0]) >= MANY_TARGETS
