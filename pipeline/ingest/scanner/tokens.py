"""Recognises digits, letters and short keywords.

A keyword of up to eight bytes is packed into an integer, so that one comparison tests for it.
"""

from miners._core.kernels import kernel_inline
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.intrinsics import load_word


@kernel_inline
def pack_bytes(data: Bytes, start: int, end: int) -> int:
    """Pack the first eight bytes of `data[start:end]`, or all if fewer, into an integer."""
    word = load_word(data, start)
    return word if end - start >= 8 else word & ((1 << 8 * (end - start)) - 1)


def pack_text(text: str) -> int:
    """Pack a keyword as `pack_bytes` would, to make a constant for kernels."""
    return int.from_bytes(text.encode(), "little")


@kernel_inline
def is_digit(byte: int) -> bool:
    return 48 <= byte <= 57


@kernel_inline
def is_letter(byte: int) -> bool:
    return 97 <= (byte | 32) <= 122
