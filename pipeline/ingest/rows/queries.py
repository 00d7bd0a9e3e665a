"""A sample that shows whether a site tells its pages apart by their queries."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pipeline.ingest.rows.requests import Requests
from pipeline.ingest.scanner.keeping import QUERY_SAMPLE
from pipeline.store import columns

_PARAMETER = re.compile(r"(?:^|&)([A-Za-z_][\w\[\]-]{0,39})=([^&]*)", re.ASCII)
_TRACKING = re.compile(r"utm_\w+|\w*clid|[gw]braid|gad_\w+|mc_\w+|_\w*|ref|srsltid|igshid")
_MIN_VALUES = 3


@dataclass
class QuerySample:
    """`named` counts the views of a page whose query varies in some parameter, and names that."""

    views: int = 0
    named: Counter[tuple[str, str]] = field(default_factory=Counter)

    def extend(self, other: "QuerySample") -> None:
        self.views += other.views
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
        values = defaultdict(list)
        for row in (row for row in views if requests.page.at(row) == page):
            for name, value in dict(_PARAMETER.findall(requests.query.at(row) or "")).items():
                values[name].append(value)
        varying = {
            name
            for name, seen in values.items()
            if len(set(seen)) >= _MIN_VALUES and not _TRACKING.fullmatch(name)
        }
        for name in varying:
            sample.named[page, name] = len(values[name])
    return sample
