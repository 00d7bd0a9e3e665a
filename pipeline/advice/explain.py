"""The evidence for a chosen link, as the columns of `recommendations`."""

import math
from collections import Counter
from typing import Any

import numpy as np

from pipeline.advice.choice import Choice
from pipeline.advice.detours import Spans
from pipeline.advice.related import lift
from pipeline.advice.routes import BACK, Routes
from pipeline.advice.savings import Gain
from pipeline.advice.traffic import Traffic
from pipeline.store import vocabulary

DETOURS_SHOWN, EXAMPLES_SHOWN = 5, 5
Z_FOR_90_PERCENT = 1.645


def explain(
    traffic: Traffic, pages: list[str], choice: Choice, gain: Gain, days: float
) -> dict[str, Any]:
    routes = traffic.routes
    spans = _shortest_in_each_route(routes, choice.spans)
    its_routes = routes.route_of[spans.starts]
    ways = [
        tuple(routes.pages[start + 1 : start + length].tolist())
        for start, length in zip(spans.starts.tolist(), spans.lengths.tolist(), strict=True)
    ]
    usual = Counter(ways).most_common(DETOURS_SHOWN)
    typical = routes.session_ids[its_routes[[way == usual[0][0] for way in ways]]]
    low, high = _range(gain)
    return {
        "source": pages[choice.source],
        "target": pages[choice.target],
        "kind": vocabulary.RELATED if choice.is_related else _detour_kind(routes, spans),
        "sessions": len(its_routes),
        "visitors": len(np.unique(routes.visitors[its_routes])),
        "clicks_saved": gain.total,
        "clicks_per_day": gain.total / days,
        "clicks_per_day_low": low / days,
        "clicks_per_day_high": high / days,
        "missing_by": traffic.site.missing_by(choice.source, traffic.clicks),
        "detours": [
            {"via": [pages[page] for page in way], "sessions": count} for way, count in usual if way
        ],
        "example_sessions": np.sort(typical)[::-1][:EXAMPLES_SHOWN].tolist(),
        "lift": lift(routes, choice.source, choice.target),
    }


def _shortest_in_each_route(routes: Routes, spans: Spans) -> Spans:
    by_length = np.argsort(spans.lengths, kind="stable")
    firsts = by_length[np.unique(routes.route_of[spans.starts[by_length]], return_index=True)[1]]
    return Spans(spans.starts[firsts], spans.lengths[firsts])


def _detour_kind(routes: Routes, spans: Spans) -> str:
    turned_back = (routes.left_by[spans.starts] == BACK) & routes.is_quick[spans.starts]
    return vocabulary.WRONG_TURN if turned_back.mean() >= 0.5 else vocabulary.SHORTCUT


def _range(gain: Gain) -> tuple[float, float]:
    """Visitors come independently, each with all their clicks. On a log scale, to stay above 0."""
    if not gain.total:
        return 0, 0
    spread = math.exp(Z_FOR_90_PERCENT * math.sqrt((gain.clicks**2).sum()) / gain.total)
    return gain.total / spread, gain.total * spread
