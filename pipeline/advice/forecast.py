"""Turns the clicks that a link would have saved into the clicks that it can be expected to save."""

import math
from typing import NamedTuple

import numpy as np

from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import CLICK
from pipeline.advice.navigation.savings import LinkGain
from pipeline.advice.parameters import (
    MIN_CLICKS_A_WEEK,
    PRIOR_CLICKS,
    SAMPLED_STEPS,
    USUAL_TAKE_UP,
)
from pipeline.site.page_pairs import contains, pair_keys

Z_FOR_90_PERCENT = 1.645
LATER_SHARE = 0.5  # the length of the later period that a range is for, as a share of the window


class Forecast(NamedTuple):
    """What holds for all of a site's links."""

    days: float  # in the window
    carry_over: (
        float  # the share of the savings that recurs later, since the best counts were lucky
    )
    take_up: float  # the share of visitors who take a link, when they could also go round

    @property
    def min_clicks(self) -> float:
        """The count in the window at which a link is just worth adding."""
        return MIN_CLICKS_A_WEEK * self.days / 7 / (self.carry_over * self.take_up)

    def expected(self, gain: LinkGain) -> float:
        """The clicks that a link should save in a time like the window."""
        return gain.without_habits * self.carry_over * self.take_up

    def daily_range(self, gain: LinkGain) -> tuple[float, float]:
        """A 90% range for the clicks saved a day later on, if every visitor takes the link.

        Visitors are taken to arrive independently, each with all of their clicks. The range is
        worked out on square roots, where a count's spread does not depend on its size.
        """
        each = (gain.clicks**2).sum() / max(gain.total, 1)  # the clicks that one visitor brings
        spread = Z_FOR_90_PERCENT * math.sqrt((1 + 1 / LATER_SHARE) * each) / 2
        low = max(0, math.sqrt(self.carry_over * gain.total) - spread) ** 2
        high = (math.sqrt(gain.total) + spread) ** 2
        # Visitors come whole, so to expect less than one is to allow for none.
        return (low if low * LATER_SHARE >= each else 0) / self.days, high / self.days


def estimate_share(count: float, out_of: float, usual: float) -> float:
    """A share from the site's own counts, drawn towards the usual one while they are small."""
    return min(1.0, (count + usual * PRIOR_CLICKS) / (out_of + PRIOR_CLICKS))


def estimate_take_up(navigation: Navigation) -> float:
    """Of the moves between two linked pages, the share that took the link, not a detour."""
    routes = navigation.routes
    stride = len(routes.pages) * navigation.lookahead // SAMPLED_STEPS + 1
    starts = np.arange(0, len(routes.pages), stride)
    detours = 0
    for length in range(2, navigation.lookahead + 1):
        far = starts[navigation.without_reading[starts] >= length]
        keys = pair_keys(routes.pages[far], routes.pages[far + length])
        is_round_trip = routes.pages[far] == routes.pages[far + length]
        detours += int((contains(navigation.existing, keys) & ~is_round_trip).sum())
    clicks = int((routes.left_by[starts] == CLICK).sum())
    return estimate_share(clicks, clicks + detours, USUAL_TAKE_UP)
