"""Skips the *wrapper* of a log line: a prefix that syslog, Docker or Kubernetes put before it.

To read another prefix, add a case to `_unwrapped_start`, and check that `sniff_lines` notices it.
"""

from miners._core.kernels import kernel, kernel_helper, kernel_inline
from pipeline.ingest.scanner.ascii import (
    BAR,
    CLOSE_BRACKET,
    COLON,
    GREATER,
    LESS,
    MINUS,
    OPEN_BRACE,
    OPEN_BRACKET,
    QUOTE,
    SPACE,
)
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.lines import BYTE_ORDER_MARK, Lines
from pipeline.ingest.scanner.search import find, find_either
from pipeline.ingest.scanner.text_lines import starts_date
from pipeline.ingest.scanner.tokens import is_digit, is_letter, pack_bytes, pack_text

STDOUT, STDERR, POD = map(pack_text, ("stdout ", "stderr ", "[pod/"))


@kernel
def sniff_lines(data: Bytes, lines: Lines) -> tuple[bool, bool]:
    """Return whether any pending line may have a wrapper, and whether any starts as JSON does."""
    may_be_wrapped = has_json = False
    for number in range(len(lines)):
        line = lines[number]
        if line.is_pending:
            at = line.start
            has_json |= data[at] == OPEN_BRACE
            starts_with_address = is_digit(data[at]) and data[at + 4] != MINUS
            may_be_wrapped |= not starts_with_address and data[at] != OPEN_BRACE
    return may_be_wrapped, has_json


@kernel
def unwrap_lines(data: Bytes, lines: Lines) -> None:
    """Move the start of each pending line past its wrapper, if it has one."""
    for number in range(len(lines)):
        line = lines[number]
        if line.is_pending:
            line.start = _unwrapped_start(data, line.start, line.end)


@kernel_helper
def _unwrapped_start(data: Bytes, start: int, end: int) -> int:
    """Where the server's own line begins."""
    second = _next_word(data, start, end)
    if pack_bytes(data, start, start + 5) == POD:  # kubectl logs --prefix
        start = second
    elif second + 1 < end and data[second] == BAR and data[second + 1] == SPACE:  # docker compose
        start = _next_word(data, second, end)
    if start < end and data[start] == LESS:
        priority_end = find(data, start, min(start + 5, end), GREATER)
        if priority_end + 2 < end and data[priority_end] == GREATER:
            start = priority_end + 1
            if is_digit(data[start]) and data[start + 1] == SPACE:
                return _after_rfc_5424(data, start, end)
    if end - start < 20:
        return start
    has_clock = is_digit(data[start + 8]) and data[start + 9] == COLON
    if is_letter(data[start]) and data[start + 3] == SPACE and has_clock:
        return _after_tag(data, start, start + 16, end)  # Mar 30 00:59:32 web1 nginx:
    if data[start + 4] == MINUS and data[start + 10] == ord("T") and data[start + 13] == COLON:
        return _after_iso_time(data, start, end)
    return start


@kernel_inline
def _next_word(data: Bytes, start: int, end: int) -> int:
    at = find(data, start, end, SPACE)
    while at < end and data[at] == SPACE:
        at += 1
    return at


@kernel_helper
def _after_tag(data: Bytes, start: int, word: int, end: int) -> int:
    """The offset after a syslog tag such as `nginx:`, or `start` if there is none.

    The tag is sought in the three words from `word` on, since a host may come before it.
    """
    for _ in range(3):
        if data[word] == OPEN_BRACE:
            break
        stop = find(data, word, end, SPACE)
        is_tag = word + 1 < stop < end and data[stop - 1] == COLON and data[stop - 2] != COLON
        word = _next_word(data, word, end)
        if is_tag:
            return word
    return start


@kernel_inline
def _after_iso_time(data: Bytes, start: int, end: int) -> int:
    """The offset after a wrapper that starts with an ISO time, or `start` if it is no wrapper."""
    second = _next_word(data, start, end)
    stream = pack_bytes(data, second, second + 7)
    if stream == STDOUT or stream == STDERR:  # noqa: SIM109 (Kubernetes: stdout F)
        return min(second + 9, end)
    tagged = _after_tag(data, start, second, end)
    if tagged != start or second == end:
        return tagged
    # `docker logs -t` adds a time alone; but a load balancer's own line starts with one too.
    mark = find_either(data, second, end, OPEN_BRACKET, QUOTE)
    has_bracketed_date = mark < end and data[mark] == OPEN_BRACKET and starts_date(data, mark + 1)
    is_own_line = data[second] == OPEN_BRACE or has_bracketed_date
    return second if is_own_line else start


@kernel_inline
def _after_rfc_5424(data: Bytes, at: int, end: int) -> int:
    """The offset after an RFC 5424 syslog header: six words, then a dash or data in brackets."""
    for _ in range(6):
        at = _next_word(data, at, end)
    while at < end and data[at] == OPEN_BRACKET:
        at = min(find(data, at, end, CLOSE_BRACKET) + 1, end)
    at = _next_word(data, at, end)
    return at + 3 if at + 3 <= end and pack_bytes(data, at, at + 3) == BYTE_ORDER_MARK else at
