"""Finds out whether a link that was advised has been added to the site."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import Indexes
from pipeline.advice.parameters import ADOPTING_VISITORS, USUAL_SHARE
from pipeline.advice.times import time_of_step
from pipeline.site.page_pairs import PairKeys, contains, pair_keys


class LinkUse(NamedTuple):
    """What a window shows of one link."""

    clicks: int = 0
    in_use_since: datetime | None = None  # if the clicks are more than stray moves
    is_declared: bool = False  # whether files or prefetches show it, on most of its pages


def link_uses(navigation: Navigation, links: list[NewLink]) -> Iterator[LinkUse]:
    """Count the clicks on each link, and judge them."""
    if not links:
        return
    keys = [np.sort(_clickable_keys(link)) for link in links]
    steps = np.flatnonzero(contains(np.sort(np.concatenate(keys)), navigation.clicks.keys))
    clicked = navigation.clicks.keys[steps]
    for link, its_keys in zip(links, keys, strict=True):
        its_steps = steps[contains(its_keys, clicked)]
        first = _first_real_click(navigation, link, its_steps)
        since = None if first is None else time_of_step(navigation.sessions, first)
        is_declared = contains(navigation.site.declared, link.keys).mean() > 1 - USUAL_SHARE
        yield LinkUse(len(its_steps), since, bool(is_declared))


def _clickable_keys(link: NewLink) -> PairKeys:
    """The pairs of pages that a click on the link may join. The latest page changes."""
    if link.editions:
        return pair_keys(link.sources[:, None], link.editions.pages).ravel()
    return link.keys


def _first_real_click(navigation: Navigation, link: NewLink, steps: Indexes) -> int | None:
    """The click from which the link has been in use, if there is one.

    A bookmark or a back button now and then looks like a click. So several visitors must have
    clicked since, and they must be a usual share of all who went the link's way in that time.
    """
    sessions = np.searchsorted(navigation.sessions.offsets, steps, "right") - 1
    firsts = np.sort(np.unique(navigation.sessions.visitors[sessions], return_index=True)[1])
    # Without referrers, a cached page between two others is enough to look like a click.
    needed = ADOPTING_VISITORS * (1 if navigation.clicks.has_referrers.any() else 2)
    if len(firsts) < needed:
        return None
    detour_times = np.sort(navigation.times_of(navigation.detours_of(link).starts))
    times = navigation.sessions.starts[sessions[firsts]]
    clicks = np.arange(len(firsts), 0, -1)
    detours = len(detour_times) - np.searchsorted(detour_times, times)
    margins = np.where(clicks >= needed, clicks - USUAL_SHARE * (clicks + detours), -1)
    return int(steps[firsts[margins.argmax()]]) if margins.max() >= 0 else None
