"""Samples page views to find whether dropping query parameters merges different pages into one."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pipeline.ingest.rows.requests import RequestBatch
from pipeline.store import columns

SAMPLED_ROWS = 2000
_PARAMETER = re.compile(r"(?:^|&)([A-Za-z_][\w\[\]-]{0,39})=([^&]*)", re.ASCII)
_TRACKING_NAME = re.compile(
    r"utm_\w+|\w*clid|[gw]braid|gad_\w+|mc_\w+|_\w*|ref|srsltid|igshid"
    r"|\w*sess\w*|sid|cfid|oscsid|zenid|\w*token|\w*nonce",
    re.IGNORECASE,
)
_MIN_DISTINCT_URLS = 3

SampledView = tuple[str, dict[str, str]]  # a client, and the parameters that were dropped


@dataclass
class QuerySample:
    """Counts over a sample of `views` page views.

    `merged` counts, by page, the views with a dropped parameter that seems to select the content.
    `named` counts the same views by the parameter's name.
    """

    views: int = 0
    merged: Counter[str] = field(default_factory=Counter)
    named: Counter[str] = field(default_factory=Counter)

    def extend(self, other: "QuerySample") -> None:
        self.views += other.views
        self.merged += other.merged
        self.named += other.named


def sample_queries(requests: RequestBatch) -> QuerySample:
    """Sample the page views in a batch's first rows, without crawlers and background fetches."""
    sample, by_page = QuerySample(), defaultdict(list)
    for row in range(min(SAMPLED_ROWS, len(requests.lines))):
        if requests.kind.at(row) != columns.VIEW or requests.bot.at(row):
            continue
        if requests.fetch.at(row) not in (None, columns.NAVIGATION):
            continue
        sample.views += 1
        if query := requests.query.at(row):
            page = requests.page.at(row)
            by_page[page].append((requests.client.at(row), _dropped(query, page)))
    for page, views in by_page.items():
        if varying := _page_selecting_parameters(views):
            sample.merged[page] = sum(not varying.isdisjoint(own) for _, own in views)
            sample.named.update(name for _, own in views for name in own if name in varying)
    return sample


def _dropped(query: str, page: str) -> dict[str, str]:
    """The query's parameters that `page` does not keep, apart from tracking and session ones."""
    kept = dict(_PARAMETER.findall(page.partition("?")[2]))
    pairs = _PARAMETER.findall(query)
    return {n: value for n, value in pairs if n not in kept and not _TRACKING_NAME.fullmatch(n)}


def _page_selecting_parameters(views: list[SampledView]) -> set[str]:
    """The parameters that vary between a page's views, if they give it several distinct URLs.

    A parameter whose values no two clients share is taken for a session id or a cache buster,
    unless there is only one client.
    """
    clients = defaultdict(set)
    for client, parameters in views:
        for pair in parameters.items():
            clients[pair].add(client)
    is_alone = len({client for client, _ in views}) == 1
    shared = {name for (name, _), own in clients.items() if len(own) > 1 or is_alone}
    varying = {name for name in shared if len({own.get(name) for _, own in views}) > 1}
    urls = {tuple(map(own.get, varying)) for _, own in views}
    return varying if len(urls) >= _MIN_DISTINCT_URLS else set()
