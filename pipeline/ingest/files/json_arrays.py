"""Rewrites JSON that is not one object a line, as a stream, so that the scanner can read it.

That is an array of objects, pretty-printed objects, or an envelope as in `{"records": [...]}`.
"""

import re
from collections.abc import Iterator

import numpy as np

from miners._core.kernels import kernel
from pipeline.ingest.scanner.ascii import (
    BACKSLASH,
    CLOSE_BRACE,
    CLOSE_BRACKET,
    COLON,
    COMMA,
    CR,
    LF,
    OPEN_BRACE,
    OPEN_BRACKET,
    QUOTE,
    SPACE,
)
from pipeline.ingest.scanner.buffers import Bytes, Int64s

OPENING_BYTES = 1 << 13
_START = rb"\0*(?:\xef\xbb\xbf)?\s*(?:(?://|#|```)[^\n]*\n\s*)*"  # which may be comments
_SPREAD = re.compile(_START + rb"(?:\[\s*(?:\{|\]\s*$)|\{[ \t]*[\r\n])")
_ENVELOPE = re.compile(
    _START + rb'((?:\[\s*)?\{.*?"(?:records|(?:log)?events|logs|entries|hits|data|results?|items|'
    rb'rows|value|messages|requests|lines)"\s*:\s*\[\s*)\{',
    re.IGNORECASE | re.DOTALL,
)
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*"')
_SIGN_OF_REQUEST = re.compile(
    rb'"(?:GET|POST|HEAD)\b|HTTP\\?/\d|Mozilla|"\\?/|"\d+\.\d+\.\d+\.\d+"'
)
# What the kernel carries from one block to the next.
_DEPTH, _MODE, _PREVIOUS, _IS_COPYING = range(4)
_BETWEEN, _IN_STRING, _AFTER_BACKSLASH, _IN_STRAY_LINE = range(4)


def record_depth(opening: bytes) -> int | None:
    """How many objects enclose each request in a text that starts so.

    Returns None if the text needs no rewriting: it is no JSON, or has one request a line.
    """
    opening = opening[:OPENING_BYTES]
    if envelope := _ENVELOPE.match(opening):
        braces = _STRING.sub(b"", envelope[1])
        depth = braces.count(b"{") - braces.count(b"}")
        is_first_object = b"}\n{" not in braces.replace(b"\r", b"")
        # A request may have an array of its own, so it is the items that must look like requests.
        item = opening[envelope.end() :].partition(b"}]")[0]
        has_items = _SIGN_OF_REQUEST.search(item) and not _SIGN_OF_REQUEST.search(envelope[1])
        if depth > 0 and is_first_object and has_items:
            return depth
    return 0 if _SPREAD.match(opening) else None


def one_object_a_line(blocks: Iterator[bytes], depth: int) -> Iterator[bytes]:
    """Yield each object at `depth` as a line, without the whitespace between its tokens."""
    state = np.zeros(4, np.int64)
    for block in blocks:
        lines = np.empty(2 * len(block), np.uint8)
        length = _copy_records(np.frombuffer(bytearray(block), np.uint8), depth, state, lines)
        yield lines[:length].tobytes()


@kernel
def _copy_records(block: Bytes, wanted_depth: int, state: Int64s, lines: Bytes) -> int:
    """Copy the records in a block to `lines`, and return their length.

    Text outside all objects is copied too, so that it is counted and not lost.
    """
    depth, mode, previous = state[_DEPTH], state[_MODE], state[_PREVIOUS]
    is_copying, length = state[_IS_COPYING] != 0, 0
    for byte in block:
        is_last = False
        if byte == LF or byte == CR:  # noqa: SIM109
            # No string holds one, so a record that is cut short spoils no other.
            is_last = mode == _IN_STRAY_LINE or (is_copying and mode != _BETWEEN)
            depth, mode = min(depth, wanted_depth) if is_last else depth, _BETWEEN
        elif mode == _IN_STRING:
            mode = _BETWEEN if byte == QUOTE else _AFTER_BACKSLASH if byte == BACKSLASH else mode
        elif mode == _AFTER_BACKSLASH:
            mode = _IN_STRING
        elif mode == _BETWEEN and byte > SPACE:
            if byte == OPEN_BRACE:
                is_copying |= depth == wanted_depth and previous != COLON
                depth += 1
            elif depth == 0:
                if byte != OPEN_BRACKET and byte != CLOSE_BRACKET and byte != COMMA:
                    mode, is_copying = _IN_STRAY_LINE, True
            elif byte == CLOSE_BRACE:
                depth -= 1
                is_last = is_copying and depth == wanted_depth
            elif byte == QUOTE:
                mode = _IN_STRING
            previous = byte
        if is_copying and (byte > SPACE or mode != _BETWEEN):
            lines[length] = byte
            length += 1
        if is_last:
            lines[length] = LF
            length, is_copying = length + 1, False
    state[_DEPTH], state[_MODE], state[_PREVIOUS] = depth, mode, previous
    state[_IS_COPYING] = is_copying
    return length
