"""Finds automorphisms of the host graphs, such as a swap of two hydrogens in a methyl group.

This is not in the paper, which keeps every embedding. If an automorphism of the host maps one
embedding to another, both have the same extensions at the same pattern vertices, so one is enough.
A star with k equal leaves then has one embedding instead of k!.

Only swaps (automorphisms that are their own inverse) are looked for, by a greedy and bounded
search. Missing one costs time, never a pattern.
"""

from typing import NamedTuple

import numpy as np

from miners._closed.general.host import HostGraphs, bit_of
from miners._core.graphs import Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline

# Caps the earlier arcs that an arc is compared with, the degree of a moved vertex, and swap size.
_LIMIT = 64
_NO_SWAP = -1


class _Involution(NamedTuple):
    """A swap that is being built.

    `image[v]` is the vertex that v maps to, or -1 if that is open. The first `size[0]` entries of
    `mapped` hold one vertex of each pair so far. Only vertices of equal `colours` may be swapped.
    """

    colours: Int64s
    image: Int64s
    mapped: Int64s
    size: Int64s


def mark_automorphisms(host: HostGraphs) -> None:
    """Record the swaps found in the host's `images`, `moved`, `has_swap` and `has_lower_image`.

    Four rounds of colour refinement come first, to rule out most pairs of vertices cheaply.
    """
    vertices = len(host.vertices)
    colours = np.zeros(vertices, np.int64)
    for _ in range(4):
        mixed = (colours[host.targets] + host.arc_kinds + 1) * HASH_MULTIPLIER
        sums = np.concatenate([[0], np.cumsum(mixed ^ mixed >> 29)])
        colours = 3 * colours + np.diff(sums[host.offsets])
    mapped, size = np.empty(vertices, np.int64), np.zeros(1, np.int64)
    _mark_swaps(host, _Involution(colours, np.full(vertices, -1, np.int64), mapped, size))


@kernel
def _mark_swaps(host: HostGraphs, swap: _Involution) -> None:
    """Try to swap the two ends of each edge, and neighbours that a vertex reaches by equal arcs."""
    for vertex in range(len(host.vertices)):
        first = as_int(host.offsets[vertex])
        for arc in range(first, as_int(host.offsets[vertex + 1])):
            neighbour = as_int(host.targets[arc])
            if neighbour < vertex:
                _try_swap(host, swap, vertex, neighbour, as_int(-1))
            for earlier in range(arc - 1, max(first, arc - _LIMIT) - 1, -1):
                if host.arc_kinds[earlier] == host.arc_kinds[arc]:
                    other = as_int(host.targets[earlier])
                    moved = _try_swap(host, swap, neighbour, other, vertex)
                    if moved != _NO_SWAP:
                        host.images[arc], host.moved[arc] = other, moved
                        host.vertices[vertex].has_swap = True
                        break


@kernel_helper
def _try_swap(host: HostGraphs, swap: _Involution, one: int, other: int, pivot: int) -> int:
    """Try to extend a swap of two vertices to an automorphism that fixes `pivot`, unless it is -1.

    Return the bit mask of the other vertices that it moves, or _NO_SWAP if none was found. On
    success, the higher vertex of each swapped pair is marked in `has_lower_image`.
    """
    if swap.colours[one] != swap.colours[other]:
        return _NO_SWAP
    _pair(swap, one, other)
    if pivot >= 0:
        _pair(swap, pivot, pivot)
    done, holds = 0, True
    while holds and done < swap.size[0]:
        vertex = swap.mapped[done]
        holds = swap.image[vertex] == vertex or (done < _LIMIT and _map_arcs(host, swap, vertex))
        done += 1
    moved = 0
    for index in range(swap.size[0]):
        vertex = swap.mapped[index]
        image = swap.image[vertex]
        if holds and image != vertex:
            host.vertices[max(vertex, image)].has_lower_image = True
            moved |= bit_of(vertex) | bit_of(image) if index > 0 else 0
        swap.image[vertex] = swap.image[image] = -1
    swap.size[0] = 0
    return moved if holds else _NO_SWAP


@kernel_helper
def _map_arcs(host: HostGraphs, swap: _Involution, vertex: int) -> bool:
    """Match each arc of a vertex with an arc of its image, or return False.

    A neighbour stays fixed if it can, and is otherwise paired with a neighbour of the image.
    """
    image = swap.image[vertex]
    degree = host.offsets[vertex + 1] - host.offsets[vertex]
    if degree > _LIMIT or degree != host.offsets[image + 1] - host.offsets[image]:
        return False
    for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
        neighbour, kind = as_int(host.targets[arc]), host.arc_kinds[arc]
        if swap.image[neighbour] < 0 and _has_arc(host, image, neighbour, kind):
            _pair(swap, neighbour, neighbour)
        for image_arc in range(host.offsets[image], host.offsets[image + 1]):
            other = as_int(host.targets[image_arc])
            unmapped = swap.image[neighbour] < 0 and swap.image[other] < 0
            same_colour = swap.colours[other] == swap.colours[neighbour]
            alike = same_colour and host.arc_kinds[image_arc] == kind
            if unmapped and alike and not _has_arc(host, vertex, other, kind):
                _pair(swap, neighbour, other)
        if not _has_arc(host, image, swap.image[neighbour], kind):
            return False
    return True


@kernel_inline
def _pair(swap: _Involution, one: int, other: int) -> None:
    swap.image[one], swap.image[other] = other, one
    swap.mapped[swap.size[0]] = one
    swap.size[0] += 1


@kernel_inline
def _has_arc(host: HostGraphs, start: int, end: int, kind: int) -> bool:
    for arc in range(host.offsets[start], host.offsets[start + 1]):
        if host.targets[arc] == end and host.arc_kinds[arc] == kind:
            return True
    return False
