"""The pass that sorts parsed lines into page views, assets and other requests."""

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.scanner.ascii import COLON, DOT
from pipeline.ingest.scanner.buffers import Bytes, Int64s
from pipeline.ingest.scanner.lines import ABSENT, Line, Lines, set_span
from pipeline.ingest.scanner.outcomes import (
    ASSET,
    NO_REQUEST,
    OTHER_METHOD,
    OTHER_STATUS,
    PARSED,
    VIEW,
)
from pipeline.ingest.scanner.request_fields import GET, NO_METHOD, has_asset_extension, read_request
from pipeline.ingest.scanner.search import find_either, find_slot, hash_bytes
from pipeline.ingest.scanner.times import QUARTER_HOUR
from pipeline.log_formats.fields import AGENT, CLIENT, FORWARDED, PURPOSE, QUERY, REFERRER, URL, WHO
from pipeline.runtime.clock import DAY, SECOND


@kernel
def classify_lines(data: Bytes, lines: Lines, extensions: Int64s, seen_assets: Int64s) -> None:
    """Give each PARSED line its outcome, and decide whether it needs a row in the batch.

    Every request needs one, except most of those for assets. Assets are known here only by their
    `extensions`; `rows.requests` finds the others.
    """
    for number in range(len(lines)):
        line = lines[number]
        line.method = read_request(data, line) if line.outcome == PARSED else NO_METHOD
        line.needs_row = line.method != NO_METHOD
        if not line.needs_row:
            line.outcome = NO_REQUEST if line.outcome == PARSED else line.outcome
            continue
        if not _may_be_addresses(data, line.starts[FORWARDED], line.ends[FORWARDED]):
            set_span(line, FORWARDED, ABSENT, ABSENT)
        line.outcome = VIEW
        if has_asset_extension(data, line.starts[URL], line.ends[URL], extensions):
            line.outcome, line.needs_row = ASSET, _needs_asset_row(data, line, seen_assets)
            set_span(line, QUERY, ABSENT, ABSENT)
        if line.method != GET:
            line.outcome = OTHER_METHOD
        elif line.status != 200 and line.status != 304:
            line.outcome = OTHER_STATUS


@kernel_inline
def _may_be_addresses(data: Bytes, start: int, end: int) -> bool:
    """Whether a forwarded field has two dots or colons, as any IP address does.

    Many formats log a timing or a request id there, which would only fill the batch's dictionary.
    """
    first = find_either(data, start, end, DOT, COLON)
    return find_either(data, first + 1, end, DOT, COLON) < end


@kernel_inline
def _needs_asset_row(data: Bytes, line: Line, seen_assets: Int64s) -> bool:
    """Whether this request for an asset is the first of its kind in the batch, and note it if so.

    One row for each client, referrer and second shows which page was open. A request without a
    referrer shows only that the client fetches assets, so one a day is enough; for a local time,
    one a quarter hour, which never straddles UTC midnight. Failed requests are sampled for each
    address, so that they hide neither a successful one nor each other.
    """
    if line.ends[REFERRER] - line.starts[REFERRER] > 1:
        key = line.time // SECOND
    else:
        key = line.time // QUARTER_HOUR if line.is_local else -(line.time // DAY)
    key = 2 * key + (line.status >= 400)
    if line.status >= 400:
        key = hash_bytes(data, line.starts[URL], line.ends[URL], key)
    for field in (WHO, CLIENT, FORWARDED, AGENT, REFERRER, PURPOSE):
        if line.starts[field] != ABSENT:
            key = hash_bytes(data, line.starts[field], line.ends[field], (key << 20 ^ key) + field)
    slot = find_slot(seen_assets, key | 1)
    is_new = seen_assets[slot] == 0
    seen_assets[slot] = key | 1
    return is_new
