"""Canonical form: one code for all of a graph's matrices (2000, Definition 9; 2003, §3.2.2).

The papers take the normal form with the smallest code. They derive it from the canonical forms of
the subgraphs, and then permute the vertices that tie (2003, Figure 7), which can take k! steps.

This file uses individualisation and refinement instead. Vertices are sorted by falling item, and
ties are broken by their neighbourhoods (*refinement*). Where that cannot tell them apart, each is
put first in turn (*individualisation*) and the rest are refined again. Each leaf of this search
tree is a vertex order, and the leaf with the smallest code wins. That code may differ from the
papers', but is equally the same for isomorphic graphs, so the patterns found are the same.

Two leaves with one code reveal an automorphism. It prunes the tree, and later keeps the matcher
from finding the same vertex set twice.
"""

from typing import NamedTuple

import numpy as np

from miners._agm.encoding.codes import code_length, flipped, mix_bits
from miners._core.graphs import Int32s, Int64s
from miners._core.kernels import kernel, kernel_helper, kernel_inline

# The leaves kept in `codes` and `paths`. The rows from RECENT on are a ring of the latest ones.
FIRST, BEST, CURRENT, RECENT = range(4)
RECENT_LEAVES = 1024


class Labeller(NamedTuple):
    """Scratch space for `canonicalise`, for graphs of one size. The answer is `codes[BEST]`.

    `matrix` has the items on its diagonal, and the states elsewhere. `colours[depth, v]` is the
    first position that vertex v may still take, and `ties[depth]` is the first colour that vertices
    share, or the size if there is none. A row of `paths` lists the vertices that were
    individualised on the way to the leaf in the same row of `codes`.

    `precedes` receives symmetry-breaking constraints: of all the mappings of the graph onto one set
    of vertices, just one puts u before v wherever `precedes[u, v]` is set.
    """

    matrix: Int64s
    colours: Int64s
    ties: Int64s
    signatures: Int64s
    codes: Int32s
    paths: Int64s
    precedes: np.ndarray

    @classmethod
    def for_size(cls, size: int) -> "Labeller":
        return cls(
            matrix=np.zeros((size, size), np.int64),
            colours=np.zeros((size + 1, size), np.int64),
            ties=np.zeros(size + 1, np.int64),
            signatures=np.zeros((2, size), np.int64),
            codes=np.empty((RECENT + RECENT_LEAVES, size * (size + 1) // 2), np.int32),
            paths=np.empty((RECENT + RECENT_LEAVES, size + 1), np.int64),
            precedes=np.zeros((size, size), bool),
        )


def canonical_codes(codes: Int32s, size: int) -> Int32s:
    """Give the canonical code for each of `codes`, which all have `size` vertices."""
    result = np.array(codes, np.int32, order="C")
    _canonicalise_all(Labeller.for_size(size), result)
    return result


@kernel
def _canonicalise_all(labeller: Labeller, codes: Int32s) -> None:
    for row in range(len(codes)):
        canonicalise(labeller, codes[row])
        for cell in range(codes.shape[1]):
            codes[row, cell] = labeller.codes[BEST, cell]


@kernel_helper
def canonicalise(labeller: Labeller, code: Int32s) -> None:
    """Search the tree depth first, and leave the canonical code in `labeller.codes[BEST]`."""
    colours, paths = labeller.colours, labeller.paths
    size = len(labeller.matrix)
    _load_matrix(labeller, code)
    depth, new_leaves = 0, 0
    _refine(labeller, depth)
    while depth >= 0:
        if labeller.ties[depth] == size:
            fork = _visit_leaf(labeller, depth, new_leaves)
            new_leaves += fork < 0
            depth = depth - 1 if fork < 0 else fork
            continue
        vertex = _next_to_try(labeller, depth)
        if vertex == size:
            depth -= 1
            continue
        for other in range(size):
            is_tied = colours[depth, other] == labeller.ties[depth] and other != vertex
            colours[depth + 1, other] = colours[depth, other] + is_tied
        paths[CURRENT, depth] = vertex
        depth += 1
        _refine(labeller, depth)


@kernel_inline
def _load_matrix(labeller: Labeller, code: Int32s) -> None:
    """Unpack a code into the matrix, clear `precedes`, and colour the vertices by their items."""
    matrix, size = labeller.matrix, len(labeller.matrix)
    for vertex in range(size):
        column = code_length(vertex)
        matrix[vertex, vertex] = code[column]
        for earlier in range(vertex):
            matrix[earlier, vertex] = code[column + 1 + earlier]
            matrix[vertex, earlier] = flipped(code[column + 1 + earlier])
    for vertex in range(size):
        rarer = 0
        for other in range(size):
            rarer += matrix[other, other] > matrix[vertex, vertex]
            labeller.precedes[vertex, other] = False
        labeller.colours[0, vertex] = rarer


@kernel_helper
def _refine(labeller: Labeller, depth: int) -> None:
    """Split colours by their vertices' neighbourhoods until none splits, and set `ties[depth]`."""
    colours, size = labeller.colours[depth], len(labeller.matrix)
    signatures, refined = labeller.signatures[0], labeller.signatures[1]
    changed = True
    while changed:
        changed, labeller.ties[depth] = False, size
        for vertex in range(size):
            refined[vertex] = 0
        for vertex in range(size):
            refined[colours[vertex]] += 1
        for vertex in range(size):
            signature = 0
            for other in range(size if refined[colours[vertex]] > 1 else 0):
                mixed = mix_bits(labeller.matrix[vertex, other] * size + colours[other] + 1)
                signature += mixed * (other != vertex)
            signatures[vertex] = colours[vertex] << 40 | signature >> 12 & (1 << 40) - 1
        for vertex in range(size):
            if refined[colours[vertex]] > 1:
                labeller.ties[depth] = min(labeller.ties[depth], colours[vertex])
                smaller = 0
                for other in range(size):
                    smaller += signatures[other] < signatures[vertex]
                changed |= smaller != colours[vertex]
                colours[vertex] = smaller
    labeller.paths[CURRENT, depth] = -1


@kernel_inline
def _next_to_try(labeller: Labeller, depth: int) -> int:
    """Pick the next tied vertex to individualise, or return the size if none is left.

    A vertex that can swap with the first tied one is skipped: it would give the same codes.
    """
    size, first = len(labeller.matrix), -1
    for vertex in range(size):
        if labeller.colours[depth, vertex] == labeller.ties[depth]:
            first = vertex if first < 0 else first
            if vertex > labeller.paths[CURRENT, depth]:
                if vertex == first or not _can_swap(labeller.matrix, first, vertex):
                    return vertex
                if _shared_steps(labeller.paths, FIRST, CURRENT, depth) == depth:
                    labeller.precedes[first, vertex] = True
    return size


@kernel_inline
def _visit_leaf(labeller: Labeller, depth: int, new_leaves: int) -> int:
    """Compare the current leaf with those that are kept, and keep it if its code is new.

    Return -1 for a new code. Otherwise return the depth at which the two paths fork. An
    automorphism maps one branch onto the other, so the search can go straight back there.
    """
    codes, paths = labeller.codes, labeller.paths
    _write_code(labeller.matrix, labeller.colours[depth], codes[CURRENT])
    for kept in range(min(RECENT + new_leaves, len(codes)) if new_leaves else 0):
        if kept != CURRENT and _compare(codes, kept) == 0:
            fork = _shared_steps(paths, kept, CURRENT, depth)
            first, known = paths[FIRST, fork], paths[kept, fork]
            if _shared_steps(paths, kept, FIRST, fork) == fork:
                is_like_first = known == first or labeller.precedes[first, known]
                labeller.precedes[first, paths[CURRENT, fork]] |= is_like_first
            return fork
    if new_leaves == 0:
        _keep_leaf(labeller, FIRST)
    if new_leaves == 0 or _compare(codes, BEST) < 0:
        _keep_leaf(labeller, BEST)
    _keep_leaf(labeller, RECENT + new_leaves % RECENT_LEAVES)
    return -1


@kernel_helper
def _keep_leaf(labeller: Labeller, row: int) -> None:
    """Copy the current leaf's code and path into `row`."""
    for cell in range(labeller.codes.shape[1]):
        labeller.codes[row, cell] = labeller.codes[CURRENT, cell]
    for step in range(labeller.paths.shape[1]):
        labeller.paths[row, step] = labeller.paths[CURRENT, step]


@kernel_inline
def _write_code(matrix: Int64s, positions: Int64s, code: Int32s) -> None:
    """Write the code that the matrix has when each vertex v is moved to `positions[v]`."""
    for vertex in range(len(matrix)):
        column = code_length(positions[vertex])
        code[column] = matrix[vertex, vertex]
        for other in range(len(matrix)):
            if positions[other] < positions[vertex]:
                code[column + 1 + positions[other]] = matrix[other, vertex]


@kernel_inline
def _compare(codes: Int32s, kept: int) -> int:
    """Compare the current code with a kept one: negative if it is smaller, 0 if they are equal."""
    for cell in range(codes.shape[1]):
        if codes[CURRENT, cell] != codes[kept, cell]:
            return codes[CURRENT, cell] - codes[kept, cell]
    return 0


@kernel_inline
def _shared_steps(paths: Int64s, one: int, other: int, limit: int) -> int:
    """Count the steps, up to `limit`, for which two paths agree from the root."""
    steps = 0
    while steps < limit and paths[one, steps] == paths[other, steps]:
        steps += 1
    return steps


@kernel_inline
def _can_swap(matrix: Int64s, one: int, other: int) -> bool:
    """Test whether exchanging two vertices of the same item leaves the matrix as it is."""
    for third in range(len(matrix)):
        if third != one and third != other and matrix[one, third] != matrix[other, third]:
            return False
    return matrix[one, other] == matrix[other, one]
