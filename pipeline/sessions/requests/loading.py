"""Loads one shard's requests from the view files, and puts them in order."""

from pathlib import Path

import numpy as np

from miners._core.arrays import group_bounds, sort_order
from pipeline.sessions.arrays import Numbers, look_up
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.requests.codes import (
    ASSET,
    FAILED_ASSET,
    FETCH_ROLES,
    KINDS,
    MISSING,
    PRERENDER,
    UNMARKED,
)
from pipeline.sessions.requests.model import NONE, SECOND, VISIT_GAP, Clients, Requests
from pipeline.sessions.shards import ShardPlan, open_shard, take_up
from pipeline.sessions.urls.numbering import OTHER_SITE, UNKNOWN_SITE, UNNAMED, Pages, Places

CLIENTS = "SELECT client AS key, address, subnet, network, bot, has_agent FROM viewers"

REQUESTS = f"""
SELECT number AS client, micros, source_rank, position,
       if(kind = 'asset' AND status >= 400, {FAILED_ASSET},
          list_position({KINDS}, kind) - 1)::TINYINT AS kind,
       coalesce(list_position({list(FETCH_ROLES)[1:]}, "fetch"), 0)::TINYINT AS "fetch",
       coalesce(own.id, {UNNAMED}) AS page,
       coalesce(linking.id, if(referrer IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS referrer,
       coalesce(own.site, {OTHER_SITE})::SMALLINT AS site,
       coalesce(if(referrer = '/', linking.site, NULL), {UNKNOWN_SITE})::SMALLINT AS origin,
       coalesce(echoing.id, if(echo_host IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS echo
FROM hits JOIN viewers USING (client) JOIN source_ranks USING (source_id)
LEFT JOIN (FROM places WHERE NOT is_referrer) own
    ON own.host = hits.host AND own.page = if(kind = 'asset', '', hits.page)
LEFT JOIN (FROM places WHERE is_referrer) linking
    ON linking.host = referrer_host AND linking.page = referrer
LEFT JOIN (FROM places WHERE is_referrer) echoing
    ON echoing.host = echo_host AND echoing.page = hits.page
WHERE kind IN {KINDS}
"""


def load_requests(plan: ShardPlan, places: Places, shard: int, viewers: Path) -> Requests:
    with open_shard(plan, shard) as db:
        db.register("source_ranks", plan.source_ranks)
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
    # Assets that say the same get the same number, and only one of them a second is kept.
    message = (rows["referrer"].astype(np.int64) - OTHER_REFERRER) * (FAILED_ASSET + 1)
    message = 2 * (message + rows["kind"]) + (rows["fetch"] == PRERENDER)
    alike = np.where(is_asset, message, 0)
    order = _sort_order(rows["client"], micros, alike, rows["source_rank"], rows["position"])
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


def _sort_order(client: Numbers, micros: Numbers, *others: Numbers) -> Numbers:
    """By client, time and the other keys. Only near ties need the slow sort by all of them."""
    # Half seconds tell a view from its assets, and leave bits for the client in one sort key.
    ticks = (micros - micros.min(initial=np.iinfo(np.int64).max)) // (SECOND // 2)
    order = sort_order(client, ticks)
    sizes = np.diff(group_bounds(client[order], ticks[order]))
    is_tied = np.repeat(sizes > 1, sizes)
    tied = order[is_tied]
    order[is_tied] = tied[np.lexsort([key[tied] for key in (client, micros, *others)][::-1])]
    return order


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
