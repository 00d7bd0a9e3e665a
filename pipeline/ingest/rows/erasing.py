"""Keeps what `trodden forget` erased from coming back with a log."""

import numpy as np

from pipeline.ingest.rows.columns import DictColumn
from pipeline.ingest.rows.privacy import keyed_hashes
from pipeline.ingest.rows.requests import RequestBatch
from pipeline.ingest.scanner.outcomes import FORGOTTEN, VIEW
from pipeline.ingest.urls import site_of
from pipeline.store.erasures import Erasures


def without_erased(requests: RequestBatch, erasures: Erasures) -> RequestBatch:
    """Drop the requests of erased visitors and pages, and blank the referrers that name such pages.

    The dropped page views are counted as forgotten.
    """
    if not erasures:
        return requests
    visitors = keyed_hashes(requests.client.values, erasures.key)
    is_erased = np.isin(visitors, np.array(erasures.visitors, np.uint64))[requests.client.codes]
    is_erased |= _on_erased_page(requests.host, requests.page, erasures)
    has_erased_referrer = _on_erased_page(requests.referrer_host, requests.referrer, erasures)

    outcomes, lines = requests.outcomes.copy(), requests.lines[is_erased]
    outcomes[lines[outcomes[lines] == VIEW]] = FORGOTTEN
    return requests._replace(
        outcomes=outcomes,
        kind=requests.kind.blanked(is_erased),
        referrer_host=requests.referrer_host.blanked(has_erased_referrer),
        referrer=requests.referrer.blanked(has_erased_referrer),
    )


def is_erased_page(erasures: Erasures, host: str | None, page: str | None) -> bool:
    return bool(page) and erasures.covers(site_of(host or ""), page or "")


def _on_erased_page(
    hosts: DictColumn[str | None],
    pages: DictColumn[str] | DictColumn[str | None],
    erasures: Erasures,
) -> np.ndarray:
    """Whether each row's host and page are erased. Each distinct pair is tested once."""
    if not erasures.patterns:
        return np.zeros(len(pages.codes), np.bool_)
    used, codes = np.unique(hosts.codes * len(pages.values) + pages.codes, return_inverse=True)
    pairs = (divmod(pair, len(pages.values)) for pair in used.tolist())
    covered = [
        is_erased_page(erasures, hosts.values[host], pages.values[page]) for host, page in pairs
    ]
    return np.array(covered, np.bool_)[codes]
