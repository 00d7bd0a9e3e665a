"""Splits patterns into the bodies and heads of rules, and looks those up among the patterns."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import cell_positions, find_codes, keys_of, select_vertices
from miners._agm.result import AgmResult
from miners._core.graphs import Int32s, Int64s, offsets_of


class RuleSplit(NamedTuple):
    """One way to split many patterns at once: the head adds the vertices numbered `added`.

    It applies to the patterns at `rows` among those of `size` vertices.
    """

    size: int
    added: list[int]
    rows: Int64s


class PatternIndex:
    """Finds the positions of subgraphs in a result by their codes; -1 for one that is not there."""

    def __init__(self, result: AgmResult) -> None:
        self._codes = {size: patterns.codes for size, patterns in result._by_size.items()}
        self._keys = {size: keys_of(codes) for size, codes in self._codes.items()}
        starts = offsets_of([len(codes) for codes in self._codes.values()])
        self._starts = dict(zip(self._codes, starts.tolist(), strict=False))
        self._unique_labels = result._facts.unique_labels

    def splits(self, may_add: np.ndarray, max_added: int | None) -> Iterator[RuleSplit]:
        """Yield every choice of up to `max_added` vertices for a head to add, short of them all.

        `may_add` tells, for each item, whether a head may add it.
        """
        for size, codes in self._codes.items():
            allowed = may_add[codes[:, cell_positions(size).diagonal()]]
            vertices = np.flatnonzero(allowed.any(axis=0)).tolist()
            for count in range(1, min(size - 1, max_added or size, allowed.sum(axis=1).max()) + 1):
                for added in map(list, combinations(vertices, count)):
                    yield RuleSplit(size, added, np.flatnonzero(allowed[:, added].all(axis=1)))

    def wholes(self, split: RuleSplit) -> Int64s:
        """Find the positions of the patterns that are being split."""
        return self._starts[split.size] + split.rows

    def bodies(self, split: RuleSplit) -> Int64s:
        """Find the positions of the bodies: the patterns without the added vertices."""
        kept = np.delete(np.arange(split.size), split.added)
        codes = self._codes[split.size].take(split.rows, axis=0)
        return self._find(select_vertices(codes, split.size, kept), len(kept))

    def heads(self, split: RuleSplit) -> Int64s:
        """Find the positions of the heads: the added vertices with their neighbours."""
        codes = self._codes[split.size].take(split.rows, axis=0)
        inside = np.logical_or.reduce(codes[:, cell_positions(split.size)[split.added]], axis=1)
        inside[:, split.added] = True
        sizes, heads = inside.sum(axis=1), np.empty(len(codes), np.int64)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            chosen = sizes == size
            vertices = np.nonzero(inside[chosen])[1].reshape(-1, size)
            heads[chosen] = self._find(select_vertices(codes[chosen], split.size, vertices), size)
        return heads

    def _find(self, codes: Int32s, size: int) -> Int64s:
        """Look codes up. With unique labels, part of a canonical code is canonical already."""
        if size not in self._keys:
            return np.full(len(codes), -1)
        if not self._unique_labels:
            from miners._agm.general.canonical import canonical_codes

            codes = canonical_codes(codes, size)
        places = find_codes(self._keys[size], codes)
        return np.where(places < 0, -1, places + self._starts[size])
