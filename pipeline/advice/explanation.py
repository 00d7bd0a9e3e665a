"""Gathers the evidence that users see for each chosen link."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.finding.candidate import Candidate, MinedPattern
from pipeline.advice.finding.routes import TARGET, label_ways, name_of
from pipeline.advice.forecast import Forecast
from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import Routes
from pipeline.advice.navigation.subpaths import shortest_of_each
from pipeline.advice.ranking import Ranking
from pipeline.store import vocabulary

DETOURS_SHOWN, EXAMPLES_SHOWN, PATTERNS_SHOWN = 5, 5, 3


class AdvisedLink(NamedTuple):
    """A link with its row of `recommendations` or `template_links`.

    The row lacks what comes from the link's history, and the ids of its patterns. The files in
    store/schema/ explain the columns.
    """

    row: dict[str, Any]
    patterns: Sequence[MinedPattern]


def explain(
    ranking: Ranking, navigation: Navigation, stored_ids: NDArray[np.int64], forecast: Forecast
) -> Iterator[AdvisedLink]:
    """Describe each link, counting a session once, by its shortest way.

    `stored_ids` gives the store's session_id for each of `navigation.sessions`.
    """
    routes, names = navigation.routes, navigation.sessions.pages
    for rank, (one, gain) in enumerate(ranking, 1):
        link, trial = one.link, one.trial
        ways = shortest_of_each(routes.route_of[one.evidence.starts], one.evidence)
        vias = [
            tuple(row[: row.index(TARGET)]) for row in label_ways(navigation, link, ways).tolist()
        ]
        usual = Counter(vias).most_common(DETOURS_SHOWN)
        examples = ways.starts[np.array([via == usual[0][0] for via in vias], dtype=bool)]
        example_ids = stored_ids[routes.session_ids[routes.route_of[examples]]]
        expected, (low, high) = forecast.expected(gain), forecast.daily_range(gain)
        missing_by = Counter(map(navigation.missing_by, link.sources.tolist()))
        row = {
            "rank": rank,
            "source": link.name[0],
            "target": link.name[1],
            "kind": link.kind,
            "grade": vocabulary.CONFIRMED if one.is_confirmed else vocabulary.TENTATIVE,
            "p_value": trial.p_value,
            "times_chance": trial.arrived / trial.expected if trial.expected else None,
            "sessions": len(ways.starts),
            "visitors": routes.count_visitors(ways.starts),
            "clicks_saved": gain.total,
            "expected_clicks_saved": expected,
            "expected_clicks_per_day": expected / forecast.days,
            "clicks_per_day": gain.total / forecast.days,
            "clicks_per_day_low": low,
            "clicks_per_day_high": high,
            "missing_by": missing_by.most_common(1)[0][0],
            "detours": [
                {"via": [name_of(label, link, names) for label in via], "sessions": sessions}
                for via, sessions in usual
                if via
            ],
            "example_sessions": np.sort(example_ids)[::-1][:EXAMPLES_SHOWN].tolist(),
        }
        more = (
            _template_columns(one, navigation) if one.is_template else {"lift": _lift(routes, link)}
        )
        yield AdvisedLink(row | more, one.patterns[:PATTERNS_SHOWN])


def _template_columns(template: Candidate, navigation: Navigation) -> dict[str, Any]:
    """A template link's pairs, those with most detours and then most views first."""
    link, names, views = template.link, navigation.sessions.pages, navigation.view_counts
    detours = np.bincount(navigation.routes.pages[template.detours.starts], minlength=len(names))
    order = np.lexsort((-views[link.sources], -detours[link.sources]))
    pairs = zip(link.sources[order].tolist(), link.targets[order].tolist(), strict=True)
    return {
        "pairs": [[names[source], names[target]] for source, target in pairs],
        "linked_pages": link.linked_pages,
    }


def _lift(routes: Routes, link: NewLink) -> float:
    """How many times more sessions hold both pages than if each were viewed independently."""
    holds = np.zeros((2, len(routes.session_ids)), dtype=bool)
    for row, pages in zip(holds, (link.sources, link.targets), strict=True):
        row[routes.route_of[routes.views_of_all(pages)]] = True
    return float(holds.all(axis=0).mean() / holds.mean(axis=1).prod())
