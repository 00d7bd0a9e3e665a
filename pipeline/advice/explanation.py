"""Gathers the evidence that users see for each chosen link."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.choosing.ranking import Ranking
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.savings import LinkGain
from pipeline.advice.navigation.subpaths import shortest_in_each_route

DETOURS_SHOWN, EXAMPLES_SHOWN = 5, 5
Z_FOR_90_PERCENT = 1.645


class Recommendation(NamedTuple):
    """A row of `recommendations`, less the columns that come from the link's history.

    store/schema/advice.sql explains the columns.
    """

    rank: int
    source: str
    target: str
    kind: str
    sessions: int
    visitors: int
    clicks_saved: int
    clicks_per_day: float
    clicks_per_day_low: float
    clicks_per_day_high: float
    missing_by: str
    detours: list[dict[str, Any]]
    example_sessions: list[int]
    lift: float
    pattern_ids: Sequence[int] = ()
    rules: Sequence[dict[str, Any]] = ()


def explain(
    ranking: Ranking, navigation: Navigation, stored_ids: NDArray[np.int64], days: float
) -> Iterator[Recommendation]:
    """Describe each link, counting a session once, by its shortest subpath.

    `stored_ids` gives the store's session_id for each of `navigation.sessions`.
    """
    for rank, (link, gain) in enumerate(ranking, 1):
        routes, names = navigation.routes, navigation.sessions.pages
        starts, lengths = shortest_in_each_route(routes, link.subpaths)
        its_routes = routes.route_of[starts]
        vias = [
            tuple(routes.pages[start + 1 : start + length].tolist())
            for start, length in zip(starts.tolist(), lengths.tolist(), strict=True)
        ]
        usual = Counter(vias).most_common(DETOURS_SHOWN)
        examples = stored_ids[routes.session_ids[its_routes[[via == usual[0][0] for via in vias]]]]
        spread = _spread(gain)
        yield Recommendation(
            rank=rank,
            source=names[link.source],
            target=names[link.target],
            kind=link.kind,
            sessions=len(its_routes),
            visitors=len(np.unique(routes.visitors[its_routes])),
            clicks_saved=gain.total,
            clicks_per_day=gain.total / days,
            clicks_per_day_low=gain.total / spread / days,
            clicks_per_day_high=gain.total * spread / days,
            missing_by=navigation.missing_by(link.source),
            detours=[{"via": [names[p] for p in via], "sessions": n} for via, n in usual if via],
            example_sessions=np.sort(examples)[::-1][:EXAMPLES_SHOWN].tolist(),
            lift=routes.lift(link.source, link.target),
        )


def _spread(gain: LinkGain) -> float:
    """The factor by which the 90% range for the clicks saved reaches above and below their count.

    Visitors are taken to arrive independently, each with all of their clicks. The range is on a log
    scale, so that it stays above 0.
    """
    return math.exp(Z_FOR_90_PERCENT * math.sqrt((gain.clicks**2).sum()) / max(gain.total, 1))
