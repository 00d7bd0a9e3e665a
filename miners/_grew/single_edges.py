"""Finds the edge types that occur often enough (Algorithm 1, line 6).

A type can only have gained occurrences if the shape at one of its ends did. So only the edges of
those shapes' vertices, which are called awake, are looked at.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from miners._core.arrays import group_bounds, sort_order, spans
from miners._core.graphs import Int32s, Int64s, offsets_of
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import kernel, kernel_helper
from miners._grew.augmented import UNUSED, AugmentedGraph, EdgeTypes, Occurrences
from miners._grew.canonical.forms import codes_of
from miners._grew.host_graph import Flags, Host

HALVES_PER_TASK = 100_000
EMPTY = -1
# Columns of `_Room.tallies` and `_Room.frequent`.
KEY, COUNT = range(2)


class _Census(NamedTuple):
    """`vertices` are the awake ones, port after port; `bounds` and `degrees` are by port."""

    host: Host
    owners: Int32s
    ports: Int32s
    used_by: Int32s
    is_awake: Flags
    vertices: Int64s
    bounds: Int64s
    degrees: Int64s
    minimum: int


class _Room(NamedTuple):
    """A hash table of one port's types, the halves seen there, and the task's answer."""

    slots: Int32s
    tallies: Int64s
    seen_halves: Int32s
    seen_types: Int32s
    frequent: Int64s
    type_ports: Int32s
    halves: Int32s


def frequent_edge_types(graph: AugmentedGraph, gained: Int64s, minimum: int) -> EdgeTypes:
    """The types at the `gained` shapes, in an order that the vertices' numbers do not affect."""
    census = _census_of(graph, gained, minimum)
    work = offsets_of(census.degrees)
    cuts = np.searchsorted(work[:-1], np.arange(0, work[-1], HALVES_PER_TASK))
    tasks = list(pairwise(np.unique([0, *cuts, len(census.degrees)]).tolist())) or [(0, 0)]
    answers = graph.threads.map(_count_some, census, tasks)
    ports, rows, halves = map(np.concatenate, zip(*answers, strict=True))
    counts = rows[:, COUNT]
    types = EdgeTypes(offsets_of(counts)[:-1], counts, np.ones(len(counts), np.int64), halves)
    return _split_unlike_loops(graph, types.only(np.lexsort((rows[:, KEY], ports))), minimum)


def _census_of(graph: AugmentedGraph, gained: Int64s, minimum: int) -> _Census:
    catalogue, host = graph.catalogue, graph.host
    is_awake = np.zeros(len(catalogue.ports), np.bool_)
    is_awake[spans(catalogue.table.vertex_offsets[gained], catalogue.sizes_of(gained))] = True
    vertices = np.flatnonzero(is_awake.take(graph.ports))
    vertices = vertices[sort_order(graph.ports[vertices], graph.surroundings[vertices])]
    bounds = group_bounds(graph.ports[vertices])
    degrees = np.diff(offsets_of(host.offsets[vertices + 1] - host.offsets[vertices])[bounds])
    return _Census(
        host, graph.owners, graph.ports, graph.used_by, is_awake, vertices, bounds, degrees, minimum
    )


def _count_some(census: _Census, task: tuple[int, int]) -> tuple[Int32s, Int64s, Int32s]:
    degrees = census.degrees[task[0] : task[1]]
    most, total = int(degrees.max(initial=0)), int(degrees.sum())
    room = _Room(
        slots=np.empty(4 * most + 1, np.int32),
        tallies=np.empty((most, 2), np.int64),
        seen_halves=np.empty(most, np.int32),
        seen_types=np.empty(most, np.int32),
        frequent=np.empty((total // census.minimum, 2), np.int64),
        type_ports=np.empty(total // census.minimum, np.int32),
        halves=np.empty(total, np.int32),
    )
    type_count, half_count = _count_ports(census, task[0], task[1], room)
    return room.type_ports[:type_count], room.frequent[:type_count], room.halves[:half_count]


@kernel
def _count_ports(census: _Census, first: int, last: int, room: _Room) -> tuple[int, int]:
    tallies, frequent = room.tallies, room.frequent
    kept = written = 0
    for group in range(first, last):
        type_count, seen = _tally_port(census, group, room)
        for found in range(type_count):
            count, tallies[found, COUNT] = tallies[found, COUNT], EMPTY
            if count >= census.minimum:
                frequent[kept, KEY], frequent[kept, COUNT] = tallies[found, KEY], count
                room.type_ports[kept] = census.ports[census.vertices[census.bounds[group]]]
                tallies[found, COUNT] = written  # From here on, where its next half goes.
                kept, written = kept + 1, written + count
        for position in range(seen):
            found = room.seen_types[position]
            if tallies[found, COUNT] != EMPTY:
                room.halves[tallies[found, COUNT]] = room.seen_halves[position]
                tallies[found, COUNT] += 1
    return kept, written


@kernel_helper
def _tally_port(census: _Census, group: int, room: _Room) -> tuple[int, int]:
    """Count the edges at one port by far port, label, direction, and whether they are loops."""
    host, slots, tallies = census.host, room.slots, room.tallies
    size = 1
    while size < 2 * census.degrees[group]:
        size *= 2
    for slot in range(size):
        slots[slot] = EMPTY
    type_count = seen = 0
    for position in range(census.bounds[group], census.bounds[group + 1]):
        near = census.vertices[position]
        for place in range(host.offsets[near], host.offsets[near + 1]):
            half = host.halves[place]
            far = host.ends[half ^ 1]
            far_port, is_awake = census.ports[far], census.is_awake[census.ports[far]]
            # An edge with both ends awake is counted at the lower port, or else at its source.
            is_theirs = is_awake and far_port < census.ports[near] + (half & 1)
            if is_theirs or census.used_by[half >> 1] != UNUSED:
                continue
            is_loop = is_awake and census.owners[far] == census.owners[near]
            key = far_port << 32 | host.edge_labels[half >> 1] << 2
            key |= (half & host.directed) << 1 | is_loop
            slot = ((key ^ key >> 29) * HASH_MULTIPLIER >> 32) & (size - 1)
            while slots[slot] != EMPTY and tallies[slots[slot], KEY] != key:
                slot = (slot + 1) & (size - 1)
            if slots[slot] == EMPTY:
                slots[slot], tallies[type_count, KEY] = type_count, key
                tallies[type_count, COUNT] = 0
                type_count += 1
            tallies[slots[slot], COUNT] += 1
            room.seen_halves[seen], room.seen_types[seen] = half, slots[slot]
            seen += 1
    return type_count, seen


def _split_unlike_loops(graph: AugmentedGraph, types: EdgeTypes, minimum: int) -> EdgeTypes:
    """Loops between two orbits may differ, like a hexagon's short and long chords."""
    near, far = graph.ends_of(types.halves[types.starts])
    sizes = graph.catalogue.port_sizes
    in_doubt = graph.owners[near] == graph.owners[far]
    in_doubt &= (sizes[graph.ports[near]] > 1) & (sizes[graph.ports[far]] > 1)
    if not in_doubt.any():
        return types
    counts = types.counts[in_doubt]
    loops = Occurrences(
        np.repeat(np.flatnonzero(in_doubt), counts), spans(types.starts[in_doubt], counts)
    )
    forms, which = graph.outcomes(types, loops)
    codes = codes_of(forms.graphs)
    numbers = {code: number for number, code in enumerate(codes)}
    outcomes = np.array([numbers[code] for code in codes])[which]
    order = sort_order(loops.types, outcomes)
    bounds = group_bounds(loops.types[order], outcomes[order])
    counts = np.diff(bounds)
    split = EdgeTypes(bounds[:-1], counts, np.ones_like(counts), types.halves[loops.starts[order]])
    return types.only(~in_doubt).followed_by(split.only(counts >= minimum))
