"""Finds the quote that closes a value, though the value may hold quotes of its own.

Servers escape a quote with a backslash, and CSV doubles it. Traefik and old servers do neither.
"""

from miners._core.kernels import kernel_inline
from pipeline.ingest.scanner.ascii import BACKSLASH, EQUALS, QUOTE, SPACE
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.search import find, find_either

NOT_FOUND = -1


@kernel_inline
def closing_quote(data: Bytes, start: int, end: int, separator: int) -> int:
    """The offset of the quote that closes the value at `start`, or NOT_FOUND.

    A quote closes it only before the separator, a space or the line's end.
    """
    at = find_either(data, start, end, QUOTE, BACKSLASH)
    while at < end:
        if data[at] == BACKSLASH:
            at += 1 if separator == SPACE else 0
        elif at + 1 < end and data[at + 1] == QUOTE and separator != SPACE:
            at += 1
        elif at + 1 == end or (
            (data[at + 1] == separator or data[at + 1] <= SPACE)
            and not is_within_value(data, at, end)
        ):
            return at
        at = find_either(data, at + 1, end, QUOTE, BACKSLASH)
    return end - 1 if end > start and data[end - 1] == QUOTE else NOT_FOUND


@kernel_inline
def is_within_value(data: Bytes, quote: int, end: int) -> bool:
    """Whether a quote that seems to close a value is part of it, as in `"a 10" tablet" 7`.

    It is if a space follows it, and the next quote ends a word and so opens nothing.
    """
    if data[quote + 1] != SPACE or data[quote + 2] == QUOTE:
        return False
    following = find(data, quote + 1, end, QUOTE)
    if following == end:
        return False
    ends_word = data[following - 1] > SPACE and data[following - 1] != EQUALS
    return ends_word and (following + 1 == end or data[following + 1] == SPACE)
