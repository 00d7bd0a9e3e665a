"""One shard's requests as arrays, in order of client and time."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from miners._kernel import kernel
from pipeline.sessions.known_addresses import Role
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.places import OTHER_SITE, UNKNOWN_SITE, UNNAMED, Pages, Places
from pipeline.sessions.shards import ShardPlan, open_shard, take_up
from pipeline.store import columns

Flags = NDArray[np.bool_]
Numbers = NDArray[Any]

SECOND = 1_000_000
# What a page asks for by itself follows it within this time, and no person is as quick.
AT_ONCE = 2 * SECOND
# After this long, a request no longer follows from the one before it.
VISIT_GAP = 1800 * SECOND
NONE = -1  # in place of a row's number

_KINDS = [
    columns.VIEW,
    columns.REDIRECT,
    columns.MISSING,
    columns.POST,
    columns.ROBOTS,
    columns.ASSET,
]
VIEW, REDIRECT, MISSING, POST, ROBOTS, ASSET, FAILED_ASSET = range(len(_KINDS) + 1)
# What each value of the store's `fetch` makes of a request for an address that may be a page.
_FETCH_ROLES = {
    None: Role.PAGE,
    columns.NAVIGATION: Role.PAGE,
    columns.BY_SCRIPT: Role.PAGE,
    columns.PREFETCH: Role.PAGE,
    columns.PRERENDER: Role.PREFETCH,
    columns.FRAME: Role.FRAME,
    columns.FEED: Role.FEED,
    columns.DATA: Role.API,
    columns.SUBREQUEST: Role.SUBREQUEST,
}
UNMARKED, NAVIGATION, BY_SCRIPT, PREFETCH, PRERENDER = range(5)

CLIENTS = "SELECT client AS key, address, subnet, network, bot, has_agent FROM viewers"

REQUESTS = f"""
SELECT number AS client, micros, source_rank, position,
       if(kind = 'asset' AND status >= 400, {FAILED_ASSET},
          list_position({_KINDS}, kind) - 1)::TINYINT AS kind,
       coalesce(list_position({list(_FETCH_ROLES)[1:]}, "fetch"), 0)::TINYINT AS "fetch",
       coalesce(own.id, {UNNAMED}) AS page,
       coalesce(linking.id, if(referrer IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS referrer,
       coalesce(own.site, {OTHER_SITE})::SMALLINT AS site,
       coalesce(if(referrer = '/', linking.site, NULL), {UNKNOWN_SITE})::SMALLINT AS origin,
       coalesce(echoing.id, if(echo_host IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS echo
FROM hits JOIN viewers USING (client)
LEFT JOIN (FROM places WHERE NOT is_referrer) own
    ON own.host = hits.host AND own.page = if(kind = 'asset', '', hits.page)
LEFT JOIN (FROM places WHERE is_referrer) linking
    ON linking.host = referrer_host AND linking.page = referrer
LEFT JOIN (FROM places WHERE is_referrer) echoing
    ON echoing.host = echo_host AND echoing.page = hits.page
WHERE kind IN {_KINDS}
"""


@dataclass(frozen=True, kw_only=True)
class Clients:
    """A client is one address with one agent. They are in order of address."""

    key: Numbers  # a hash of both
    address: Numbers
    subnet: Numbers  # the address; for IPv6, its /64
    network: Numbers  # text, as in the store, or empty
    bot: Numbers  # the name that it declares, or empty
    has_agent: Flags

    def __len__(self) -> int:
        return len(self.address)


@dataclass(frozen=True, kw_only=True)
class Requests:
    """All stored requests of the clients that asked for a page. Pages index `Pages`."""

    clients: Clients
    client: Numbers
    micros: Numbers
    source_rank: Numbers
    position: Numbers
    kind: Numbers
    fetch: Numbers
    page: Numbers
    referrer: Numbers

    def __len__(self) -> int:
        return len(self.client)

    @property
    def is_undeclared(self) -> Flags:
        return (self.clients.bot == "")[self.client]

    @property
    def open_page(self) -> Numbers:
        """The page of ours that each request shows to be open, or a negative number.

        A page that is its own referrer tells nothing, and a prerendered one may never be shown.
        """
        tells = (self.referrer != self.page) & (self.fetch != PRERENDER)
        return np.where(tells, self.referrer, np.int32(NO_REFERRER))

    def roles(self, of_pages: Numbers) -> Numbers:
        """What each request for a named address was: by its headers, or else by that address."""
        marked = np.array(list(_FETCH_ROLES.values()), np.int8)[self.fetch]
        return np.where(marked != Role.PAGE, marked, look_up(of_pages, self.page))

    def asks_for_page(self, roles_of_pages: Numbers) -> Flags:
        """Views and prefetches alike."""
        return (self.kind == VIEW) & (self.page >= 0) & (self.roles(roles_of_pages) == Role.PAGE)

    def latest(self, among: Flags, keys: Numbers, wanted: Numbers) -> Numbers:
        """For each row, its client's latest earlier row `among` these whose key it wants, or NONE.

        Negative keys match nothing.
        """
        offered = np.where(among, keys, NONE).astype(np.int32)
        found = np.empty(len(self), np.int32)
        last_row = np.full(int(offered.max(initial=0)) + 1, NONE, np.int32)
        _find_latest(self.client, offered, wanted.astype(np.int32), last_row, found)
        return found

    def wait_since(self, rows: Numbers) -> Numbers:
        """Microseconds from each of these rows to the one in its place; endless from NONE."""
        return np.where(rows == NONE, np.iinfo(np.int64).max, self.micros - self.micros[rows])

    def pointed_at(self, rows: Numbers) -> Flags:
        """Flags the rows whose numbers these are."""
        flags = np.zeros(len(self), np.bool_)
        flags[rows[rows != NONE]] = True
        return flags

    def sample(self, thinning: int) -> "Requests":
        """All requests of one client in so many, chosen by the second of its first."""
        is_first = np.diff(self.client, prepend=NONE) != 0
        seconds = self.micros[is_first] // SECOND
        # A prime, so that no crawler's timetable falls in with the sample.
        rows = (seconds % 1009 % thinning == 0)[self.client]
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "clients"}
        return Requests(clients=self.clients, **arrays)

    def clients_with(self, rows: Flags) -> Flags:
        return np.bincount(self.client[rows], minlength=len(self.clients)) > 0


def look_up(table: Numbers, pages: Numbers) -> Numbers:
    """Each page's entry, and zero for the negative numbers that stand for no page."""
    return np.append(table, table.dtype.type(0))[np.maximum(pages, -1)]


def distinct(values: Numbers) -> Numbers:
    """Several times quicker than `np.unique`, which hashes numbers where it need not sort them."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]


def load_requests(plan: ShardPlan, places: Places, shard: int, viewers: Path) -> Requests:
    with open_shard(plan, shard) as db:
        db.register("places", places.table)
        db.register("viewers", take_up(viewers))
        rows = db.execute(REQUESTS).fetchnumpy()
        clients = db.execute(CLIENTS).fetchnumpy()
    rows = _in_order(_with_echoes(rows))
    site, origin = rows.pop("site"), rows.pop("origin")
    requests = Requests(clients=Clients(**clients), **rows)
    site = np.where(site == UNKNOWN_SITE, look_up(places.pages.sites + 1, requests.page) - 1, site)
    _resolve_origins(requests, places.pages, site, origin)
    return requests


def _with_echoes(rows: dict[str, Numbers]) -> dict[str, Numbers]:
    """Gives back their rows to the assets that ingest noted on their pages'."""
    echo = rows.pop("echo")
    views = np.flatnonzero(echo != NO_REFERRER)
    own = {"kind": ASSET, "fetch": UNMARKED, "page": UNNAMED, "origin": UNKNOWN_SITE}
    assets = {name: column[views] for name, column in rows.items()} | {"referrer": echo[views]}
    for name, value in own.items():
        assets[name][:] = value
    return {name: np.concatenate([column, assets[name]]) for name, column in rows.items()}


def _in_order(rows: dict[str, Numbers]) -> dict[str, Numbers]:
    """By client, time and line.

    How ingest cut a log into batches decides which rows of assets there are within a second, so
    all that counts is which pages they name. They come after that second's pages, which a server
    may log late.
    """
    is_asset = rows["kind"] >= ASSET
    micros = np.where(is_asset, rows["micros"] // SECOND * SECOND + SECOND - 1, rows["micros"])
    sort = 2 * rows["kind"] + (rows["fetch"] == PRERENDER)
    alike = np.where(is_asset, (rows["referrer"] - OTHER_REFERRER) * np.int64(16) + sort, 0)
    order = np.lexsort((rows["position"], rows["source_rank"], alike, micros, rows["client"]))
    is_new = [np.diff(key[order], prepend=NONE) != 0 for key in (alike, micros, rows["client"])]
    order = order[np.any(is_new, axis=0) | ~is_asset[order]]

    rows = {name: column[order] for name, column in rows.items()}
    # An asset takes the time of the request before it, if that was in the same second.
    is_asset, micros = is_asset[order], rows["micros"]
    micros[is_asset] -= micros[is_asset] % SECOND
    starts_second = (np.diff(micros // SECOND, prepend=NONE) != 0) | (
        np.diff(rows["client"], prepend=NONE) != 0
    )
    sets_time = np.where(~is_asset | starts_second, np.arange(len(order)), 0)
    return rows | {"micros": micros[np.maximum.accumulate(sets_time)]}


def _resolve_origins(requests: Requests, pages: Pages, site: Numbers, origin: Numbers) -> None:
    """From one host to another, browsers send only `https://host/`: some page there.

    It is taken to be the one that the client last asked for there.
    """
    crosses = (origin != UNKNOWN_SITE) & (site != UNKNOWN_SITE) & (site != origin)
    # Where several sites share a log that names no host, a missing page could be on any.
    may_cross = (origin != UNKNOWN_SITE) & (site == UNKNOWN_SITE) & (requests.kind == MISSING)
    may_cross &= pages.sites.max(initial=0) > 0
    if not (crosses | may_cross).any():
        return
    is_page, zeros = requests.asks_for_page(pages.roles), np.zeros(len(requests), np.int32)
    there = requests.latest(is_page, site, origin)
    maybe_there = requests.latest(is_page & (site == UNKNOWN_SITE), zeros, zeros)
    source = np.maximum(there, maybe_there)
    is_known = (requests.wait_since(source) <= VISIT_GAP) & (requests.kind < ASSET)
    requests.referrer[crosses] = np.where(is_known, requests.page[source], OTHER_REFERRER)[crosses]
    requests.referrer[may_cross & (requests.page[source] != requests.referrer)] = OTHER_REFERRER


@kernel
def _find_latest(
    client: Numbers, offered: Numbers, wanted: Numbers, last_row: Numbers, found: Numbers
) -> None:
    for row in range(len(client)):
        earlier = last_row[wanted[row]] if 0 <= wanted[row] < len(last_row) else NONE
        found[row] = earlier if earlier != NONE and client[earlier] == client[row] else NONE
        if offered[row] >= 0:
            last_row[offered[row]] = row
