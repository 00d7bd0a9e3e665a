"""Candidate generation: AGM's join (2000, section 2.2, Eqs. 1-3; 2003, section 3.2.1, Figure 5).

Two matrices of k vertices that differ only in their last vertex, the *first* and the *second*
matrix, join into one of k + 1 that has both last vertices. Neither says what lies between those
two, so the join gives a matrix for each state that can. The papers try every edge label there; this
code tries only the states in which the two items are frequent as a pair.

Normal form
-----------
The papers join two matrices only if the labels stay sorted and, where the last two labels are
equal, the first matrix's code is not above the second's. A matrix built this way from single
vertices is in *normal form*. That cuts down the vertex orders in which a graph is generated, though
several may remain. The papers store them all, and *normalise* any other matrix (2003, Figure 6) to
look it up among them.

Nothing here normalises a matrix. Three things do the normal form's job:

- `Frontier` limits the orders: it keeps one first matrix for each pattern, and as second matrices
  all the columns that extend the same parent. The codes of the two are not compared.
- `JoinStates` keeps the labels sorted, by offering states only for items in falling order.
- `canonical.py` takes a matrix in any order straight to its canonical code, by which duplicates
  are merged and subgraphs are looked up.

So a pattern is stored as one matrix and one code, however many normal forms it has.

The search for connected patterns only is not in the papers. There a pattern grows along its edges,
so its items come in any order, and a new vertex may also be attached to the last one alone.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import flip_all, keys_of
from miners._agm.general.canonical import canonical_codes
from miners._agm.general.prefilter import fingerprint_table, may_be_candidates
from miners._agm.general.pruning import find_subpatterns
from miners._core.arrays import batches_by_cost, concatenated_ranges, distinct_rows
from miners._core.graphs import Int32s, Int64s, offsets_of

CELLS_PER_TASK = 1_000_000
# Early levels are too small to split by cells, yet slow to join, so they are split by patterns.
PATTERNS_PER_CHUNK, MAX_EARLY_CHUNKS = 100, 8


class Frontier(NamedTuple):
    """The latest level: the frequent patterns of one `size`, sorted by their canonical `codes`.

    Pattern i is joined as `matrices[i]`, which need not be canonical: it is the matrix of pattern
    `parents[i]` of the level before, plus a column. The columns that extended parent p to a
    frequent pattern are `columns[column_offsets[p]:column_offsets[p + 1]]`. `fingerprints` is the
    prefilter's table of this level.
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
        """Make level 1 from the codes of the frequent single vertices."""
        parents, columns = np.zeros(len(items), np.int64), np.empty((0, 1), np.int32)
        return cls(1, items, items, parents, columns, offsets_of([0]), fingerprint_table(items, 1))


class JoinStates(NamedTuple):
    """The states that a join may put between its last two vertices: the papers' z(k, k+1).

    `values[i]` is allowed between the items in `keys[i]`, which is sorted. A key has the earlier
    vertex's item in its high 32 bits, and the later one's in the low.
    """

    connected: bool
    keys: Int64s
    values: Int32s

    @classmethod
    def of_pairs(cls, pairs: np.ndarray, connected: bool) -> "JoinStates":
        """Build the table from rows of (item, item, state).

        For a connected search it has the pairs with an edge, in both orders. Otherwise it has all
        pairs, with the higher item first.
        """
        turned = np.column_stack([pairs[:, 1], pairs[:, 0], flip_all(pairs[:, 2])])
        both = np.concatenate([pairs, turned], dtype=np.int64)
        both = both[both[:, 2] != 0 if connected else both[:, 0] >= both[:, 1]]
        both = both[distinct_rows(*both.T)[0]]
        return cls(connected, both[:, 0] << 32 | both[:, 1], both[:, 2].astype(np.int32))


class Candidates(NamedTuple):
    """The candidates of one level, as sorted canonical `codes`, and the joins that gave them.

    `subpatterns[c, v]` is the frontier's pattern that is left when candidate c loses vertex v. In a
    connected search it is -1 if what is left is not connected.

    Join i added `columns[i]` to the frontier's pattern `parents[i]`, and gave candidate
    `results[i]`. Several joins may give the same candidate.
    """

    codes: Int32s
    subpatterns: Int64s
    parents: Int64s
    columns: Int32s
    results: Int64s


def plan_chunks(frontier: Frontier) -> list[tuple[int, int]]:
    """Cut the frontier into ranges of patterns that take about equally long to join."""
    siblings = np.diff(frontier.column_offsets)[frontier.parents]
    cells = (siblings + 16) * (frontier.size + 1) ** 2
    chunk_count = min(MAX_EARLY_CHUNKS, 1 + len(cells) // PATTERNS_PER_CHUNK)
    return batches_by_cost(cells, min(CELLS_PER_TASK, cells.sum() / chunk_count))


def join_chunk(shared: tuple[Frontier, JoinStates], chunk: tuple[int, int]) -> Candidates:
    """Generate the candidates whose first matrix is in one range of the frontier."""
    frontier, states = shared
    size = frontier.size + 1
    parents, columns = _extensions(frontier, states, np.arange(*chunk))
    matrices = np.hstack([frontier.matrices.take(parents, axis=0), columns])
    likely = may_be_candidates(matrices, size, frontier.fingerprints, states.connected)
    parents, columns = parents[likely], columns[likely]
    codes = canonical_codes(matrices[likely], size)
    _, firsts, results = np.unique(keys_of(codes), return_index=True, return_inverse=True)
    subpatterns, alive = find_subpatterns(codes[firsts], size, frontier.codes, states.connected)
    results = _renumbered(results, alive, len(firsts))
    joins = results >= 0
    return Candidates(
        codes[firsts[alive]], subpatterns[alive], parents[joins], columns[joins], results[joins]
    )


def merge_candidates(parts: Iterable[Candidates]) -> Candidates:
    """Combine the chunks' candidates, keeping one of each code and all the joins."""
    listed = list(parts)
    starts = offsets_of([len(part.codes) for part in listed])
    shifted = [
        part._replace(results=part.results + start)
        for part, start in zip(listed, starts, strict=False)
    ]
    codes, subpatterns, parents, columns, results = map(np.concatenate, zip(*shifted, strict=True))
    _, firsts, numbers = np.unique(keys_of(codes), return_index=True, return_inverse=True)
    return Candidates(codes[firsts], subpatterns[firsts], parents, columns, numbers[results])


def next_frontier(frontier: Frontier, candidates: Candidates, frequent: Int64s) -> Frontier:
    """Make the next level from the candidates at the indexes `frequent`.

    Of the joins that gave a pattern, the one with the first parent supplies its matrix.
    """
    results = _renumbered(candidates.results, frequent, len(candidates.codes))
    joins = np.flatnonzero(results >= 0)
    joins = joins[np.argsort(candidates.parents[joins], kind="stable")]
    chosen = joins[np.unique(results[joins], return_index=True)[1]]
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
    """List the joins of `patterns`, each as the pattern and the column that is added to it.

    The column is a sibling's last, followed by a state towards the pattern's own last vertex. At
    level 1 and in a connected search, it may also be a vertex with a state towards that one only.
    """
    last_items = frontier.matrices[:, -frontier.size].astype(np.int64) << 32
    parents = frontier.parents[patterns]
    owners, siblings = _expand_ranges(*frontier.column_offsets[[parents, parents + 1]])
    owners, columns = patterns[owners], frontier.columns[siblings]
    keys = last_items[owners] | columns[:, 0]
    joins, found = _expand_ranges(*np.searchsorted(states.keys, [keys, keys + 1]))
    parts = [(owners[joins], np.column_stack([columns[joins], states.values[found]]))]
    if states.connected:
        parts.append((owners, np.pad(columns, ((0, 0), (0, 1)))))
    if states.connected or frontier.size == 1:
        keys = last_items[patterns]
        joins, found = _expand_ranges(*np.searchsorted(states.keys, [keys, keys + (1 << 32)]))
        pendant = np.zeros((len(found), frontier.size + 1), np.int32)
        pendant[:, 0], pendant[:, -1] = states.keys[found] & (1 << 32) - 1, states.values[found]
        parts.append((patterns[joins], pendant))
    parents, columns = map(np.concatenate, zip(*parts, strict=True))
    return parents, columns


def _expand_ranges(starts: Int64s, ends: Int64s) -> tuple[Int64s, Int64s]:
    """List every number in every range `starts[i]:ends[i]`, as two arrays: i, and the number."""
    return np.repeat(np.arange(len(starts)), ends - starts), concatenated_ranges(
        starts, ends - starts
    )


def _renumbered(numbers: Int64s, kept: Int64s, count: int) -> Int64s:
    """Replace each of `numbers`, all below `count`, by its position in `kept`, or else by -1."""
    places = np.full(count, -1)
    places[kept] = np.arange(len(kept))
    return places[numbers]
