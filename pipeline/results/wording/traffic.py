"""The headline figures for traffic, and the note on which periods they compare."""

from typing import NamedTuple

from pipeline.results.queries.traffic import MEASURES, TrafficSummary
from pipeline.results.wording.values import formatted


class MetricTile(NamedTuple):
    """One headline figure. `change` is relative to the period before: 0.1 is a rise of 10%."""

    label: str
    value: str
    change: float | None = None
    note: str = ""


def traffic_tiles(traffic: TrafficSummary) -> list[MetricTile]:
    totals = traffic.totals
    tiles = [
        MetricTile(label, formatted(totals[measure]), traffic.changes.get(measure))
        for measure, label in MEASURES.items()
    ]
    depth = totals["page_views"] / totals["sessions"] if totals["sessions"] else None
    change = None
    if traffic.changes.get("sessions", -1) > -1:
        change = (1 + traffic.changes["page_views"]) / (1 + traffic.changes["sessions"]) - 1
    return [*tiles, MetricTile("Views per visit", formatted(depth), change)]


def comparison_note(traffic: TrafficSummary) -> str:
    if traffic.comparison is None:
        return "There is no earlier whole day to compare with yet."
    earlier, later = traffic.comparison
    return f"The ↑ and ↓ figures compare {later} with {earlier}."
