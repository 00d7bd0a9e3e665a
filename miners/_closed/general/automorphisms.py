"""Symmetries of the host graphs, such as a methyl's hydrogens or the two sides of a phenyl ring.

Embeddings that an automorphism of the host maps to each other have the same extensions at the same
pattern vertices, so one of them can stand for all. The search for automorphisms is greedy and
bounded: one that it misses costs time, never a pattern.
"""

from typing import NamedTuple

import numpy as np

from miners._closed.general.host import KIND, MIRROR, TO, Host, vertex_bit
from miners._core.graphs import Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import as_int, kernel, kernel_helper, kernel_inline

# The most arcs looked back over, arcs at a moved vertex, and vertices moved.
_REACH = 64


class _Swap(NamedTuple):
    """An automorphism that is its own inverse. `image` is -1 but for the `size[0]` in `mapped`."""

    colours: Int64s
    image: Int64s
    mapped: Int64s
    size: Int64s


def mark_mirrors(host: Host) -> None:
    """Fill in the host's MIRROR column, `moved` and `is_echo`."""
    vertices = len(host.graph_of)
    colours = np.zeros(vertices, np.int64)
    for _ in range(4):
        mixed = (colours[host.arcs[:, TO]] + host.arcs[:, KIND] + 1) * HASH_MULTIPLIER
        sums = np.concatenate([[0], np.cumsum(mixed ^ mixed >> 29)])
        colours = 3 * colours + np.diff(sums[host.offsets])
    mapped, size = np.empty(vertices, np.int64), np.zeros(1, np.int64)
    _mark(host, _Swap(colours, np.full(vertices, -1, np.int64), mapped, size))


@kernel
def _mark(host: Host, swap: _Swap) -> None:
    for vertex in range(len(host.graph_of)):
        first = as_int(host.offsets[vertex])
        for arc in range(first, as_int(host.offsets[vertex + 1])):
            neighbour = as_int(host.arcs[arc, TO])
            if neighbour < vertex:
                _try_swap(host, swap, vertex, neighbour, as_int(-1))
            for earlier in range(arc - 1, max(first, arc - _REACH) - 1, -1):
                if host.arcs[earlier, KIND] == host.arcs[arc, KIND]:
                    other = as_int(host.arcs[earlier, TO])
                    moved = _try_swap(host, swap, neighbour, other, vertex)
                    if moved >= 0:
                        host.arcs[arc, MIRROR], host.moved[arc] = other, moved
                        break


@kernel_helper
def _try_swap(host: Host, swap: _Swap, one: int, other: int, pivot: int) -> int:
    """The bits of the further vertices that must move for two to swap, or -1 if they cannot."""
    if swap.colours[one] != swap.colours[other]:
        return -1
    _pair(swap, one, other)
    if pivot >= 0:
        _pair(swap, pivot, pivot)
    done, holds = 0, True
    while holds and done < swap.size[0]:
        vertex = swap.mapped[done]
        holds = swap.image[vertex] == vertex or (done < _REACH and _map_arcs(host, swap, vertex))
        done += 1
    moved = 0
    for index in range(swap.size[0]):
        vertex = swap.mapped[index]
        image = swap.image[vertex]
        if holds and image != vertex:
            host.is_echo[max(vertex, image)] = True
            moved |= vertex_bit(vertex) | vertex_bit(image) if index > 0 else 0
        swap.image[vertex] = swap.image[image] = -1
    swap.size[0] = 0
    return moved if holds else -1


@kernel_helper
def _map_arcs(host: Host, swap: _Swap, vertex: int) -> bool:
    """Match each arc of a vertex with one of its image, moving as few neighbours as possible."""
    image = swap.image[vertex]
    degree = host.offsets[vertex + 1] - host.offsets[vertex]
    if degree > _REACH or degree != host.offsets[image + 1] - host.offsets[image]:
        return False
    for arc in range(host.offsets[vertex], host.offsets[vertex + 1]):
        neighbour, kind = as_int(host.arcs[arc, TO]), host.arcs[arc, KIND]
        if swap.image[neighbour] < 0 and _has_arc(host, image, neighbour, kind):
            _pair(swap, neighbour, neighbour)
        for rival in range(host.offsets[image], host.offsets[image + 1]):
            other = as_int(host.arcs[rival, TO])
            unmapped = swap.image[neighbour] < 0 and swap.image[other] < 0
            alike = (
                host.arcs[rival, KIND] == kind and swap.colours[other] == swap.colours[neighbour]
            )
            if unmapped and alike and not _has_arc(host, vertex, other, kind):
                _pair(swap, neighbour, other)
        if not _has_arc(host, image, swap.image[neighbour], kind):
            return False
    return True


@kernel_inline
def _pair(swap: _Swap, one: int, other: int) -> None:
    swap.image[one], swap.image[other] = other, one
    swap.mapped[swap.size[0]] = one
    swap.size[0] += 1


@kernel_inline
def _has_arc(host: Host, start: int, end: int, kind: int) -> bool:
    for arc in range(host.offsets[start], host.offsets[start + 1]):
        if host.arcs[arc, TO] == end and host.arcs[arc, KIND] == kind:
            return True
    return False
