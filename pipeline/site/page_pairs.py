"""A pair of page ids as one integer, so that sets of links are sorted arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Keys = NDArray[np.int64]
TARGET_BITS = 32


def pair_keys(sources: ArrayLike, targets: ArrayLike) -> Keys:
    return np.asarray(sources, dtype=np.int64) << TARGET_BITS | np.asarray(targets, dtype=np.int64)


def split_keys(keys: Keys) -> tuple[Keys, Keys]:
    return keys >> TARGET_BITS, keys & ((1 << TARGET_BITS) - 1)


def distinct(keys: Keys) -> tuple[Keys, NDArray[np.int64]]:
    """The keys in order, and how often each occurs."""
    return np.unique(keys, return_counts=True)


def contains(sorted_keys: Keys, keys: Keys) -> NDArray[np.bool_]:
    if not len(sorted_keys):
        return np.zeros(len(keys), dtype=bool)
    return sorted_keys.take(np.searchsorted(sorted_keys, keys), mode="clip") == keys


def look_up(sorted_keys: Keys, counts: NDArray[np.int64], keys: Keys) -> NDArray[np.int64]:
    """Each key's count, or 0."""
    found = np.zeros(len(keys), dtype=np.int64)
    is_known = contains(sorted_keys, keys)
    found[is_known] = counts[np.searchsorted(sorted_keys, keys[is_known])]
    return found
