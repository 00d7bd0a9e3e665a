"""The embeddings of a pattern, which the paper calls its locations or occurrences (§3).

An embedding maps each pattern vertex to a host vertex, its *image*. The search is as fast as its
embeddings are small, so images are counted from their graph's first vertex and packed into words:
eight to a word, unless some graph has over 255 vertices.

Two embeddings that differ by an automorphism of the pattern are both kept, because the pruning
matches extensions by pattern vertex. Only those that differ by an automorphism of the host may be
skipped (see `automorphisms.py`).
"""

from typing import NamedTuple

from miners._closed.general.host import MASK_BITS, bit_of
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import as_index, kernel_inline
from miners._core.kernels.intrinsics import trailing_zeros


class Packing(NamedTuple):
    """A word has 2 ** `count_log` fields of 2 ** `bits_log` bits. `ones` has a 1 in each."""

    bits_log: int
    count_log: int
    ones: int


class EmbeddingTable(NamedTuple):
    """The embeddings of a pattern of `width` vertices, one to a row, grouped by graph.

    `packed[w, r]` is word w of row r. Its fields hold the images less `bases[r]`, which is the
    vertex before the graph's first, so 0 marks an unused field. `masks[r]` is the bit mask of the
    images.
    """

    bases: Int32s
    masks: Int64s
    packed: Int64s
    packing: Packing
    width: int


def packing_for(most_vertices: int) -> Packing:
    """Return the tightest packing for graphs of up to this size."""
    bits_log = 3 if most_vertices < 2**8 else 4 if most_vertices < 2**16 else 5
    return Packing(bits_log, 6 - bits_log, (2**MASK_BITS - 1) // (2 ** (1 << bits_log) - 1))


@kernel_inline
def field_of(packing: Packing, index: int) -> tuple[int, int]:
    """Return the word that holds a pattern vertex's image, and the field's shift in it."""
    return index >> packing.count_log, index << packing.bits_log & (MASK_BITS - 1)


@kernel_inline
def image_of(table: EmbeddingTable, row: int, index: int) -> int:
    """Return the host vertex that an embedding maps a pattern vertex to."""
    word, shift = field_of(table.packing, index)
    field = table.packed[as_index(word), as_index(row)] >> shift
    return table.bases[as_index(row)] + (field & (1 << (1 << table.packing.bits_log)) - 1)


@kernel_inline
def index_in(table: EmbeddingTable, row: int, vertex: int) -> int:
    """Return the pattern vertex that is mapped to a host vertex, or else the first unused index."""
    if not table.masks[as_index(row)] & bit_of(vertex):
        return table.width
    bits_log, count_log, ones = table.packing
    wanted = (vertex - table.bases[as_index(row)]) * ones
    for word in range(len(table.packed) - 1, -1, -1):
        # An equal field becomes 0. Only from there up does subtracting 1 borrow a top bit.
        differences = table.packed[as_index(word), as_index(row)] ^ wanted
        borrowed = (differences - ones) & ~differences & ones << ((1 << bits_log) - 1)
        if borrowed:
            return (word << count_log) + (trailing_zeros(borrowed) >> bits_log)
    return table.width


@kernel_inline
def is_free(table: EmbeddingTable, row: int, vertex: int) -> bool:
    """Whether a host vertex lies outside the embedding."""
    return index_in(table, row, vertex) == table.width
