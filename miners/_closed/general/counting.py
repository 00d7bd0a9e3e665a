"""Counts the supports of a blanket's entries, 64 at a time, from the bits of the embeddings.

The words of each graph's embeddings are merged into one. A support is then a sum over the graphs,
which the compiler turns into vector instructions. That is so cheap that every support is exact,
where the paper stops counting at a bound (Lemma 2).
"""

from typing import NamedTuple

from miners._closed.general.blanket import BIT, SUPPORT, put_entry, swap_entries, word_of
from miners._closed.general.dfs_code import KIND, Extension
from miners._closed.general.host import FIRST_SLOT, MASK_BITS, SLOT, HostGraphs, bit_of
from miners._closed.general.newest_vertex import Survey
from miners._closed.general.odd_arcs import LISTED
from miners._core.graphs import Int64s, UInt32s
from miners._core.kernels import as_index, as_int, kernel_helper, kernel_inline
from miners._core.kernels.intrinsics import trailing_zeros

# The BIT of an entry that has none yet, and whose embeddings are told by `Survey.slots`.
_IN_SLOTS = -2


class Tally(NamedTuple):
    """For each graph that holds the pattern, its weight and its embeddings' merged word."""

    weights: Int64s
    merged: Int64s


@kernel_helper
def count_inherited(bits: Int64s, groups: UInt32s, tally: Tally, blanket: Int64s) -> None:
    """Fill in the supports of entries that have bits."""
    for word in range(len(bits)):
        _merge(bits[word], groups, tally)
        for entry in range(len(blanket)):
            if word_of(blanket, entry) == word:
                blanket[entry, SUPPORT] = _support(tally, bit_of(blanket[entry, BIT]))


@kernel_helper
def count_slots(
    host: HostGraphs, example: Extension, survey: Survey, rows: int, tally: Tally, blanket: Int64s
) -> int:
    """Write an entry for each tree edge in the survey's slots, and return how many there are.

    They are like the `example`, but for their kinds. The blanket needs room for a word of them.
    """
    slots, count = _merge(survey.slots[:rows], survey.groups, tally), 0
    while slots:
        slot = trailing_zeros(slots)
        slots &= slots - 1
        kind = host.slot_kinds[host.kinds[example.kind, FIRST_SLOT] + slot]
        edge = Extension(example.start, example.end, kind)
        put_entry(blanket, count, edge, _support(tally, bit_of(slot)), as_int(_IN_SLOTS))
        count += 1
    return count


@kernel_helper
def assign_bits(
    host: HostGraphs,
    survey: Survey,
    listed: int,
    minimum: int,
    blanket: Int64s,
    taken: Int64s,
    bits: Int64s,
) -> None:
    """Give the new frequent entries the lowest bits that are free, and set them in the embeddings.

    `taken` is scratch space. Like `bits`, it needs a bit for each frequent entry.
    """
    for word in range(len(bits)):
        taken[word] = 0
    for entry in range(len(blanket)):
        if blanket[entry, BIT] >= 0 and blanket[entry, SUPPORT] >= minimum:
            taken[word_of(blanket, entry)] |= bit_of(blanket[entry, BIT])
    word = 0
    for entry in range(len(blanket)):
        if blanket[entry, BIT] >= 0 or blanket[entry, SUPPORT] < minimum:
            continue
        while taken[word] == -1:
            word += 1
        slot = bit_of(host.kinds[blanket[entry, KIND], SLOT]) * (blanket[entry, BIT] != LISTED)
        blanket[entry, BIT] = MASK_BITS * word + trailing_zeros(~taken[word])
        bit, words = bit_of(blanket[entry, BIT]), bits[word]
        taken[word] |= bit
        for row in range(len(words)):
            words[row] = words[row] & ~bit | bit * (survey.slots[row] & slot != 0)
    for position in range(listed):
        row, entry = survey.listed[position, 0], survey.listed[position, 1]
        if blanket[entry, BIT] >= 0:
            bits[as_index(word_of(blanket, entry)), row] |= bit_of(blanket[entry, BIT])


@kernel_helper
def keep_frequent(blanket: Int64s, minimum: int) -> None:
    """Move the frequent entries to the front."""
    count = 0
    for entry in range(len(blanket)):
        if blanket[entry, SUPPORT] >= minimum:
            swap_entries(blanket, entry, count)
            count += 1


@kernel_inline
def _merge(words: Int64s, groups: UInt32s, tally: Tally) -> int:
    """Merge the embeddings' words into one for each graph. Return all of them merged."""
    merged, previous, overall = 0, 0, 0
    for row in range(len(words)):
        group = as_int(groups[row])
        # Groups rise by 1 at most, so this mask is all ones within a graph, and 0 at its start.
        merged = merged & (group - previous - 1) | words[row]
        tally.merged[groups[row]], previous = merged, group
        overall |= merged
    return overall


@kernel_inline
def _support(tally: Tally, bit: int) -> int:
    support = 0
    for group in range(len(tally.weights)):
        support += tally.weights[group] * (tally.merged[group] & bit != 0)
    return support
