"""Loads one shard's requests from the view files, and puts them in order."""

from pathlib import Path

import numpy as np

from miners._core.arrays import group_bounds, sort_order
from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Numbers, look_up
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.requests import codes
from pipeline.sessions.requests.model import NONE, VISIT_GAP, Clients, ShardRequests
from pipeline.sessions.shards import ShardPlan, open_shard, read_spill
from pipeline.sessions.urls.numbering import OTHER_SITE, UNKNOWN_SITE, UNNAMED, PageTable, UrlIndex

CLIENTS = "SELECT client AS key, address, subnet, network, bot, has_agent FROM viewers"

REQUESTS = f"""
SELECT number AS client, micros, source_rank, position,
       if(kind = 'asset' AND status >= 400, {codes.FAILED_ASSET},
          list_position({codes.KINDS}, kind) - 1)::TINYINT AS kind,
       coalesce(list_position({list(codes.FETCH_ROLES)[1:]}, "fetch"), 0)::TINYINT AS "fetch",
       coalesce(own.id, {UNNAMED}) AS page,
       coalesce(linking.id, if(referrer IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS referrer,
       coalesce(own.site, {OTHER_SITE})::SMALLINT AS site,
       coalesce(if(referrer = '/', linking.site, NULL), {UNKNOWN_SITE})::SMALLINT AS origin,
       coalesce(echoing.id, if(echo_host IS NULL, {NO_REFERRER}, {OTHER_REFERRER})) AS echo
FROM hits JOIN viewers USING (client) JOIN source_ranks USING (source_id)
LEFT JOIN (FROM urls WHERE NOT is_referrer) own
    ON own.host = hits.host AND own.page = if(kind = 'asset', '', hits.page)
LEFT JOIN (FROM urls WHERE is_referrer) linking
    ON linking.host = referrer_host AND linking.page = referrer
LEFT JOIN (FROM urls WHERE is_referrer) echoing
    ON echoing.host = echo_host AND echoing.page = hits.page
WHERE kind IN {codes.KINDS}
"""


def load_requests(plan: ShardPlan, urls: UrlIndex, shard: int, client_file: Path) -> ShardRequests:
    """Read the shard's requests, with URLs as page numbers. `client_file` comes from pass 1."""
    with open_shard(plan, shard) as db:
        db.register("source_ranks", plan.source_ranks)
        db.register("urls", urls.table)
        db.register("viewers", read_spill(client_file))
        rows = db.execute(REQUESTS).fetchnumpy()
        clients = db.execute(CLIENTS).fetchnumpy()
    rows = _sorted_rows(_with_folded_assets(rows))
    site, origin = rows.pop("site"), rows.pop("origin")
    requests = ShardRequests(clients=Clients(**clients), **rows)
    site = np.where(site == UNKNOWN_SITE, look_up(urls.pages.sites + 1, requests.page) - 1, site)
    _resolve_origins(requests, urls.pages, site, origin)
    return requests


def _with_folded_assets(rows: dict[str, Numbers]) -> dict[str, Numbers]:
    """Add a row for each asset request that ingest folded into its page's row, as `echo_host`."""
    echo = rows.pop("echo")
    views = np.flatnonzero(echo != NO_REFERRER)
    own = {"kind": codes.ASSET, "fetch": codes.UNMARKED, "page": UNNAMED, "origin": UNKNOWN_SITE}
    assets = {name: column[views] for name, column in rows.items()} | {"referrer": echo[views]}
    for name, value in own.items():
        assets[name][:] = value
    return {name: np.concatenate([column, assets[name]]) for name, column in rows.items()}


def _sorted_rows(rows: dict[str, Numbers]) -> dict[str, Numbers]:
    """Sort the rows by client, time and line, and drop assets that repeat within a second.

    Which asset rows a second has depends on how ingest cut the log into batches, so only the pages
    that they name may affect results. They are put after that second's pages, which a server may
    log late.
    """
    is_asset = rows["kind"] >= codes.ASSET
    micros = np.where(is_asset, rows["micros"] // SECOND * SECOND + SECOND - 1, rows["micros"])
    # Assets with the same referrer, outcome and prerender flag share a key; one a second is kept.
    signature = (rows["referrer"].astype(np.int64) - OTHER_REFERRER) * (codes.FAILED_ASSET + 1)
    signature = 2 * (signature + rows["kind"]) + (rows["fetch"] == codes.PRERENDER)
    alike = np.where(is_asset, signature, 0)
    order = _sort_order(rows["client"], micros, alike, rows["source_rank"], rows["position"])
    is_new = [np.diff(key[order], prepend=NONE) != 0 for key in (alike, micros, rows["client"])]
    order = order[np.any(is_new, axis=0) | ~is_asset[order]]

    rows = {name: column[order] for name, column in rows.items()}
    # An asset takes the time of the request before it, if that was in the same second.
    is_asset, micros = is_asset[order], rows["micros"]
    micros[is_asset] -= micros[is_asset] % SECOND
    starts_second = np.diff(micros // SECOND, prepend=NONE) != 0
    starts_second |= np.diff(rows["client"], prepend=NONE) != 0
    sets_time = np.where(~is_asset | starts_second, np.arange(len(order)), 0)
    return rows | {"micros": micros[np.maximum.accumulate(sets_time)]}


def _sort_order(client: Numbers, micros: Numbers, *others: Numbers) -> Numbers:
    """The order that sorts by client, time and the other keys. Only near ties need `lexsort`."""
    # Half seconds tell a view from its assets, and leave bits for the client in one sort key.
    ticks = (micros - micros.min(initial=np.iinfo(np.int64).max)) // (SECOND // 2)
    order = sort_order(client, ticks)
    sizes = np.diff(group_bounds(client[order], ticks[order]))
    is_tied = np.repeat(sizes > 1, sizes)
    tied = order[is_tied]
    order[is_tied] = tied[np.lexsort([key[tied] for key in (client, micros, *others)][::-1])]
    return order


def _resolve_origins(
    requests: ShardRequests, pages: PageTable, site: Numbers, origin: Numbers
) -> None:
    """Replace, in place, the referrers that are only another own site's origin.

    From one host to another, browsers send just `https://host/`, whatever the page. The real
    referrer is taken to be the page that the client last asked for on that host.
    """
    crosses = (origin != UNKNOWN_SITE) & (site != UNKNOWN_SITE) & (site != origin)
    # Where several sites share a log that names no host, a missing page could be on any.
    may_cross = (origin != UNKNOWN_SITE) & (site == UNKNOWN_SITE) & (requests.kind == codes.MISSING)
    may_cross &= pages.sites.max(initial=0) > 0
    if not (crosses | may_cross).any():
        return
    is_page, zeros = requests.asks_for_page(pages.roles), np.zeros(len(requests), np.int32)
    there = requests.latest(is_page, site, origin)
    maybe_there = requests.latest(is_page & (site == UNKNOWN_SITE), zeros, zeros)
    parent = np.maximum(there, maybe_there)
    is_known = (requests.time_since(parent) <= VISIT_GAP) & (requests.kind < codes.ASSET)
    requests.referrer[crosses] = np.where(is_known, requests.page[parent], OTHER_REFERRER)[crosses]
    requests.referrer[may_cross & (requests.page[parent] != requests.referrer)] = OTHER_REFERRER
