"""Names and numbers every URL in the window, applying the page rules once to each.

Later passes work on the numbers alone. Every named URL is called a page here, until
steps/background.py has decided which really are.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline.ingest.urls import is_asset
from pipeline.sessions.model import OTHER_REFERRER
from pipeline.sessions.pages import page_matcher, path_of
from pipeline.sessions.urls.collecting import ShardUrls
from pipeline.sessions.urls.hosts import OwnHosts
from pipeline.sessions.urls.roles import Role, is_sought_by_scanners, known_role
from pipeline.store.arrays import arrow_numbers
from pipeline.store.database import Connection

# Codes in place of a page's number. Assets, and the missing pages of scanners, are UNNAMED.
EXCLUDED, OTHER_SITE, UNNAMED = -1, -2, -3
UNKNOWN_SITE = -1

# Referrers come last, so that it is known by then which pages were viewed.
OWN_URLS = """
SELECT host, page, is_referrer, sum(views)::BIGINT AS views,
       2 * sum(as_folder) > sum(views) AS is_folder
FROM found
WHERE NOT is_referrer OR regexp_replace(host, '^www\\.', '') IN (SELECT unnest($sites))
GROUP BY ALL ORDER BY is_referrer, views, host, page
"""


@dataclass(frozen=True)
class PageTable:
    """What is known of each page before behaviour is considered, indexed by page number."""

    names: list[str]
    sites: NDArray[np.int16]  # an index into `OwnHosts.separate_sites`, or UNKNOWN_SITE
    roles: NDArray[np.int8]  # a `Role`, going by the path alone
    is_always_page: NDArray[np.bool_]  # matches the setting `always_pages`
    is_sought_by_scanners: NDArray[np.bool_]
    is_viewable: NDArray[np.bool_]  # was viewed, or is known only as a referrer
    is_folder: NDArray[np.bool_]  # was mostly viewed with a closing slash

    def __len__(self) -> int:
        return len(self.names)


class UrlIndex(NamedTuple):
    """Maps logged URLs to page numbers.

    `table` has a row for each host, page and is_referrer, with the page's `id` and its `site`.
    """

    pages: PageTable
    table: pa.Table


def number_urls(db: Connection, hosts: OwnHosts, shards: list[ShardUrls]) -> UrlIndex:
    """Number the URLs of all shards. A referrer on another site gets no row in the index."""
    db.register("found", pa.concat_tables(shard.urls for shard in shards))
    own = {"sites": [*hosts.namer.sites, ""]}
    table: pa.Table = db.sql(OWN_URLS, params=own).to_arrow_table()
    db.unregister("found")
    numberer = _PageNumberer(hosts)
    columns = (column.to_pylist() for column in table.columns)
    ids = np.fromiter(map(numberer.page_number, *columns), np.int32)
    sites = np.fromiter(map(numberer.site_number, table["host"].to_pylist()), np.int16)
    table = table.append_column("id", arrow_numbers(ids))
    return UrlIndex(numberer.pages(), table.append_column("site", arrow_numbers(sites)))


class _PageNumberer:
    """Hands out page numbers, and gathers what `PageTable` needs, one URL at a time."""

    def __init__(self, hosts: OwnHosts) -> None:
        self._hosts = hosts
        self._ids: dict[str, int] = {}
        self._sites: dict[int, int] = {}
        self._site_numbers = {"": UNKNOWN_SITE}
        self._viewable: set[int] = set()
        self._folders: set[int] = set()

    def site_number(self, host: str) -> int:
        if host not in self._site_numbers:
            is_ours = self._hosts.namer.is_internal(host)
            self._site_numbers[host] = self._hosts.number_of(host) if is_ours else OTHER_SITE
        return self._site_numbers[host]

    def page_number(
        self, host: str, page: str, is_referrer: bool, views: int, is_folder: bool
    ) -> int:
        """The URL's page number, or a negative code. Referrers must come after requested URLs."""
        namer = self._hosts.namer
        if host and not namer.is_internal(host):
            return OTHER_SITE
        if not page:
            return UNNAMED
        if (name := namer.name(host, page)) is None:
            return OTHER_REFERRER if is_referrer else EXCLUDED
        is_new = name not in self._ids
        # A style sheet is the referrer of its fonts.
        if is_referrer and self._ids.get(name) not in self._viewable and is_asset(page):
            return OTHER_REFERRER
        number = self._ids.setdefault(name, len(self._ids))
        if (views and not is_referrer) or (is_referrer and is_new):
            self._viewable.add(number)
        if is_folder and not is_referrer:
            self._folders.add(number)
        # In a log without hosts, a page is on the site that most referrers put it on: that row
        # comes last, and so wins. A referrer "/" says nothing, since every site has a home page.
        if host and (page != "/" or not is_referrer):
            self._sites[number] = self.site_number(host)
        return number

    def pages(self) -> PageTable:
        names, settings = list(self._ids), self._hosts.namer.settings
        sites = np.full(len(names), UNKNOWN_SITE, np.int16)
        sites[list(self._sites)] = list(self._sites.values())
        is_viewable, is_folder = np.zeros((2, len(names)), np.bool_)
        is_viewable[list(self._viewable)] = is_folder[list(self._folders)] = True
        always = page_matcher(settings.always_pages, fold_case=settings.fold_case).fullmatch
        is_always_page = np.zeros(len(names), np.bool_)
        if settings.always_pages:
            is_always_page[:] = [bool(always(name) or always(path_of(name))) for name in names]
        roles = np.fromiter((known_role(path_of(name)) for name in names), np.int8)
        roles[is_always_page] = Role.PAGE
        is_sought = roles == Role.PROBE
        for page in np.flatnonzero(~is_viewable & ~is_always_page).tolist():
            is_sought[page] = is_sought_by_scanners(path_of(names[page]))
        return PageTable(names, sites, roles, is_always_page, is_sought, is_viewable, is_folder)
