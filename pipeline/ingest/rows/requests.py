"""Turns a batch's rows into requests, each with a client, a host, a page and a kind."""

import re
from collections import Counter
from functools import lru_cache
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.ingest.rows.agents import machine_names
from pipeline.ingest.rows.clients import client_and_host
from pipeline.ingest.rows.columns import DictColumn, IndexArray, coalesce
from pipeline.ingest.rows.crawler_list import unescaped_agent
from pipeline.ingest.rows.decoding import FieldDecoder
from pipeline.ingest.rows.fetches import fetch_of, subrequest_of
from pipeline.ingest.rows.timezones import utc_times
from pipeline.ingest.scanner import outcomes
from pipeline.ingest.scanner.batch import LINES, ROW_LINE, ROW_METHOD, ROW_STATUS, LineBatch
from pipeline.ingest.scanner.buffers import Bytes, Int64s
from pipeline.ingest.scanner.request_fields import GET, POST
from pipeline.ingest.urls import ROBOTS_FILE, Url, host_name, read_url
from pipeline.log_formats import fields
from pipeline.log_formats.layouts import ENCODED_TWICE, PLUS_FOR_SPACE, LineLayout
from pipeline.settings.ingest import IngestSettings
from pipeline.store import columns

_REDIRECTS = (301, 302, 303, 307, 308)
_MISSING = (404, 410)
_HOST_FIRST = re.compile(r"(?:[\w-]+\.)+[A-Za-z]{2,}(?::\d+)?/|www\.")
# Jetty writes URLs so. A path with a doubled slash, such as //index.php/a, must not match.
_WITHOUT_SCHEME = re.compile(
    r"//(?:www\.[\w.-]+|[\w.-]+\.(?:com|org|net|(?!js)[a-z]{2}))(?::\d+)?/"
)
_TWICE_ENCODED = re.compile(r"%25(?=[0-9A-Fa-f]{2})")
# HAProxy writes each byte of a character that is not ASCII in this way. No fragment looks so.
_HAPROXY_ESCAPES = re.compile(r"(?:#[89A-F][0-9A-F]){2,}")
_MAX_CACHED_URL = 300
_EMPTY = (None, "", "-")


class RequestBatch(NamedTuple):
    """The requests of one batch, as columns.

    `formats` counts the parsed lines by format. `outcomes` and `times` (UTC microseconds) have an
    entry for every line. The other columns have one for each row: a line that may be stored.
    `lines` gives each row's line in the batch, and `positions` its byte offset in the log.

    `client`, `agent` and `query` are still plain text here, and are never stored as they are.
    """

    formats: Counter[str]
    outcomes: Bytes
    times: Int64s
    lines: IndexArray
    positions: Int64s
    kind: DictColumn[str | None]  # None for a row that is not stored
    client: DictColumn[str]
    agent: DictColumn[str | None]
    bot: DictColumn[str | None]
    host: DictColumn[str | None]
    page: DictColumn[str]
    referrer_host: DictColumn[str | None]
    referrer: DictColumn[str | None]
    query: DictColumn[str | None]
    status: NDArray[np.int32]
    fetch: DictColumn[str | None]
    campaign: DictColumn[str | None]
    ending: DictColumn[str]


def build_requests(
    batch: LineBatch, settings: IngestSettings, layouts: Counter[LineLayout]
) -> RequestBatch:
    """Decode and interpret a batch's fields, once for each distinct value.

    `layouts` counts the parsed lines by their layout.
    """
    decoder = FieldDecoder(batch, settings.encoding)
    keep, trusted = settings.keep_query, settings.trusted_proxies
    escaping = max((layout.escaping for layout in layouts), default="")
    formats = sum(
        (Counter({layout.name: count}) for layout, count in layouts.items()), Counter[str]()
    )
    clients = decoder.column(fields.WHO, fields.CLIENT, fields.FORWARDED).map(
        lambda logged: client_and_host(logged[0], logged[1], logged[2], trusted)
    )
    targets = decoder.column(fields.URL, fields.QUERY)
    urls = targets.map(lambda parts: _parse_target(parts, keep, escaping))
    referrers = decoder.column(fields.REFERRER).map(
        lambda text: _parse_referrer(text[0], keep, escaping)
    )
    agents = decoder.column(fields.AGENT).map(
        lambda text: None if text[0] in _EMPTY else unescaped_agent(text[0] or "")
    )
    known_agents = [agent or "" for agent in agents.values]
    lines = decoder.rows[:, ROW_LINE].astype(np.intp)
    line_outcomes = batch.outcomes[: batch.counts[LINES]].copy()
    return RequestBatch(
        formats=formats,
        kind=_classify(decoder, urls, lines, line_outcomes),
        outcomes=line_outcomes,
        times=utc_times(batch, settings.log_timezone),
        lines=lines,
        positions=batch.positions[: len(lines)],
        client=clients.map(itemgetter(0)),
        agent=agents,
        bot=DictColumn(agents.codes, machine_names(known_agents)) if any(known_agents) else agents,
        host=coalesce(
            decoder.column(fields.HOST).map(lambda text: host_name(text[0] or "")),
            clients.map(itemgetter(1)),
            urls.map(attrgetter("host")),
        ),
        page=urls.map(attrgetter("page")),
        referrer_host=referrers.map(itemgetter(0)).distinct(),
        referrer=referrers.map(itemgetter(1)),
        query=targets.map(lambda parts: None if parts[1] in _EMPTY else parts[1]),
        status=decoder.rows[:, ROW_STATUS],
        fetch=coalesce(
            decoder.column(fields.SUBREQUEST).map(lambda text: subrequest_of(text[0])),
            urls.map(lambda url: None if url.fetch == columns.BY_SCRIPT else url.fetch),
            decoder.column(fields.DESTINATION, fields.PURPOSE, fields.CONTENT_TYPE).map(
                lambda headers: fetch_of(*headers)
            ),
            urls.map(attrgetter("fetch")),
        ),
        campaign=urls.map(attrgetter("campaign")).distinct(),
        ending=urls.map(attrgetter("ending")).distinct(),
    )


def _parse_target(parts: tuple[str | None, ...], keep: tuple[str, ...], escaping: str) -> Url:
    """Parse a URL and its query, if any, undoing the `escaping` that its layout names."""
    url = parts[0] or ""
    if escaping == PLUS_FOR_SPACE:
        url = url.replace("+", " ")
    if len(parts) > 1 and parts[1]:
        url = f"{url}?{parts[1].removeprefix('?')}"
    if escaping == ENCODED_TWICE:
        url = _TWICE_ENCODED.sub("%", url)
    return (_parse_url_cached if len(url) <= _MAX_CACHED_URL else _parse_url)(url, keep)


def _parse_url(url: str, keep: tuple[str, ...]) -> Url:
    if "#" in url:
        url = _HAPROXY_ESCAPES.sub(lambda escapes: escapes[0].replace("#", "%"), url)
    if _WITHOUT_SCHEME.match(url):
        url = f"http:{url}"
    # Exports from spreadsheets and analytics tools often leave the scheme out.
    return read_url(f"http://{url}" if _HOST_FIRST.match(url[:_MAX_CACHED_URL]) else url, keep)


# Most URLs recur in every batch, and parsing them holds the GIL.
_parse_url_cached = lru_cache(maxsize=1 << 15)(_parse_url)


def _parse_referrer(
    text: str | None, keep: tuple[str, ...], escaping: str
) -> tuple[str | None, str | None]:
    """A referrer's host and page, or two Nones if it names no page."""
    if not text or text == "-":
        return None, None
    # IIS does not decode a referrer, so a plus there is a plus.
    url = _parse_target((text,), keep, "" if escaping == PLUS_FOR_SPACE else escaping)
    # Without its query, a frame that embeds a post would pass for the post itself.
    is_usable = (url.host or text.startswith("/")) and url.fetch != columns.FRAME
    return (url.host, url.page) if is_usable else (None, None)


def _classify(
    decoder: FieldDecoder, urls: DictColumn[Url], lines: IndexArray, line_outcomes: Bytes
) -> DictColumn[str | None]:
    """Return each row's kind, or None for a row that is not stored.

    Assets that the scanner took for page views get their outcome corrected in `line_outcomes`.
    """
    method, status = decoder.rows[:, ROW_METHOD], decoder.rows[:, ROW_STATUS]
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
    return DictColumn(codes, [*tests, None])
