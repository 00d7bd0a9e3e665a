"""Saves rows by noting a page's assets on the row of the page view itself.

An *echo* is a request for an asset that comes from the same client in the same second as a page
view, with that page as its referrer. It shows that a browser loaded the page. It gets no row: the
host in its referrer is stored as the view's `echo_host`.
"""

import numpy as np

from miners._core.arrays import sort_order
from pipeline.ingest.rows.columns import DictColumn
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.runtime.clock import SECOND
from pipeline.store import columns


def fold_echoes(requests: RequestBatch) -> tuple[DictColumn[str | None], DictColumn[str | None]]:
    """Return each row's kind, with None for an echo, and each row's `echo_host`.

    An asset is compared only with its client's latest page view before it in the batch.
    """
    kind, host = requests.kind, requests.referrer_host
    is_view = kind.map(lambda name: name == columns.VIEW).array(np.bool_)
    may_fold = kind.map(lambda name: name == columns.ASSET).array(np.bool_)
    may_fold &= host.map(bool).array(np.bool_) & (requests.status < 400)
    may_fold &= requests.fetch.map(lambda fetch: fetch != columns.PRERENDER).array(np.bool_)

    by_client = sort_order(requests.client.codes)
    places = np.arange(len(by_client))
    view_before = by_client[np.maximum.accumulate(np.where(is_view[by_client], places, 0))]
    assets, views = by_client[may_fold[by_client]], view_before[may_fold[by_client]]

    numbers: dict[str | None, int] = {}
    pages, referrers, hosts = (
        np.array([numbers.setdefault(text, len(numbers)) for text in own.values], int)[own.codes]
        for own in (requests.page, requests.referrer, requests.host)
    )
    fits = is_view[views] & (pages[views] == referrers[assets])
    seconds = requests.times[requests.lines] // SECOND
    for column in (requests.client.codes, requests.agent.codes, hosts, seconds):
        fits &= column[views] == column[assets]

    is_folded, echoes = np.zeros_like(is_view), np.full(len(is_view), len(host.values))
    is_folded[assets[fits]] = True
    echoes[views[fits]] = host.codes[assets[fits]]
    return kind.blanked(is_folded), DictColumn(echoes, [*host.values, None])
