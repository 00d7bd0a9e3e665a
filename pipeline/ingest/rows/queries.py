"""A sample that shows whether a site tells its pages apart by their queries."""

import re
from collections import Counter
from dataclasses import dataclass, field

from pipeline.ingest.rows.requests import Requests
from pipeline.ingest.scanner.keeping import QUERY_SAMPLE
from pipeline.store import columns

_PARAMETER = re.compile(r"(?:^|&)([A-Za-z_][\w\[\]-]{0,39})=([^&]*)", re.ASCII)
_TRACKING = re.compile(r"utm_\w+|\w*clid|[gw]braid|gad_\w+|mc_\w+|_\w*|ref|srsltid|igshid")
_MIN_VALUES = 3


@dataclass
class QuerySample:
    """`merged` counts each page's views that have a varying parameter; `named`, by parameter."""

    views: int = 0
    merged: Counter[str] = field(default_factory=Counter)
    named: Counter[tuple[str, str]] = field(default_factory=Counter)

    def extend(self, other: "QuerySample") -> None:
        self.views += other.views
        self.merged += other.merged
        self.named += other.named


def sample_queries(requests: Requests) -> QuerySample:
    """Of people's page views. Only the commonest page can hold most of them."""
    rows = range(min(QUERY_SAMPLE, len(requests.lines)))
    views = [
        row for row in rows if requests.kind.at(row) == columns.VIEW and not requests.bot.at(row)
    ]
    sample = QuerySample(len(views))
    pages = Counter(requests.page.at(row) for row in views if requests.query.at(row))
    for page, _ in pages.most_common(1):
        queries = [requests.query.at(row) or "" for row in views if requests.page.at(row) == page]
        parameters = [dict(_PARAMETER.findall(query)) for query in queries]
        distinct = Counter(name for name, _ in {pair for own in parameters for pair in own.items()})
        varying = {name for name in distinct if distinct[name] >= _MIN_VALUES}
        varying = {name for name in varying if not _TRACKING.fullmatch(name)}
        sample.merged[page] = sum(not varying.isdisjoint(own) for own in parameters)
        sample.named.update((page, name) for own in parameters for name in own if name in varying)
    return sample
