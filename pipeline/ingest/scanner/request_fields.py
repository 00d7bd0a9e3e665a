"""Checks and reads a request's status, method and URL, once a format has located its fields."""

from miners._core.kernels import kernel, kernel_inline
from pipeline.ingest.scanner.ascii import (
    COLON,
    DOT,
    HASH,
    MINUS,
    QUESTION,
    SEMICOLON,
    SLASH,
    SPACE,
    ZERO,
)
from pipeline.ingest.scanner.buffers import Bytes, Int64s
from pipeline.ingest.scanner.lines import Line, Lines, set_span, span_of
from pipeline.ingest.scanner.outcomes import BAD_STATUS, BAD_TIME, NO_CLIENT, NO_URL, PARSED
from pipeline.ingest.scanner.search import find, find_either, find_slot
from pipeline.ingest.scanner.tokens import is_digit, is_letter, pack_bytes, pack_text
from pipeline.log_formats.fields import (
    CLIENT,
    FORWARDED,
    METHOD,
    OPERATION,
    QUERY,
    REQUEST,
    STATUS,
    URL,
    WHO,
)

NO_METHOD, GET, POST, OTHER = range(4)
GET_WORD, POST_WORD, PROTOCOL, HTTP = map(pack_text, ("get", "post", "HTTP/", "http"))
ON_OBJECT = pack_text(".OBJECT")
LOWER_CASE = 0x20202020
UNREADABLE = -1


@kernel
def accept_lines(data: Bytes, lines: Lines, layout: int, is_utc: bool, no_status: int) -> int:
    """Accept the matched lines that have a URL, a client, a status and a time, as format `layout`.

    Other matched lines stay pending, with their fault as the outcome. With `is_utc`, no time is
    local. `no_status` is given to a line without one. Returns the number of lines still pending.
    """
    left = 0
    for number in range(len(lines)):
        line = lines[number]
        if line.is_pending and line.outcome >= BAD_TIME:
            line.status = _status(data, line) if line.starts[STATUS] >= 0 else no_status
            if line.starts[CLIENT] == line.ends[CLIENT] and line.starts[WHO] < 0:
                set_span(line, CLIENT, line.starts[FORWARDED], line.ends[FORWARDED])
            if line.starts[URL] < 0 and line.starts[REQUEST] < 0:
                line.outcome = NO_URL
            elif line.starts[CLIENT] == line.ends[CLIENT] and line.starts[WHO] == line.ends[WHO]:
                line.outcome = NO_CLIENT
            elif line.status == UNREADABLE:
                line.outcome = BAD_STATUS
            line.layout, line.is_pending = layout, line.outcome != PARSED
            line.is_local &= not is_utc
        left += line.is_pending
    return left


@kernel_inline
def _status(data: Bytes, line: Line) -> int:
    """A line's HTTP status, or UNREADABLE.

    An empty field, a dash or HAProxy's -1 means that no response was sent, and gives 0.
    """
    start, end = span_of(line, STATUS)
    if start == end or (data[start] == MINUS and end - start <= 2):
        return 0
    status, at = 0, start
    while at < end and is_digit(data[at]):
        status = status * 10 + data[at] - ZERO
        at += 1
    is_whole = at == end or data[at] == DOT or data[at] == SPACE  # 200.0, 200 OK
    return status if is_whole and (at - start == 3 or (at > start and status == 0)) else UNREADABLE


@kernel_inline
def read_request(data: Bytes, line: Line) -> int:
    """Return a line's method, and split its target into the fields URL and QUERY.

    Returns NO_METHOD if the line holds no request.
    """
    if not _split_request_line(data, line):
        start = line.starts[REQUEST]
        if line.starts[URL] < 0 and (
            data[start] == SLASH or pack_bytes(data, start, start + 4) == HTTP
        ):
            set_span(line, URL, start, line.ends[REQUEST])
    start, end = span_of(line, URL)
    if start < 0 or start == end or (data[start] == MINUS and end == start + 1):
        return NO_METHOD
    path_end = find_either(data, start, end, QUESTION, HASH)
    if path_end + 3 < end and data[path_end] == HASH and data[path_end + 3] == HASH:
        path_end = find(data, path_end, end, QUESTION)  # HAProxy writes é as #C3#A9.
    line.ends[URL] = path_end
    if path_end < end and data[path_end] == QUESTION:
        set_span(line, QUERY, path_end + 1, end)
    start, end = span_of(line, OPERATION)
    if start >= 0 and pack_bytes(data, max(start, end - 7), end) != ON_OBJECT:
        return OTHER  # S3 lists a bucket, or shows an object's ACL, in answer to a GET too.
    return _method(data, line.starts[METHOD], line.ends[METHOD])


@kernel_inline
def _split_request_line(data: Bytes, line: Line) -> bool:
    """Set METHOD and URL from text such as "GET /a b HTTP/1.1". Returns False if it has no method.

    The protocol may be missing, and the URL may hold spaces.
    """
    field = REQUEST if line.starts[REQUEST] >= 0 else URL
    start, end = span_of(line, field)
    at = start
    while at < end and (is_letter(data[at]) or (at > start and data[at] == MINUS)):
        at += 1
    if at == start or at + 1 >= end or data[at] != SPACE:
        return False
    set_span(line, METHOD, start, at)
    for protocol in range(end - 6, max(at, end - 10), -1):
        if data[protocol - 1] == SPACE and pack_bytes(data, protocol, protocol + 5) == PROTOCOL:
            end = protocol
    while end > at and data[end - 1] == SPACE:
        end -= 1
    while at < end and data[at] == SPACE:
        at += 1
    set_span(line, URL, at, end)
    return True


@kernel_inline
def _method(data: Bytes, start: int, end: int) -> int:
    if start < 0:
        return GET
    while start < end and data[start] == SPACE:
        start += 1
    while start < end and data[end - 1] == SPACE:
        end -= 1
    if start == end or not is_letter(data[start]):
        return NO_METHOD
    word = pack_bytes(data, start, end)
    if word | LOWER_CASE >> 8 == GET_WORD:
        return GET
    return POST if word | LOWER_CASE == POST_WORD else OTHER


@kernel_inline
def has_asset_extension(data: Bytes, start: int, end: int, extensions: Int64s) -> bool:
    """Whether a URL ends in one of the `extensions`, a table from `formats.asset_extensions`.

    This shortcut catches most assets. `urls.is_asset` decides for the URLs that it misses.
    """
    if data[start] != SLASH:
        start = find(data, find(data, start, end, COLON) + 3, end, SLASH)
    word = 0
    for at in range(end - 1, max(start, end - 9), -1):
        if data[at] == DOT:
            is_known = extensions[find_slot(extensions, word)] != 0
            return is_known and find(data, start, end, SEMICOLON) == end
        if not (is_letter(data[at]) or is_digit(data[at])):
            break
        word = word << 8 | data[at] | 32
    return False
