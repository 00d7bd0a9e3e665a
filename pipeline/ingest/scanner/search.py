"""Searching, comparing and hashing bytes, many at a time.

These read up to PADDING bytes past the end that they are given, so buffers have that to spare.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from miners._core.hashing import HASH_MULTIPLIER, SECOND_HASH_MULTIPLIER
from miners._core.kernels import as_int, intrinsic, kernel_inline
from miners._core.kernels.intrinsics import trailing_zeros

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.int64]

PADDING = 64
LANES = 32


TAB, LF, CR, SPACE, QUOTE, BACKSLASH, SLASH = map(ord, '\t\n\r "\\/')
HASH, COMMA, DOT, COLON, SEMICOLON, QUESTION, PLUS, MINUS = map(ord, "#,.:;?+-")
OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE = map(ord, "[]{}")
LESS, GREATER, BAR, ZERO = map(ord, "<>|0")


def _load(context: Any, builder: Any, array_type: Any, args: Any, kind: Any, size: int) -> Any:
    from numba.core import cgutils

    array = context.make_array(array_type)(context, builder, args[0])
    if context.enable_boundscheck:
        for index in (args[1], builder.add(args[1], args[1].type(size - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    address = builder.gep(array.data, [args[1]])
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)


@kernel_inline
def _word_by_bytes(data: Bytes, at: int) -> int:
    word = 0
    for index in range(8):
        word |= as_int(data[at + index]) << 8 * index
    return word


@partial(intrinsic, fallback=_word_by_bytes)
def _word_at(typing: Any, data: Any, at: Any) -> Any:
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _load(context, builder, signature.args[0], args, ir.IntType(64), 8)

    return types.int64(data, types.int64), generate


@kernel_inline
def _equal_by_bytes(data: Bytes, at: int, byte: int) -> int:
    bits = 0
    for lane in range(LANES):
        bits |= as_int(data[at + lane] == byte & 0xFF) << lane
    return bits


@partial(intrinsic, fallback=_equal_by_bytes)
def _lanes_equal(typing: Any, data: Any, at: Any, byte: Any) -> Any:
    """Bit n is set where `data[at + n] == byte`."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), LANES)
        block = _load(context, builder, signature.args[0], args, vector, LANES)
        first = builder.insert_element(vector(None), args[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        bits = builder.bitcast(builder.icmp_unsigned("==", block, wanted), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(data, types.int64, types.uint8), generate


@kernel_inline
def _different_by_bytes(data: Bytes, at: int, other: Bytes, other_at: int) -> int:
    bits = 0
    for lane in range(LANES):
        bits |= as_int(data[at + lane] != other[other_at + lane]) << lane
    return bits


@partial(intrinsic, fallback=_different_by_bytes)
def _lanes_different(typing: Any, data: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Bit n is set where `data[at + n] != other[other_at + n]`."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), LANES)
        left = _load(context, builder, signature.args[0], args[:2], vector, LANES)
        right = _load(context, builder, signature.args[2], args[2:], vector, LANES)
        bits = builder.bitcast(builder.icmp_unsigned("!=", left, right), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(data, types.int64, other, types.int64), generate


@intrinsic
def _folded_product(typing: Any, left: Any, right: Any) -> Any:
    """The two halves of the 128-bit product, joined by exclusive or."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in args))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), args[0].type)

    return types.int64(types.int64, types.int64), generate


@kernel_inline
def find_either(data: Bytes, start: int, end: int, one: int, other: int) -> int:
    """The first place of either byte, or `end`."""
    while start < end:
        found = _lanes_equal(data, start, one) | _lanes_equal(data, start, other)
        if found:
            return min(start + trailing_zeros(found), end)
        start += LANES
    return end


@kernel_inline
def find(data: Bytes, start: int, end: int, byte: int) -> int:
    return find_either(data, start, end, byte, byte)


@kernel_inline
def short_word(data: Bytes, start: int, end: int) -> int:
    """The first bytes as a number, eight at most; see `word_of`."""
    word = _word_at(data, start)
    return word if end - start >= 8 else word & ((1 << 8 * (end - start)) - 1)


def word_of(text: str) -> int:
    return int.from_bytes(text.encode(), "little")


@kernel_inline
def same_bytes(data: Bytes, start: int, end: int, other: Bytes, other_start: int) -> bool:
    """Whether `other` holds `data[start:end]` from `other_start` on."""
    while start < end:
        different = _lanes_different(data, start, other, other_start)
        if different:
            return start + trailing_zeros(different) >= end
        start += LANES
        other_start += LANES
    return True


@kernel_inline
def hash_bytes(data: Bytes, start: int, end: int, seed: int) -> int:
    """Mixes in sixteen bytes with each multiplication, as wyhash does."""
    salt = (seed + end - start) * HASH_MULTIPLIER ^ SECOND_HASH_MULTIPLIER
    mixed = seed ^ HASH_MULTIPLIER
    while end - start > 16:
        mixed = _folded_product(_word_at(data, start) ^ salt, _word_at(data, start + 8) ^ mixed)
        start += 16
    last_word = short_word(data, start + 8, end) if end - start > 8 else 0
    return _folded_product(short_word(data, start, end) ^ salt, last_word ^ mixed)


@kernel_inline
def slot_of(keys: Numbers, key: int) -> int:
    """Where a hash table has this key, or the empty (zero) slot where it belongs."""
    slot = (key * HASH_MULTIPLIER >> 32) & (len(keys) - 1)
    while keys[slot] != key and keys[slot] != 0:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@kernel_inline
def is_digit(byte: int) -> bool:
    return 48 <= byte <= 57


@kernel_inline
def is_letter(byte: int) -> bool:
    return 97 <= (byte | 32) <= 122
