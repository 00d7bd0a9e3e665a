"""One task's memory: a stack of the embeddings and blankets of a pattern and its ancestors.

A pattern's *level* is its number of edges. Level 0 is the first vertex alone.
"""

import mmap
from typing import NamedTuple

import numpy as np

from miners._closed.general.blanket import COLUMNS, Node
from miners._closed.general.counting import Tally
from miners._closed.general.dfs_code import DfsCode, empty_code
from miners._closed.general.embeddings import EmbeddingTable, Packing, field_of, packing_for
from miners._closed.general.growing import Growth
from miners._closed.general.host import MASK_BITS, SLOT, HostGraphs
from miners._closed.general.minimum_code import Traversal, new_traversal
from miners._closed.general.newest_vertex import Survey
from miners._closed.general.pruning import MAX_DETOUR
from miners._closed.patterns import Bytes
from miners._core.graphs import Int32s, Int64s, UInt32s
from miners._core.kernels import kernel_inline
from miners._core.kernels.intrinsics import matrix_at

# The columns of `SearchStack.levels`.
_FIRST_ROW, _ROWS, _WIDTH, _FIRST_WORD, _WORDS, _FIRST_ENTRY, _ENTRIES = range(7)
# The least number of embeddings that a stack has room for. Its other arrays are sized from it.
INITIAL_CAPACITY = 1 << 18
_ROWS_PER_ARC = 8
# All that `new_stack` lays out in a block, for each embedding.
_BYTES_PER_ROW = 89
_LARGEST_CAPACITY = 1 << 32


class SearchStack(NamedTuple):
    """The levels lie end to end, and `levels` tells where each one's parts are.

    `bases` and `masks` back each level's `EmbeddingTable`, `words` its packed images and then its
    bits, and `entries` its blanket. `list_starts` tells where a level's list of graphs was written,
    which a child of equal support shares. The fields after `code` are scratch space.
    """

    packing: Packing
    bases: Int32s
    masks: Int64s
    words: Int64s
    entries: Int64s
    levels: Int64s
    supports: Int64s
    list_starts: Int64s
    code: DfsCode
    traversal: Traversal
    growth: Growth
    survey: Survey
    tally: Tally
    taken_bits: Int64s
    queue: UInt32s


def new_stack(host: HostGraphs, levels: int, block: Bytes) -> SearchStack:
    """Lay a stack out in a block of memory, which may hold anything."""
    capacity, used = len(block) // _BYTES_PER_ROW, 0

    def take(dtype: type, per_row: int = 1) -> np.ndarray:
        nonlocal used
        start, used = used, used + capacity * per_row * np.dtype(dtype).itemsize
        return block[start:used].view(dtype)

    graphs, slots = len(host.weights), int(host.kinds[:, SLOT].max(initial=0)) + 1
    # Growing is done with its word for each row before the survey needs one.
    newest, word_per_row = take(np.uint32), take(np.int64)
    return SearchStack(
        packing=packing_for(np.diff(host.first_vertices).max(initial=0)),
        bases=take(np.int32),
        masks=take(np.int64),
        words=take(np.int64, 3),
        entries=take(np.int32).view(np.int64)[: capacity // 16 * COLUMNS].reshape(-1, COLUMNS),
        levels=np.zeros((levels + 1, 7), np.int64),
        supports=np.empty(levels, np.int64),
        list_starts=np.empty(levels, np.int64),
        code=empty_code(host.kinds, levels),
        traversal=new_traversal(levels),
        growth=Growth(
            chosen=take(np.uint32),
            windows=take(np.uint32),
            ends=word_per_row,
            has_another=take(np.bool_),
            origins=take(np.uint32),
            newest=newest,
        ),
        survey=Survey(
            newest=newest,
            graphs=np.empty(graphs, np.int64),
            groups=take(np.uint32),
            slots=word_per_row,
            special=take(np.uint32),
            listed=take(np.uint32, 4).reshape(-1, 2),
            entries=np.zeros((2 * levels + 4, slots), np.int32),
        ),
        tally=Tally(np.empty(graphs, np.int64), np.empty(graphs, np.int64)),
        taken_bits=np.empty(capacity // MASK_BITS + 2, np.int64),
        queue=np.empty(MAX_DETOUR, np.uint32),
    )


def first_block(host: HostGraphs) -> Bytes:
    capacity = max(INITIAL_CAPACITY, _ROWS_PER_ARC * len(host.targets))
    return _new_block(capacity * _BYTES_PER_ROW)


def larger_block(block: Bytes) -> Bytes:
    """Allocate four times as much, or raise MemoryError if too little memory is free."""
    import psutil

    if 4 * len(block) > min(psutil.virtual_memory().available, _LARGEST_CAPACITY * _BYTES_PER_ROW):
        raise MemoryError(
            "a pattern has more embeddings than fit in memory, as happens where many neighbours "
            "share a label: raise the minimum support, use finer labels, or set a limit"
        )
    return _new_block(4 * len(block))


def _new_block(size: int) -> Bytes:
    """Only pages that are written take memory. NumPy's would be huge ones, and slow to clear."""
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), np.uint8)


@kernel_inline
def node_at(stack: SearchStack, level: int) -> Node:
    first, rows, width, first_word, words, first_entry, entries = stack.levels[level]
    packed = matrix_at(stack.words, first_word, _packed_words(stack.packing, width), rows)
    bases, masks = stack.bases[first : first + rows], stack.masks[first : first + rows]
    return Node(
        EmbeddingTable(bases, masks, packed, stack.packing, width),
        matrix_at(stack.words, first_word + packed.size, words, rows),
        stack.entries[first_entry : first_entry + entries],
        first_entry,
    )


@kernel_inline
def _packed_words(packing: Packing, width: int) -> int:
    return field_of(packing, width - 1)[0] + 1


@kernel_inline
def resize_level(
    stack: SearchStack, level: int, width: int, rows: int, words: int, entries: int
) -> bool:
    """Set the sizes of the top level's parts, and return whether they fit."""
    place, above = stack.levels[level], stack.levels[level + 1]
    place[_WIDTH], place[_ROWS], place[_WORDS], place[_ENTRIES] = width, rows, words, entries
    above[_FIRST_ROW] = place[_FIRST_ROW] + rows
    above[_FIRST_WORD] = place[_FIRST_WORD] + (_packed_words(stack.packing, width) + words) * rows
    above[_FIRST_ENTRY] = place[_FIRST_ENTRY] + entries
    return (
        above[_FIRST_ROW] <= len(stack.masks)
        and above[_FIRST_WORD] <= len(stack.words)
        and above[_FIRST_ENTRY] <= len(stack.entries)
    )
