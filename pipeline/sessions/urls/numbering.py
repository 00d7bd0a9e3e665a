"""Numbers every address in the window, so that the page rules are applied once for each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline.ingest.urls import is_asset
from pipeline.sessions.model import OTHER_REFERRER
from pipeline.sessions.pages import page_matcher, path_of
from pipeline.sessions.urls.collecting import ShardSurvey
from pipeline.sessions.urls.hosts import Hosts
from pipeline.sessions.urls.roles import Role, is_sought_by_scanners, known_role
from pipeline.store.arrays import arrow_numbers
from pipeline.store.database import Connection

# In place of a page's number.
EXCLUDED, OTHER_SITE, UNNAMED = -1, -2, -3
UNKNOWN_SITE = -1

# Referrers come last, so that it is known by then which pages were viewed.
OWN_PLACES = """
SELECT host, page, is_referrer, sum(views)::BIGINT AS views FROM found
WHERE NOT is_referrer OR regexp_replace(host, '^www\\.', '') IN (SELECT unnest($sites))
GROUP BY ALL ORDER BY is_referrer, views, host, page
"""


@dataclass(frozen=True)
class Pages:
    """What is known of each address from its name. The arrays are indexed like `names`."""

    names: list[str]
    sites: NDArray[np.int16]  # a place in `Hosts.distinct`, or UNKNOWN_SITE
    roles: NDArray[np.int8]
    is_vouched_for: NDArray[np.bool_]  # by `always_pages`
    is_sought_by_scanners: NDArray[np.bool_]
    is_showable: NDArray[np.bool_]  # not an address that only ever failed or redirected

    def __len__(self) -> int:
        return len(self.names)


class Places(NamedTuple):
    """`table` has a row for each host, page and is_referrer, with its `id` and its `site`."""

    pages: Pages
    table: pa.Table


def name_places(db: Connection, hosts: Hosts, shards: list[ShardSurvey]) -> Places:
    db.register("found", pa.concat_tables(shard.places for shard in shards))
    own = {"sites": [*hosts.namer.sites, ""]}
    table: pa.Table = db.sql(OWN_PLACES, params=own).to_arrow_table()
    db.unregister("found")
    naming = _Naming(hosts)
    columns = (column.to_pylist() for column in table.columns)
    ids = np.fromiter(map(naming.identify, *columns), np.int32)
    sites = np.fromiter(map(naming.site_number, table["host"].to_pylist()), np.int16)
    table = table.append_column("id", arrow_numbers(ids))
    return Places(naming.pages(), table.append_column("site", arrow_numbers(sites)))


class _Naming:
    def __init__(self, hosts: Hosts) -> None:
        self._hosts = hosts
        self._ids: dict[str, int] = {}
        self._sites: dict[int, int] = {}
        self._site_numbers = {"": UNKNOWN_SITE}
        self._showable: set[int] = set()

    def site_number(self, host: str) -> int:
        if host not in self._site_numbers:
            is_ours = self._hosts.namer.is_internal(host)
            self._site_numbers[host] = self._hosts.number_of(host) if is_ours else OTHER_SITE
        return self._site_numbers[host]

    def identify(self, host: str, page: str, is_referrer: bool, views: int) -> int:
        namer = self._hosts.namer
        if host and not namer.is_internal(host):
            return OTHER_SITE
        if not page:
            return UNNAMED
        if (name := namer.name(host, page)) is None:
            return OTHER_REFERRER if is_referrer else EXCLUDED
        is_new = name not in self._ids
        # A style sheet is the referrer of its fonts.
        if is_referrer and self._ids.get(name) not in self._showable and is_asset(page):
            return OTHER_REFERRER
        number = self._ids.setdefault(name, len(self._ids))
        if (views and not is_referrer) or (is_referrer and is_new):
            self._showable.add(number)
        # In a log without hosts, a page is on the site that most referrers put it on. That comes
        # last, and so stays. Every site has a home page.
        if host and (page != "/" or not is_referrer):
            self._sites[number] = self.site_number(host)
        return number

    def pages(self) -> Pages:
        names, settings = list(self._ids), self._hosts.namer.settings
        sites = np.full(len(names), UNKNOWN_SITE, np.int16)
        sites[list(self._sites)] = list(self._sites.values())
        is_showable = np.zeros(len(names), np.bool_)
        is_showable[list(self._showable)] = True
        always = page_matcher(settings.always_pages, fold_case=settings.fold_case).fullmatch
        is_vouched_for = np.zeros(len(names), np.bool_)
        if settings.always_pages:
            is_vouched_for[:] = [bool(always(name) or always(path_of(name))) for name in names]
        roles = np.fromiter((known_role(path_of(name)) for name in names), np.int8)
        roles[is_vouched_for] = Role.PAGE
        is_sought = roles == Role.PROBE
        for page in np.flatnonzero(~is_showable & ~is_vouched_for).tolist():
            is_sought[page] = is_sought_by_scanners(path_of(names[page]))
        return Pages(names, sites, roles, is_vouched_for, is_sought, is_showable)
