"""Finds the patterns of one root depth first, by AGM's join on bitsets of graphs.

Patterns that differ only in their last vertex form a *family*. Any two members are a first and a
second matrix of the papers' join (2000, Eq. 1; 2003, section 3.2.1). The graphs that hold both are
the intersection of their bitsets. Splitting those by the state between the two last vertices gives
each joined pattern with its exact support.

Counting is so cheap here that the papers' check of all subgraphs is left out. Without it no whole
level is needed, so the search can go depth first and keep only the bitsets along one path.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import CodedPatterns, code_length, flipped
from miners._agm.search import SearchOptions
from miners._agm.tuned.projection import Projection
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._core.kernels.intrinsics import popcount

FINISHED, BUFFER_FULL, STACK_FULL = range(3)
BUFFER_PATTERNS = 1 << 15

# The columns of `_FamilyStack.members`, and then of `_FamilyStack.families`.
PLACE, SIBLING, STATE, SUPPORT, ELIGIBLE = range(5)
START, NEXT, END = range(3)


class _FamilyStack(NamedTuple):
    """The families on the path from the root to the current pattern, whose code is in `code`.

    A row of `members` is a pattern, and the same row of `bits` is the graphs that hold it:

    - PLACE: the position of its last vertex's item in `Projection.items`.
    - SIBLING: the member that it took that vertex from, the join's second matrix.
    - STATE: the state between its last two vertices.
    - SUPPORT: its support.
    - ELIGIBLE: whether it may be a result. In a connected search, only if it is connected.

    A row of `families` has the members START:END, of which NEXT is the first not yet visited.
    """

    members: Int64s
    bits: np.ndarray
    families: Int64s
    code: Int32s
    depth: Int64s


class CodeBuffer(NamedTuple):
    """Room for the kernel to write patterns of mixed sizes, with their codes laid end to end.

    `filled[0]` is the number of patterns written, and `filled[1]` the number of cells of `codes`.
    """

    codes: Int32s
    starts: Int64s
    sizes: Int64s
    supports: Int64s
    filled: Int64s

    @classmethod
    def empty(cls, largest_size: int) -> "CodeBuffer":
        codes = np.empty(32 * BUFFER_PATTERNS + largest_size * (largest_size + 1) // 2, np.int32)
        starts, sizes, supports = np.empty((3, BUFFER_PATTERNS), np.int64)
        return cls(codes, starts, sizes, supports, np.zeros(2, np.int64))

    def drain(self) -> dict[int, CodedPatterns]:
        """Empty the buffer, and return its patterns by size."""
        found, sizes = {}, self.sizes[: self.filled[0]]
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            chosen = np.flatnonzero(sizes == size)
            windows = np.lib.stride_tricks.sliding_window_view(self.codes, size * (size + 1) // 2)
            supports = self.supports[chosen]
            found[size] = CodedPatterns(windows[self.starts[chosen]], supports, supports)
        self.filled[:] = 0
        return found


def search_depth_first(
    db: Projection, options: SearchOptions, minimum: Int64s, buffer: CodeBuffer
) -> Iterator[None]:
    """Write the root's frequent patterns of three vertices or more into `buffer`.

    This yields whenever the buffer is full. The caller must then drain it, and may raise `minimum`.
    Kernels cannot allocate, so the stack is enlarged here too.
    """
    count = len(db.items)
    members = np.zeros((count, 5), np.int64)
    members[:, PLACE], members[:, ELIGIBLE] = np.arange(count), not options.connected
    members[:, SUPPORT], members[-1, ELIGIBLE] = np.iinfo(np.int64).max, True
    largest = min(count, options.max_vertices)
    families = np.zeros((largest + 1, 3), np.int64)
    families[0] = 0, count - 1, count
    code = np.empty(largest * (largest + 1) // 2, np.int32)
    stack = _FamilyStack(members, db.bits[:count], families, code, np.zeros(1, np.int64))
    status = STACK_FULL
    while status != FINISHED:
        if status == STACK_FULL:
            stack = stack._replace(members=_enlarged(stack.members), bits=_enlarged(stack.bits))
        else:
            yield
        status = _search(db, stack, buffer, largest, minimum, options.minimum, options.stop)


def _enlarged(array: np.ndarray) -> np.ndarray:
    larger = np.empty((4 * len(array) + 64, array.shape[1]), array.dtype)
    larger[: len(array)] = array
    return larger


@kernel
def _search(
    db: Projection,
    stack: _FamilyStack,
    buffer: CodeBuffer,
    largest: int,
    own_minimum: Int64s,
    shared_minimum: Int64s,
    stop: Int64s,
) -> int:
    """Search until finished or out of room, and say which. Another call resumes from the stack."""
    members, families = stack.members, stack.families
    while stack.depth[0] >= 0 and not stop[0]:
        depth, minimum = stack.depth[0], max(own_minimum[0], shared_minimum[0])
        member, end = families[depth, NEXT], families[depth, END]
        if member == end:
            stack.depth[0] -= 1
            continue
        if members[member, ELIGIBLE] and members[member, SUPPORT] >= minimum:
            room = len(buffer.codes) - buffer.filled[1]
            if buffer.filled[0] == len(buffer.sizes) or room < code_length(depth + 1):
                return BUFFER_FULL
            top = _join(db, stack, member, minimum) if depth + 1 < largest else end
            if top < 0:
                return STACK_FULL
            _record(db, stack, member, buffer)
            families[depth + 1, START] = families[depth + 1, NEXT] = end
            families[depth + 1, END] = top
            stack.depth[0] += 1
        families[depth, NEXT] += 1
    return FINISHED


@kernel_helper
def _join(db: Projection, stack: _FamilyStack, member: int, minimum: int) -> int:
    """Join a member with its siblings, and push the frequent results as a new family.

    Return the new top of the stack, or -1 if there is no room. Two eligible siblings are joined
    once, by the later one. An ineligible sibling is never visited, so every member joins with it.
    """
    members, family = stack.members, stack.depth[0]
    place, top = members[member, PLACE], stack.families[family, END]
    for sibling in range(stack.families[family, START], stack.families[family, END]):
        other, eligible = members[sibling, PLACE], members[sibling, ELIGIBLE]
        if (sibling > member and eligible) or members[sibling, SUPPORT] < minimum:
            continue
        first = db.first_slots[max(place, other), min(place, other)]
        for slot in range(first, db.slot_ends[first]):
            if top == len(members):
                return -1
            support = 0
            for word in range(len(db.shifts)):
                shared = stack.bits[member, word] & stack.bits[sibling, word]
                shared &= db.bits[slot, word]
                stack.bits[top, word] = shared
                support += popcount(shared) << db.shifts[word]
            if support >= minimum:
                state = db.slot_states[slot]
                members[top, PLACE], members[top, SIBLING] = other, sibling
                members[top, STATE] = state if place > other else flipped(state)
                members[top, SUPPORT], members[top, ELIGIBLE] = support, eligible | (state != 0)
                top += 1
    return top


@kernel_helper
def _record(db: Projection, stack: _FamilyStack, member: int, buffer: CodeBuffer) -> None:
    """Add the member's column to the code, and write the pattern out if it has over 2 vertices.

    The column's states are read off the chain of siblings that passed the last vertex down.
    """
    depth = stack.depth[0]
    column, source = code_length(depth), member
    stack.code[column] = db.items[stack.members[member, PLACE]]
    for earlier in range(depth, 0, -1):
        stack.code[column + earlier] = stack.members[source, STATE]
        source = stack.members[source, SIBLING]
    if depth >= 2:
        index, start = buffer.filled[0], buffer.filled[1]
        for cell in range(code_length(depth + 1)):
            buffer.codes[start + cell] = stack.code[cell]
        buffer.starts[index], buffer.sizes[index] = start, depth + 1
        buffer.supports[index] = stack.members[member, SUPPORT]
        buffer.filled[0], buffer.filled[1] = index + 1, start + code_length(depth + 1)
