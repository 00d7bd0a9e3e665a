"""A hash table of features, with bitsets of the graphs that have them.

A *feature* is a vertex's label, or an edge's label with those of its ends. It has a bitset of the
graphs that have it once, another of those that have it twice, and so on.
"""

from typing import NamedTuple

from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.hashing import HASH_MULTIPLIER
from miners._core.kernels import as_int, kernel, kernel_inline


class Features(NamedTuple):
    """The arrays of a `GraphSet`, with tables that give its labels the numbers of the hosts'."""

    directed: bool
    vertex_offsets: Int64s
    vertex_labels: Int32s
    edge_offsets: Int64s
    sources: Int32s
    targets: Int32s
    edge_labels: Int32s
    vertex_numbers: Int64s
    edge_numbers: Int64s


class FeatureTable(NamedTuple):
    """A hash table of the patterns' features, whose size is a power of two.

    A feature's `keys` are its three labels, plus 1. Its bitsets are the `repeats` rows of `bits`
    from `repeats * numbers[slot]` on, wrapping round. `seen` is scratch space, by slot.
    """

    keys: Int64s
    numbers: Int64s
    seen: Int64s
    repeats: int
    bits: Int64s


def features_of(graphs: GraphSet, vertex_numbers: Int64s, edge_numbers: Int64s) -> Features:
    return Features(
        bool(graphs.directed),
        graphs.vertex_offsets,
        graphs.vertex_labels,
        graphs.edge_offsets,
        graphs.edge_sources,
        graphs.edge_targets,
        graphs.edge_labels,
        vertex_numbers,
        edge_numbers,
    )


@kernel
def collect(graphs: Features, table: FeatureTable, count: int, known_labels_only: bool) -> int:
    """Add the graphs' features to a table that has `count`. Return its new count, or -1 if full."""
    for graph in range(len(graphs.vertex_offsets) - 1):
        for element in range(_feature_count(graphs, graph)):
            key = _key_of(graphs, graph, element)
            slot = _slot_of(table, key)
            if table.keys[slot, 0]:
                continue
            if known_labels_only and not (_has_label(table, key[0]) and _has_label(table, key[1])):
                continue
            table.keys[slot, 0], table.keys[slot, 1], table.keys[slot, 2] = key
            table.numbers[slot], count = count, count + 1
            if 2 * count > len(table.keys):
                return -1
    return count


@kernel
def mark_graphs(graphs: Features, table: FeatureTable) -> bool:
    """Set each graph's bit in its features' bitsets. Return whether every repeat had one."""
    sufficed = True
    for graph in range(len(graphs.vertex_offsets) - 1):
        for element in range(_feature_count(graphs, graph)):
            slot = _slot_of(table, _key_of(graphs, graph, element))
            if table.keys[slot, 0]:
                row = _next_row(table, slot, graph)
                if row >= 0:
                    table.bits[row, graph >> 6] |= 1 << (graph & 63)
                sufficed &= row >= 0
    return sufficed


@kernel
def intersect(
    patterns: Features, first: int, table: FeatureTable, forbidden_labels: int, passed: Int64s
) -> None:
    """Narrow each row of `passed` to the graphs that have all features of pattern `first` + row.

    If there are `forbidden_labels`, a graph must also lack every other edge, with a label below
    that number, between the pattern's vertex labels. Features must then not repeat in any graph.
    """
    for pattern in range(first, first + len(passed)):
        own = passed[pattern - first]
        for element in range(_feature_count(patterns, pattern)):
            row = _next_row(table, _slot_of(table, _key_of(patterns, pattern, element)), pattern)
            for word in range(len(own) if row >= 0 or forbidden_labels else 0):
                own[word] &= table.bits[row, word] if row >= 0 else 0
        labels = patterns.vertex_labels[
            patterns.vertex_offsets[pattern] : patterns.vertex_offsets[pattern + 1]
        ]
        for label in range(forbidden_labels):
            for source in labels:
                for target in labels:
                    ends = patterns.vertex_numbers[source] + 1, patterns.vertex_numbers[target] + 1
                    slot = _slot_of(table, (ends[0], ends[1], label + 1))
                    if table.keys[slot, 0] and table.seen[slot] <= pattern * table.repeats:
                        bits = table.bits[table.numbers[slot] * table.repeats]
                        for word in range(len(own)):
                            own[word] &= ~bits[word]


@kernel_inline
def _next_row(table: FeatureTable, slot: int, graph: int) -> int:
    """Count a feature once more in a graph, and return the bitset for that, or else -1."""
    # `seen` counts up from a base of the graph's own, so it never needs clearing.
    repeat = max(table.seen[slot] - graph * table.repeats, 0)
    if repeat == table.repeats:
        return -1
    table.seen[slot] = graph * table.repeats + repeat + 1
    row = table.numbers[slot] * table.repeats + repeat
    return row if row < len(table.bits) else row % len(table.bits)


@kernel_inline
def _has_label(table: FeatureTable, label: int) -> bool:
    return table.keys[_slot_of(table, (label, as_int(0), as_int(0))), 0] != 0


@kernel_inline
def _feature_count(graphs: Features, graph: int) -> int:
    vertices = graphs.vertex_offsets[graph + 1] - graphs.vertex_offsets[graph]
    return vertices + graphs.edge_offsets[graph + 1] - graphs.edge_offsets[graph]


@kernel_inline
def _key_of(graphs: Features, graph: int, element: int) -> tuple[int, int, int]:
    """Return the key of a graph's n-th feature. Those of its vertices come first."""
    labels = graphs.vertex_labels[graphs.vertex_offsets[graph] :]
    vertices = graphs.vertex_offsets[graph + 1] - graphs.vertex_offsets[graph]
    if element < vertices:
        return graphs.vertex_numbers[labels[element]] + 1, 0, 0
    edge = graphs.edge_offsets[graph] + element - vertices
    source = graphs.vertex_numbers[labels[graphs.sources[edge]]]
    target = graphs.vertex_numbers[labels[graphs.targets[edge]]]
    if not graphs.directed and source > target:
        source, target = target, source
    return source + 1, target + 1, graphs.edge_numbers[graphs.edge_labels[edge]] + 1


@kernel_inline
def _slot_of(table: FeatureTable, key: tuple[int, int, int]) -> int:
    """Return the slot that holds a key, or the empty one in which it belongs."""
    mixed = ((key[0] * HASH_MULTIPLIER + key[1]) * HASH_MULTIPLIER + key[2]) * HASH_MULTIPLIER
    keys, slot = table.keys, mixed >> 32 & (len(table.keys) - 1)
    while keys[slot, 0] and (keys[slot, 0], keys[slot, 1], keys[slot, 2]) != key:
        slot = (slot + 1) & (len(keys) - 1)
    return slot
