"""Most assets come in the same second as their page. That is noted on the page's own row."""

import numpy as np

from miners._core.arrays import sort_order
from pipeline.ingest.rows.columns import Coded
from pipeline.ingest.rows.requests import Requests
from pipeline.ingest.scanner.batching import SECOND
from pipeline.store import columns


def fold_echoes(requests: Requests) -> tuple[Coded[str | None], Coded[str | None]]:
    """Each row's kind, which is None for such an asset; and each row's `echo_host`."""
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
    return kind.blanked(is_folded), Coded(echoes, [*host.values, None])
