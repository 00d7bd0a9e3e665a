"""Turns a batch's rows into requests: a client, a host, a page and a kind for each."""

import re
from functools import lru_cache
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.ingest.rows.agents import machine_names
from pipeline.ingest.rows.clients import client_and_host
from pipeline.ingest.rows.columns import Coded, Indexes, first_known
from pipeline.ingest.rows.crawlers import plain_agent
from pipeline.ingest.rows.fetches import fetch_of, subrequest_of
from pipeline.ingest.rows.texts import Texts
from pipeline.ingest.rows.zones import utc_times
from pipeline.ingest.scanner import outcomes
from pipeline.ingest.scanner.batch import LINES, ROW_LINE, ROW_METHOD, ROW_STATUS, Batch
from pipeline.ingest.scanner.requests import GET, POST
from pipeline.ingest.scanner.search import Bytes, Numbers
from pipeline.ingest.urls import ROBOTS_FILE, Url, host_name, read_url
from pipeline.log_formats import fields
from pipeline.settings.ingest import IngestSettings
from pipeline.store import columns

_REDIRECTS = (301, 302, 303, 307, 308)
_MISSING = (404, 410)
_HOST_FIRST = re.compile(r"(?:[\w-]+\.)+[A-Za-z]{2,}(?::\d+)?/|www\.")
_TWICE_ENCODED = re.compile(r"%25(?=[0-9A-Fa-f]{2})")
_SHORT_URL = 300
_NOTHING = (None, "", "-")


class Requests(NamedTuple):
    """`outcomes` and `times` have an entry for each line, the rest for each row."""

    outcomes: Bytes
    times: Numbers
    lines: Indexes
    positions: Numbers
    kind: Coded[str | None]  # None for a row that is not stored
    client: Coded[str]
    agent: Coded[str | None]
    bot: Coded[str | None]
    host: Coded[str | None]
    page: Coded[str]
    referrer_host: Coded[str | None]
    referrer: Coded[str | None]
    query: Coded[str | None]
    status: NDArray[np.int32]
    fetch: Coded[str | None]
    campaign: Coded[str | None]


def requests_of(batch: Batch, settings: IngestSettings, encodes_twice: bool = False) -> Requests:
    texts = Texts(batch, settings.encoding)
    keep, trusted = settings.keep_query, settings.trusted_proxies
    clients = texts.of(fields.WHO, fields.CLIENT, fields.FORWARDED).map(
        lambda logged: client_and_host(logged[0], logged[1], logged[2], trusted)
    )
    targets = texts.of(fields.URL, fields.QUERY)
    urls = targets.map(lambda parts: _target(parts, keep, encodes_twice))
    referrers = texts.of(fields.REFERRER).map(lambda text: _referrer(text[0], keep, encodes_twice))
    agents = texts.of(fields.AGENT).map(
        lambda text: None if text[0] in _NOTHING else plain_agent(text[0] or "")
    )
    known_agents = [agent or "" for agent in agents.values]
    lines = texts.rows[:, ROW_LINE].astype(np.intp)
    line_outcomes = batch.outcomes[: batch.counts[LINES]].copy()
    return Requests(
        kind=_classify(texts, urls, lines, line_outcomes),
        outcomes=line_outcomes,
        times=utc_times(batch, settings.log_timezone),
        lines=lines,
        positions=batch.positions[: len(lines)],
        client=clients.map(itemgetter(0)),
        agent=agents,
        bot=Coded(agents.codes, machine_names(known_agents)) if any(known_agents) else agents,
        host=first_known(
            texts.of(fields.HOST).map(lambda text: host_name(text[0] or "")),
            clients.map(itemgetter(1)),
            urls.map(attrgetter("host")),
        ),
        page=urls.map(attrgetter("page")),
        referrer_host=referrers.map(itemgetter(0)).distinct(),
        referrer=referrers.map(itemgetter(1)),
        query=targets.map(lambda parts: None if parts[1] in _NOTHING else parts[1]),
        status=texts.rows[:, ROW_STATUS],
        fetch=first_known(
            texts.of(fields.SUBREQUEST).map(lambda text: subrequest_of(text[0])),
            urls.map(lambda url: None if url.fetch == columns.BY_SCRIPT else url.fetch),
            texts.of(fields.DESTINATION, fields.PURPOSE, fields.CONTENT_TYPE).map(
                lambda headers: fetch_of(*headers)
            ),
            urls.map(attrgetter("fetch")),
        ),
        campaign=urls.map(attrgetter("campaign")).distinct(),
    )


def _target(parts: tuple[str | None, ...], keep: tuple[str, ...], encodes_twice: bool) -> Url:
    url = parts[0] or ""
    if len(parts) > 1 and parts[1]:
        url = f"{url}?{parts[1].removeprefix('?')}"
    if encodes_twice:
        url = _TWICE_ENCODED.sub("%", url)
    return (_split_remembered if len(url) <= _SHORT_URL else _split)(url, keep)


def _split(url: str, keep: tuple[str, ...]) -> Url:
    # Exports from spreadsheets and analytics tools often leave the scheme out.
    return read_url(f"http://{url}" if _HOST_FIRST.match(url[:_SHORT_URL]) else url, keep)


# Every batch meets much the same pages, and this work holds the GIL.
_split_remembered = lru_cache(maxsize=1 << 15)(_split)


def _referrer(
    text: str | None, keep: tuple[str, ...], encodes_twice: bool
) -> tuple[str | None, str | None]:
    if not text or text == "-":
        return None, None
    url = _target((text,), keep, encodes_twice)
    # Without its query, a frame that embeds a post would pass for the post itself.
    is_usable = (url.host or text.startswith("/")) and url.fetch != columns.FRAME
    return (url.host, url.page) if is_usable else (None, None)


def _classify(
    texts: Texts, urls: Coded[Url], lines: Indexes, line_outcomes: Bytes
) -> Coded[str | None]:
    """Each row's kind. Corrects the outcome of the assets that the scanner let through."""
    method, status = texts.rows[:, ROW_METHOD], texts.rows[:, ROW_STATUS]
    asks_for_asset = urls.map(attrgetter("is_asset")).array(np.bool_)
    is_robots_file = urls.map(lambda url: url.page.partition("?")[0] == ROBOTS_FILE).array(np.bool_)
    is_view = line_outcomes[lines] == outcomes.VIEW
    line_outcomes[lines[is_view & asks_for_asset]] = outcomes.ASSET
    tests = {
        columns.ROBOTS: asks_for_asset & is_robots_file,
        columns.ASSET: asks_for_asset,
        columns.VIEW: is_view,
        columns.REDIRECT: (method == GET) & np.isin(status, _REDIRECTS),
        columns.MISSING: (method == GET) & np.isin(status, _MISSING),
        columns.ERROR: (method == GET) & (status >= 500),
        columns.POST: (method == POST) & (status > 0) & (status < 400),
    }
    codes = np.select(list(tests.values()), list(range(len(tests))), len(tests))
    return Coded(codes, [*tests, None])
