"""A pattern's blanket (Definition 4): its frequent extensions by one edge, with their supports.

Support never rises as edges are added, so the best support in the blanket decides whether the
pattern is δ-closed (§4.2, Proposition 3).

A blanket is a table with an *entry* for each extension. Every entry has a BIT, which is set in the
embeddings that the extension applies to. `counting.py` fills both in.
"""

from typing import NamedTuple

from miners._closed.general.dfs_code import (
    END,
    KIND,
    START,
    DfsCode,
    Extension,
    extension_order,
    in_right_blanket,
)
from miners._closed.general.embeddings import EmbeddingTable
from miners._closed.general.host import MASK_BITS
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import as_int, kernel_helper, kernel_inline

# The columns of a blanket, after START, END and KIND. The last one serves only while counting.
SUPPORT, BIT, LAST_GRAPH = 3, 4, 5
COLUMNS = 6


class Node(NamedTuple):
    """A pattern of the enumeration tree, as its embeddings and its blanket.

    `bits[w, e]` is word w of the bits of embedding e, counted from the table's first. The blanket
    starts at row `first_entry` of the stack's entries.
    """

    table: EmbeddingTable
    bits: Int64s
    blanket: Int64s
    first_entry: int


@kernel_helper
def list_children(code: DfsCode, blanket: Int64s) -> int:
    """Move the right blanket to the front, in DFS order. Return its size."""
    count = 0
    for entry in range(len(blanket)):
        edge = edge_at(blanket, entry)
        if in_right_blanket(code, edge):
            swap_entries(blanket, entry, count)
            row, count = count, count + 1
            while row > 0 and extension_order(edge_at(blanket, row - 1)) > extension_order(edge):
                swap_entries(blanket, row - 1, row)
                row -= 1
    return count


@kernel_inline
def best_support(blanket: Int64s) -> int:
    """Return the largest support of a frequent extension, or 0 if there is none."""
    best = 0
    for entry in range(len(blanket)):
        best = max(best, blanket[entry, SUPPORT])
    return best


@kernel_inline
def words_in_use(blanket: Int64s) -> int:
    """Return how many words it takes to hold the bits of all entries."""
    words = 0
    for entry in range(len(blanket)):
        words = max(words, word_of(blanket, entry) + 1)
    return words


@kernel_inline
def word_of(blanket: Int64s, entry: int) -> int:
    return blanket[entry, BIT] // MASK_BITS


@kernel_inline
def edge_at(blanket: Int64s | Int32s, entry: int) -> Extension:
    """Return the edge in a row of a blanket, or of a code's arcs."""
    row = blanket[entry]
    return Extension(as_int(row[START]), as_int(row[END]), as_int(row[KIND]))


@kernel_inline
def put_entry(blanket: Int64s, entry: int, edge: Extension, support: int, bit: int) -> None:
    blanket[entry, START], blanket[entry, END], blanket[entry, KIND] = edge
    blanket[entry, SUPPORT], blanket[entry, BIT], blanket[entry, LAST_GRAPH] = support, bit, -1


@kernel_inline
def swap_entries(blanket: Int64s, one: int, other: int) -> None:
    for column in range(BIT + 1):
        blanket[one, column], blanket[other, column] = blanket[other, column], blanket[one, column]
