"""Graphs as sets of frequent items, and the bit matrix of the sets that contain one root item.

This is the vertical layout of itemset mining, in which a support is a count of bits. A matrix is
built for one root at a time, so it stays small however many graphs and items there are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.items import EdgeItems
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_helper

Bits = NDArray[np.uint64]


class EdgeItemsets(NamedTuple):
    """The graphs as rows of items (transactions), and for each item its rows (a tid list).

    Row r has `items[starts[r]:ends[r]]`. Item i is in the rows `tids[tid_offsets[i]:tid_offsets[i +
    1]]`.

    A graph gets a row for each 1 in the binary form of its weight, and rows are ordered by that
    power of two. So the 64 rows of a word can all have one weight, and a weighted support is still
    a count of bits.
    """

    starts: Int64s
    ends: Int64s
    weights: Int64s
    items: Int32s
    tid_offsets: Int64s
    tids: Int32s


class RootMatrix(NamedTuple):
    """The rows that contain one root item, with a column for each item that is frequent in them.

    `bits[c]` is column c as a bitset of rows, and `items[c]` is its item. All rows of word w weigh
    `word_weights[w]`. `sources` and `targets` give the vertex labels of every item.
    """

    items: Int32s
    sources: Int32s
    targets: Int32s
    bits: Bits
    word_weights: Int64s


def build_itemsets(graphs: GraphSet, items: EdgeItems, first_item: int) -> EdgeItemsets:
    """Build the rows from the items `first_item` and up, renumbered from 0."""
    kept, offsets = np.empty_like(items.of_edge), np.zeros_like(graphs.edge_offsets)
    _keep_items(graphs.edge_offsets, items.of_edge, first_item, offsets, kept)
    weights = np.where(np.diff(offsets) > 0, graphs.weights, 0)
    digits = range(max(1, int(weights.max(initial=0)).bit_length()))
    by_digit = [np.flatnonzero(weights >> digit & 1) for digit in digits]
    owners = np.concatenate(by_digit)
    starts, ends = offsets[owners], offsets[owners + 1]
    rows = EdgeItemsets(
        starts,
        ends,
        np.repeat(1 << np.array(digits, np.int64), [len(part) for part in by_digit]),
        kept[: offsets[-1]],
        offsets_of(np.zeros(len(items.supports) - first_item, np.int64)),
        np.empty((ends - starts).sum(), np.int32),
    )
    _fill_tid_lists(rows)
    return rows


@kernel
def _keep_items(
    edge_offsets: Int64s, of_edge: Int32s, first_item: int, offsets: Int64s, kept: Int32s
) -> None:
    """Copy each graph's items numbered `first_item` or more to `kept`, and fill `offsets`."""
    count = 0
    for graph in range(1, len(offsets)):
        for edge in range(edge_offsets[graph - 1], edge_offsets[graph]):
            kept[count] = of_edge[edge] - first_item
            count += of_edge[edge] >= first_item
        offsets[graph] = count


@kernel
def _fill_tid_lists(rows: EdgeItemsets) -> None:
    """Fill `tids` and `tid_offsets`, by a counting sort on the items."""
    offsets = rows.tid_offsets
    for row in range(len(rows.starts)):
        for place in range(rows.starts[row], rows.ends[row]):
            item = np.uint32(rows.items[np.uint64(place)])
            offsets[item] += 1
    for index in range(1, len(offsets)):
        offsets[index] += offsets[index - 1]
    for row in range(len(rows.starts) - 1, -1, -1):
        for place in range(rows.starts[row], rows.ends[row]):
            item = np.uint32(rows.items[np.uint64(place)])
            offsets[item] -= 1
            rows.tids[offsets[item]] = row


@kernel_helper
def count_with_root(rows: EdgeItemsets, root: int, supports: Int64s, cooccurring: Int32s) -> int:
    """List the items that share a row with the root, and return how many there are.

    Their supports in those rows are added to `supports`, which must start as zeros.
    """
    count = 0
    for index in range(rows.tid_offsets[root], rows.tid_offsets[root + 1]):
        row = rows.tids[index]
        weight = rows.weights[row]
        for place in range(rows.starts[row], rows.ends[row]):
            item = np.uint32(rows.items[np.uint64(place)])
            cooccurring[np.uint64(count)] = item
            count += supports[item] == 0
            supports[item] += weight
    return count


@kernel_helper
def fill_bits(rows: EdgeItemsets, root: int, pending: Bits, matrix: RootMatrix) -> int:
    """Fill the matrix from the root's rows, and return the number of words in a column.

    `pending` is scratch space, in which the bits of one word are gathered for each item.
    """
    index, end, words = rows.tid_offsets[root], rows.tid_offsets[root + 1], 0
    while index < end:
        for column in range(len(matrix.bits)):
            pending[matrix.items[column]] = 0
        weight, bit = rows.weights[rows.tids[index]], np.uint64(1)
        while bit and index < end and rows.weights[rows.tids[index]] == weight:
            row = rows.tids[index]
            for place in range(rows.starts[row], rows.ends[row]):
                item = np.uint32(rows.items[np.uint64(place)])
                pending[item] |= bit
            index, bit = index + 1, bit << np.uint64(1)
        for column in range(len(matrix.bits)):
            matrix.bits[column, words] = pending[matrix.items[column]]
        matrix.word_weights[words] = weight
        words += 1
    return words
