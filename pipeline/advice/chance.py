"""The one test that grades a link: do more visitors go its way than chance explains?

The null model is a first-order Markov chain: where visitors go from a page does not depend on where
they came from. So of those who step from the link's source to some page, about as many should go on
to its target as of all that page's visitors. Real visitors are never quite like that, so the model
allows CHANCE_FACTOR times as many. A page that only the source leads to would explain any share in
this way, so the model allows no more than CHANCE_CEILING.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.advice.navigation.routes import Columns, Indexes, PageIds, Routes, StepMask
from pipeline.advice.navigation.subpaths import Reach
from pipeline.advice.parameters import CHANCE_FACTOR, FALSE_DISCOVERY_RATE
from pipeline.site.page_pairs import pair_keys

Shares = NDArray[np.float64]


class Trial(NamedTuple):
    """How many visitors went from a link's source to its target, and how many chance explains."""

    arrived: int
    expected: float  # in the Markov chain
    p_value: float


class NullModel:
    """How often the views of each place lead on to a target, within `reach` and `limit` clicks.

    `places` gives each step's place, which is usually its page.
    """

    def __init__(self, routes: Routes, places: PageIds, reach: Reach, limit: int) -> None:
        self._routes, self._limit = routes, limit
        self._steps = (routes.pages, places, reach)
        self._views = np.bincount(places)

    def chances(self, starts: Indexes, wanted: Indexes) -> Shares:
        """For each start: the share of the views of its next place that led to its wanted page."""
        chances, order = np.zeros(len(starts)), np.argsort(wanted, kind="stable")
        index, scratch = (
            (self._routes.view_offsets, self._routes.views),
            np.zeros((len(self._views), 2), np.int32),
        )
        _count_arrivals((starts, wanted, order), index, self._steps, self._limit, scratch, chances)
        return chances / self._views[self._steps[1][starts + 1]]

    def among_others(
        self, starts: Indexes, wanted: Indexes, arrived: StepMask, chances: Shares
    ) -> Shares:
        """The `chances` again, by the other views of a place if most of them follow these starts.

        A type's visitors can be most of the traffic on the way, and would set their own standard.
        """
        places = self._steps[1][starts + 1]
        own_views, all_views = np.bincount(places)[places], self._views[places]
        most = np.flatnonzero(2 * own_views > all_views)
        _, pair = np.unique(pair_keys(places[most], wanted[most]), return_inverse=True)
        own_arrivals = np.bincount(pair, arrived[most])[pair]
        arrivals = np.maximum(chances[most] * all_views[most] - own_arrivals, 0) + 1
        # The others may be few, so their share is taken at its upper bound.
        share = (arrivals + 2 * np.sqrt(arrivals)) / (all_views[most] - own_views[most] + 1)
        lowered = chances.copy()
        lowered[most] = np.minimum(chances[most], share)
        return lowered


def try_link(
    routes: Routes, starts: Indexes, arrived: StepMask, chances: Shares, ceiling: float = 1
) -> Trial:
    """Test the visitors of these steps, each by their first, so that habits count once."""
    counted = routes.firsts_of_visitors(starts)
    set_out, arrivals = int(np.count_nonzero(counted)), int(np.count_nonzero(arrived[counted]))
    expected = float(chances[counted].sum())
    allowed = min(CHANCE_FACTOR * expected / max(set_out, 1), ceiling)
    return Trial(arrivals, expected, binomial_tail(arrivals, set_out, allowed))


def binomial_tail(count: int, trials: int, chance: float) -> float:
    """Chernoff's bound on the probability of `count` successes or more.

    It also holds if the trials' chances differ and `chance` is their mean.
    """
    if count <= chance * trials:
        return 1.0
    surprise = count * math.log(count / (chance * trials))
    if failures := trials - count:
        surprise += failures * math.log(failures / ((1 - chance) * trials))
    return math.exp(-surprise)


def discoveries(p_values: Sequence[float], hypotheses: int) -> list[bool]:
    """Which p-values pass the Benjamini–Hochberg procedure, if the other hypotheses have p = 1."""
    step = FALSE_DISCOVERY_RATE / max(hypotheses, len(p_values), 1)
    passing = [p for rank, p in enumerate(sorted(p_values), 1) if p <= rank * step]
    return [bool(passing) and p <= passing[-1] for p in p_values]


@kernel
def _count_arrivals(
    asked: Columns, index: Columns, steps: Columns, limit: int, scratch: Indexes, found: Shares
) -> None:
    """For each start, count the views of its next place that led to its wanted page.

    It takes one target at a time, and walks back from each of the target's views.
    """
    starts, wanted, order = asked
    view_offsets, views = index
    pages, places, reach = steps
    arrivals, counted_for = scratch[:, 0], scratch[:, 1]
    target = -1
    for start in order:
        if wanted[start] != target:
            target = wanted[start]
            for end in views[view_offsets[target] : view_offsets[target + 1]]:
                for back in range(min(limit, end + 1)):
                    if back and (reach[end - back] < back or pages[end - back] == target):
                        break
                    place = places[end - back]
                    if counted_for[place] != target + 1:
                        arrivals[place], counted_for[place] = 0, target + 1
                    arrivals[place] += 1
        place = places[starts[start] + 1]
        found[start] = arrivals[place] if counted_for[place] == target + 1 else 0
