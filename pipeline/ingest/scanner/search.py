"""Searches, compares and hashes bytes, many at a time.

These functions may read up to `buffers.PADDING` bytes past the end that they are given.
"""

from miners._core.hashing import HASH_MULTIPLIER, SECOND_HASH_MULTIPLIER
from miners._core.kernels import kernel_inline
from miners._core.kernels.intrinsics import trailing_zeros
from pipeline.ingest.scanner.buffers import Bytes, Int64s
from pipeline.ingest.scanner.intrinsics import LANES, diff_mask, equal_mask, load_word, mul_fold
from pipeline.ingest.scanner.tokens import pack_bytes


@kernel_inline
def find_either(data: Bytes, start: int, end: int, one: int, other: int) -> int:
    """The index of the first of either byte in `data[start:end]`, or `end` if there is none."""
    while start < end:
        found = equal_mask(data, start, one) | equal_mask(data, start, other)
        if found:
            return min(start + trailing_zeros(found), end)
        start += LANES
    return end


@kernel_inline
def find(data: Bytes, start: int, end: int, byte: int) -> int:
    return find_either(data, start, end, byte, byte)


@kernel_inline
def same_bytes(data: Bytes, start: int, end: int, other: Bytes, other_start: int) -> bool:
    """Whether `other` holds `data[start:end]` from `other_start` on."""
    while start < end:
        different = diff_mask(data, start, other, other_start)
        if different:
            return start + trailing_zeros(different) >= end
        start += LANES
        other_start += LANES
    return True


@kernel_inline
def hash_bytes(data: Bytes, start: int, end: int, seed: int) -> int:
    """Hash `data[start:end]`, mixing in sixteen bytes with each multiplication as wyhash does."""
    salt = (seed + end - start) * HASH_MULTIPLIER ^ SECOND_HASH_MULTIPLIER
    mixed = seed ^ HASH_MULTIPLIER
    while end - start > 16:
        mixed = mul_fold(load_word(data, start) ^ salt, load_word(data, start + 8) ^ mixed)
        start += 16
    last_word = pack_bytes(data, start + 8, end) if end - start > 8 else 0
    return mul_fold(pack_bytes(data, start, end) ^ salt, last_word ^ mixed)


@kernel_inline
def find_slot(keys: Int64s, key: int) -> int:
    """The slot of `key` in a linear-probing hash table, or the empty slot where it belongs.

    Zero marks an empty slot. The table's size must be a power of two, and it must not be full.
    """
    slot = (key * HASH_MULTIPLIER >> 32) & (len(keys) - 1)
    while keys[slot] != key and keys[slot] != 0:
        slot = (slot + 1) & (len(keys) - 1)
    return slot
