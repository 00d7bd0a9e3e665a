"""Graphs as rows of frequent items, and the bit matrix of the rows that hold one root item."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._closed.items import Items
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.kernels import kernel, kernel_helper

Bits = NDArray[np.uint64]


class Rows(NamedTuple):
    """Row r holds `items[starts[r]:ends[r]]`, and item i is in the rows `holders[offsets[i]:…]`.

    A graph gets a row for each binary digit of its weight, and rows are ordered by that digit. So
    all 64 rows of a word can weigh the same, and a weighted support is still a count of bits.
    """

    starts: Int64s
    ends: Int64s
    weights: Int64s
    items: Int32s
    holder_offsets: Int64s
    holders: Int32s


class Matrix(NamedTuple):
    """A line for each item that is frequent together with the root, and a bit for each row.

    `sources` and `targets` are by item.
    """

    items: Int32s
    sources: Int32s
    targets: Int32s
    bits: Bits
    word_weights: Int64s


def rows_of(graphs: GraphSet, items: Items, first_item: int) -> Rows:
    """The items from `first_item` on, which is numbered 0."""
    kept, offsets = np.empty_like(items.of_edge), np.zeros_like(graphs.edge_offsets)
    _keep_items(graphs.edge_offsets, items.of_edge, first_item, offsets, kept)
    weights = np.where(np.diff(offsets) > 0, graphs.weights, 0)
    digits = range(max(1, int(weights.max(initial=0)).bit_length()))
    by_digit = [np.flatnonzero(weights >> digit & 1) for digit in digits]
    owners = np.concatenate(by_digit)
    starts, ends = offsets[owners], offsets[owners + 1]
    rows = Rows(
        starts,
        ends,
        np.repeat(1 << np.array(digits, np.int64), [len(part) for part in by_digit]),
        kept[: offsets[-1]],
        offsets_of(np.zeros(len(items.supports) - first_item, np.int64)),
        np.empty((ends - starts).sum(), np.int32),
    )
    _list_holders(rows)
    return rows


@kernel
def _keep_items(
    edge_offsets: Int64s, of_edge: Int32s, first_item: int, offsets: Int64s, kept: Int32s
) -> None:
    count = 0
    for graph in range(1, len(offsets)):
        for edge in range(edge_offsets[graph - 1], edge_offsets[graph]):
            kept[count] = of_edge[edge] - first_item
            count += of_edge[edge] >= first_item
        offsets[graph] = count


@kernel
def _list_holders(rows: Rows) -> None:
    offsets = rows.holder_offsets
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
            rows.holders[offsets[item]] = row


@kernel_helper
def count_companions(rows: Rows, root: int, supports: Int64s, companions: Int32s) -> int:
    """List the items that share a row with the root, and add up their supports in those rows."""
    count = 0
    for index in range(rows.holder_offsets[root], rows.holder_offsets[root + 1]):
        row = rows.holders[index]
        weight = rows.weights[row]
        for place in range(rows.starts[row], rows.ends[row]):
            item = np.uint32(rows.items[np.uint64(place)])
            companions[np.uint64(count)] = item
            count += supports[item] == 0
            supports[item] += weight
    return count


@kernel_helper
def fill_bits(rows: Rows, root: int, pending: Bits, matrix: Matrix) -> int:
    """Gather each word's bits by item in `pending`, and copy those of the lines. Counts words."""
    index, end, words = rows.holder_offsets[root], rows.holder_offsets[root + 1], 0
    while index < end:
        for line in range(len(matrix.bits)):
            pending[matrix.items[line]] = 0
        weight, bit = rows.weights[rows.holders[index]], np.uint64(1)
        while bit and index < end and rows.weights[rows.holders[index]] == weight:
            row = rows.holders[index]
            for place in range(rows.starts[row], rows.ends[row]):
                item = np.uint32(rows.items[np.uint64(place)])
                pending[item] |= bit
            index, bit = index + 1, bit << np.uint64(1)
        for line in range(len(matrix.bits)):
            matrix.bits[line, words] = pending[matrix.items[line]]
        matrix.word_weights[words] = weight
        words += 1
    return words
