"""Packs a pair of page ids into one integer key, so that a set of links is a sorted array."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Link = tuple[str, str]  # the names of its source and target pages
PairKeys = NDArray[np.int64]
Counts = NDArray[np.int64]
TARGET_BITS = 32


def pair_keys(sources: ArrayLike, targets: ArrayLike) -> PairKeys:
    """The key of each pair. Keys sort by source, then by target."""
    return np.asarray(sources, np.int64) << TARGET_BITS | np.asarray(targets, np.int64)


def link_keys(links: Iterable[Link], ids: dict[str, int]) -> PairKeys:
    """The keys of those links whose pages both have an id."""
    keys = [ids[u] << TARGET_BITS | ids[v] for u, v in links if u in ids and v in ids]
    return np.array(keys, np.int64)


def split_keys(keys: PairKeys) -> tuple[PairKeys, PairKeys]:
    """The sources and the targets that `pair_keys` packed."""
    return keys >> TARGET_BITS, keys & ((1 << TARGET_BITS) - 1)


def id_pairs(keys: PairKeys) -> list[tuple[int, int]]:
    """The keys as a plain list of (source, target)."""
    return [divmod(key, 1 << TARGET_BITS) for key in keys.tolist()]


def count_keys(keys: PairKeys) -> tuple[PairKeys, Counts]:
    """The distinct keys in ascending order, and how often each occurs."""
    return np.unique(keys, return_counts=True)


def contains(sorted_keys: PairKeys, keys: PairKeys) -> NDArray[np.bool_]:
    """For each of `keys`, whether it is among `sorted_keys`."""
    if not len(sorted_keys):
        return np.zeros(len(keys), dtype=bool)
    return sorted_keys.take(np.searchsorted(sorted_keys, keys), mode="clip") == keys


def counts_of(sorted_keys: PairKeys, counts: Counts, keys: PairKeys) -> Counts:
    """For each of `keys`, the entry of `counts` at its place in `sorted_keys`, or 0."""
    nearest = np.append(counts, 0)[np.searchsorted(sorted_keys, keys)]
    return np.where(contains(sorted_keys, keys), nearest, 0)
