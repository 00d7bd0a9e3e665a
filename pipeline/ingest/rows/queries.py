"""A sample that shows whether a site tells its pages apart by parameters that were dropped."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pipeline.ingest.rows.requests import Requests
from pipeline.store import columns

SAMPLED_ROWS = 2000
_PARAMETER = re.compile(r"(?:^|&)([A-Za-z_][\w\[\]-]{0,39})=([^&]*)", re.ASCII)
_NAMES_NO_PAGE = re.compile(
    r"utm_\w+|\w*clid|[gw]braid|gad_\w+|mc_\w+|_\w*|ref|srsltid|igshid"
    r"|\w*sess\w*|sid|cfid|oscsid|zenid|\w*token|\w*nonce",
    re.IGNORECASE,
)
_MIN_ADDRESSES = 3

View = tuple[str, dict[str, str]]  # a client, and the parameters that were dropped


@dataclass
class QuerySample:
    """`merged` counts each page's views that have a varying parameter; `named`, by parameter."""

    views: int = 0
    merged: Counter[str] = field(default_factory=Counter)
    named: Counter[str] = field(default_factory=Counter)

    def extend(self, other: "QuerySample") -> None:
        self.views += other.views
        self.merged += other.merged
        self.named += other.named


def sample_queries(requests: Requests) -> QuerySample:
    """Of the first page views in a batch that no declared machine made."""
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
        if varying := _choosing_parameters(views):
            sample.merged[page] = sum(not varying.isdisjoint(own) for _, own in views)
            sample.named.update(name for _, own in views for name in own if name in varying)
    return sample


def _dropped(query: str, page: str) -> dict[str, str]:
    kept = dict(_PARAMETER.findall(page.partition("?")[2]))
    pairs = _PARAMETER.findall(query)
    return {n: value for n, value in pairs if n not in kept and not _NAMES_NO_PAGE.fullmatch(n)}


def _choosing_parameters(views: list[View]) -> set[str]:
    """Those that differ between a page's views, if they make it several addresses.

    A parameter whose values no two clients share is a session id or a cache buster.
    """
    clients = defaultdict(set)
    for client, parameters in views:
        for pair in parameters.items():
            clients[pair].add(client)
    is_alone = len({client for client, _ in views}) == 1
    shared = {name for (name, _), own in clients.items() if len(own) > 1 or is_alone}
    varying = {name for name in shared if len({own.get(name) for _, own in views}) > 1}
    addresses = {tuple(map(own.get, varying)) for _, own in views}
    return varying if len(addresses) >= _MIN_ADDRESSES else set()
