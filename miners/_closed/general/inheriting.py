"""Hands a parent's blanket, and its embeddings' bits, down to a child.

The paper collects the extensions anew for each pattern. But only the newest vertex can have ones
that the parent lacks, and an embedding loses one only where the new edge takes its place.
"""

from miners._closed.general.blanket import BIT, edge_at, put_entry, word_of
from miners._closed.general.dfs_code import Extension
from miners._closed.general.growing import Growth
from miners._closed.general.host import bit_of
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper


@kernel_helper
def inherit_entries(parents: Int64s, added: int, width: int, blanket: Int64s) -> None:
    """Copy the parent's entries for a child of `width` vertices, but not an `added` back edge."""
    count = 0
    for entry in range(len(parents)):
        start, end, kind = edge_at(parents, entry)
        if entry != added or end > start:
            edge = Extension(start, end if end < start else width, kind)
            put_entry(blanket, count, edge, as_int(0), parents[entry, BIT])
            count += 1


@kernel_helper
def inherit_bits(
    parents: Int64s, added: int, parent_bits: Int64s, growth: Growth, bits: Int64s
) -> None:
    """Copy to each embedding the bits of the one that it extends.

    The bit of the `added` entry stays only where there was another way to add it.
    """
    for word in range(len(bits)):
        spent = bit_of(parents[added, BIT]) * (word == word_of(parents, added))
        inherited, words = parent_bits[word], bits[word]
        for row in range(len(words)):
            origin = growth.origins[row]
            words[row] = inherited[origin] & ~(spent * (1 - growth.has_another[origin]))
