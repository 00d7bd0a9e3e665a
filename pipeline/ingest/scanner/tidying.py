"""Rids a line of what it picks up on its way: a terminal's colour codes, and no-break spaces."""

from miners._core.kernels import kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import trailing_zeros
from pipeline.ingest.scanner.ascii import SEMICOLON, SPACE
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.intrinsics import LANES, equal_mask
from pipeline.ingest.scanner.tokens import is_digit, pack_bytes, pack_text

NO_BREAK_SPACE, NARROW_NO_BREAK_SPACE, COLOUR = map(pack_text, ("\xa0", "\u202f", "\x1b["))


@kernel_inline
def next_untidy_byte(data: Bytes, at: int, end: int) -> int:
    """The offset of the next byte that may end a no-break space or start a colour, or `end`."""
    while at < end:
        found = equal_mask(data, at, 0xA0) | equal_mask(data, at, 0xAF) | equal_mask(data, at, 0x1B)
        if found:
            return min(at + trailing_zeros(found), end)
        at += LANES
    return end


@kernel_helper
def tidy(data: Bytes, start: int, end: int) -> None:
    """Rewrite a line in place, and fill the room that this leaves at its end with spaces."""
    at = start
    for written in range(start, end):
        at = _after_colours(data, at, end)
        byte, width = data[at] if at < end else SPACE, 1
        if at + 2 <= end and pack_bytes(data, at, at + 2) == NO_BREAK_SPACE:
            byte, width = SPACE, 2
        elif at + 3 <= end and pack_bytes(data, at, at + 3) == NARROW_NO_BREAK_SPACE:
            byte, width = SPACE, 3
        data[written], at = byte, at + width


@kernel_inline
def _after_colours(data: Bytes, at: int, end: int) -> int:
    while at + 2 < end and pack_bytes(data, at, at + 2) == COLOUR:
        last = at + 2
        while last < end and (is_digit(data[last]) or data[last] == SEMICOLON):
            last += 1
        if last == end or data[last] != ord("m"):
            break
        at = last + 1
    return at
