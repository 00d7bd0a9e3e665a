"""AGM's join: from the frequent patterns of one size to the candidates of the next."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flip_all, keys_of
from miners._agm.general.canonical import canonical_codes
from miners._agm.general.prefilter import fingerprint_table, may_be_candidates
from miners._agm.general.pruning import find_subpatterns
from miners._core.arrays import cut_by_cost, distinct_rows, spans
from miners._core.graphs import Int32s, Int64s, offsets_of

CELLS_PER_TASK = 1_000_000
# Early levels are too small to split by cells, yet slow to join, so they are split by patterns.
PATTERNS_PER_CHUNK, MAX_EARLY_CHUNKS = 100, 8


class Frontier(NamedTuple):
    """The frequent patterns of one `size`, in the order of their canonical `codes`.

    Each has one chosen matrix: its parent's, plus a column. All the columns that extend parent p
    to a frequent pattern are `columns[column_offsets[p]:column_offsets[p + 1]]`.
    """

    size: int
    codes: Int32s
    matrices: Int32s
    parents: Int64s
    columns: Int32s
    column_offsets: Int64s
    fingerprints: np.ndarray

    @classmethod
    def of_items(cls, items: Int32s) -> "Frontier":
        parents, columns = np.zeros(len(items), np.int64), np.empty((0, 1), np.int32)
        return cls(1, items, items, parents, columns, offsets_of([0]), fingerprint_table(items, 1))


class JoinStates(NamedTuple):
    """The states that may lie between the last two vertices, sorted by a key of their items."""

    connected: bool
    keys: Int64s
    states: Int32s

    @classmethod
    def of_pairs(cls, pairs: np.ndarray, connected: bool) -> "JoinStates":
        """Unless a pattern has to grow along its edges, it takes its items in order."""
        turned = np.column_stack([pairs[:, 1], pairs[:, 0], flip_all(pairs[:, 2])])
        both = np.concatenate([pairs, turned], dtype=np.int64)
        both = both[both[:, 2] != 0 if connected else both[:, 0] >= both[:, 1]]
        both = both[distinct_rows(*both.T)[0]]
        return cls(connected, both[:, 0] << 32 | both[:, 1], both[:, 2].astype(np.int32))


class Candidates(NamedTuple):
    """Canonical `codes`, with the frequent pattern that is left when each vertex is taken away.

    In `subpatterns`, -1 is one that is not connected where that matters. The other arrays list
    the ways to each candidate: pattern `parents[i]` with `columns[i]` gives `products[i]`.
    """

    codes: Int32s
    subpatterns: Int64s
    parents: Int64s
    columns: Int32s
    candidate_of: Int64s


def plan_chunks(frontier: Frontier) -> list[tuple[int, int]]:
    siblings = np.diff(frontier.column_offsets)[frontier.parents]
    cells = (siblings + 16) * (frontier.size + 1) ** 2
    chunk_count = min(MAX_EARLY_CHUNKS, 1 + len(cells) // PATTERNS_PER_CHUNK)
    return cut_by_cost(cells, min(CELLS_PER_TASK, cells.sum() / chunk_count))


def join_chunk(shared: tuple[Frontier, JoinStates], chunk: tuple[int, int]) -> Candidates:
    frontier, states = shared
    size = frontier.size + 1
    parents, columns = _extensions(frontier, states, np.arange(*chunk))
    matrices = np.hstack([frontier.matrices.take(parents, axis=0), columns])
    likely = may_be_candidates(matrices, size, frontier.fingerprints, states.connected)
    parents, columns = parents[likely], columns[likely]
    codes = canonical_codes(matrices[likely], size)
    _, firsts, candidate_of = np.unique(keys_of(codes), return_index=True, return_inverse=True)
    subpatterns, alive = find_subpatterns(codes[firsts], size, frontier.codes, states.connected)
    candidate_of = _renumbered(candidate_of, alive, len(firsts))
    joins = candidate_of >= 0
    return Candidates(
        codes[firsts[alive]],
        subpatterns[alive],
        parents[joins],
        columns[joins],
        candidate_of[joins],
    )


def merge_candidates(parts: Iterable[Candidates]) -> Candidates:
    listed = list(parts)
    starts = offsets_of([len(part.codes) for part in listed])
    shifted = [
        part._replace(candidate_of=part.candidate_of + start)
        for part, start in zip(listed, starts, strict=False)
    ]
    codes, subpatterns, parents, columns, candidate_of = map(
        np.concatenate, zip(*shifted, strict=True)
    )
    _, firsts, numbers = np.unique(keys_of(codes), return_index=True, return_inverse=True)
    return Candidates(codes[firsts], subpatterns[firsts], parents, columns, numbers[candidate_of])


def next_frontier(frontier: Frontier, candidates: Candidates, frequent: Int64s) -> Frontier:
    candidate_of = _renumbered(candidates.candidate_of, frequent, len(candidates.codes))
    joins = np.flatnonzero(candidate_of >= 0)
    joins = joins[np.argsort(candidates.parents[joins], kind="stable")]
    chosen = joins[np.unique(candidate_of[joins], return_index=True)[1]]
    codes, parents = candidates.codes[frequent], candidates.parents[chosen]
    return Frontier(
        size=frontier.size + 1,
        codes=codes,
        matrices=np.hstack([frontier.matrices[parents], candidates.columns[chosen]]),
        parents=parents,
        columns=candidates.columns[joins],
        column_offsets=offsets_of(
            np.bincount(candidates.parents[joins], minlength=len(frontier.codes))
        ),
        fingerprints=fingerprint_table(codes, frontier.size + 1),
    )


def _extensions(frontier: Frontier, states: JoinStates, patterns: Int64s) -> tuple[Int64s, Int32s]:
    """Each pattern with a sibling's last vertex, or with a vertex that hangs on its own last."""
    last_items = frontier.matrices[:, -frontier.size].astype(np.int64) << 32
    parents = frontier.parents[patterns]
    owners, siblings = _expand_ranges(*frontier.column_offsets[[parents, parents + 1]])
    owners, columns = patterns[owners], frontier.columns[siblings]
    keys = last_items[owners] | columns[:, 0]
    joins, found = _expand_ranges(*np.searchsorted(states.keys, [keys, keys + 1]))
    parts = [(owners[joins], np.column_stack([columns[joins], states.states[found]]))]
    if states.connected:
        parts.append((owners, np.pad(columns, ((0, 0), (0, 1)))))
    if states.connected or frontier.size == 1:
        keys = last_items[patterns]
        joins, found = _expand_ranges(*np.searchsorted(states.keys, [keys, keys + (1 << 32)]))
        pendant = np.zeros((len(found), frontier.size + 1), np.int32)
        pendant[:, 0], pendant[:, -1] = states.keys[found] & (1 << 32) - 1, states.states[found]
        parts.append((patterns[joins], pendant))
    parents, columns = map(np.concatenate, zip(*parts, strict=True))
    return parents, columns


def _expand_ranges(starts: Int64s, ends: Int64s) -> tuple[Int64s, Int64s]:
    return np.repeat(np.arange(len(starts)), ends - starts), spans(starts, ends - starts)


def _renumbered(numbers: Int64s, kept: Int64s, count: int) -> Int64s:
    places = np.full(count, -1)
    places[kept] = np.arange(len(kept))
    return places[numbers]
