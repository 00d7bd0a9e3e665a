"""The compiled search. In each host it walks the trie by backtracking, to find the components.

Each time that the walk reaches a node, it has mapped the vertices of the steps that lead there.
"""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int64s
from miners._core.kernels import kernel, kernel_helper, kernel_inline
from miners._features.combining import CombinedPlan, combined_mappings
from miners._features.images import PartialMapping, Query, next_image
from miners._features.trie import NO_NODE, Trie

SPARE_ROOM = 1 << 16


class _Scratch(NamedTuple):
    """One thread's working space."""

    mapping: PartialMapping
    plan: CombinedPlan
    reached: Int64s  # the goals that this host holds
    mappings: Int64s  # by goal: how often it has been reached
    settled: Int64s  # by node: how many of its branches need no more search


def search_hosts(query: Query, batch: range) -> tuple[Int64s, Int64s, Int64s]:
    """Return how many patterns each host holds, and then those patterns and their mappings."""
    scratch, sizes = _new_scratch(query), np.zeros(len(batch), np.int64)
    parts, done = [], 0
    while done < len(batch):
        found = np.empty((2, 2 * len(query.patterns.by_goal) + SPARE_ROOM), np.int64)
        searched, used = _search(query, scratch, batch[done], sizes[done:], found)
        parts.append(found[:, :used].copy())
        done += searched
    patterns, mappings = np.concatenate(parts, axis=1)
    return sizes, patterns, mappings


def _new_scratch(query: Query) -> _Scratch:
    def zeros(length: int) -> Int64s:
        return np.zeros(length, np.int64)

    depths, nodes = query.patterns.most_vertices, len(query.trie.labels)
    labels = max(query.hosts.labels.max(initial=0), query.trie.labels.max()) + 1
    is_image = np.zeros(len(query.hosts.labels), np.bool_)
    mapping = PartialMapping(zeros(depths), zeros(depths), is_image, zeros(labels), zeros(labels))
    plan = CombinedPlan(zeros(depths), zeros(depths), zeros(depths), zeros(depths))
    return _Scratch(mapping, plan, zeros(nodes), zeros(nodes), zeros(nodes))


@kernel
def _search(
    query: Query, scratch: _Scratch, first: int, sizes: Int64s, found: Int64s
) -> tuple[int, int]:
    """Search hosts from `first` on, while there is room. Return their number, and the room used."""
    hosts, index, used = query.hosts, query.patterns, 0
    label_starts, label_ends = scratch.mapping.label_starts, scratch.mapping.label_ends
    for number in range(len(sizes)):
        if used + len(index.by_goal) > found.shape[1]:
            return number, used
        start, end = hosts.vertex_offsets[first + number], hosts.vertex_offsets[first + number + 1]
        for vertex in range(start, end):
            if not label_ends[hosts.labels[vertex]]:
                label_starts[hosts.labels[vertex]] = vertex
            label_ends[hosts.labels[vertex]] = vertex + 1
        reached = scratch.reached[: _walk(query, scratch, query.roots[first + number])]
        for goal in reached:
            for place in range(index.goal_offsets[goal], index.goal_offsets[goal + 1]):
                count = _pattern_mappings(query, scratch, index.by_goal[place])
                if count > 0:
                    found[0, used], found[1, used] = index.by_goal[place], count
                    sizes[number] += 1
                    used += 1
        for vertex in range(start, end):
            label_starts[hosts.labels[vertex]] = label_ends[hosts.labels[vertex]] = 0
        for node in reached:
            scratch.mappings[node] = 0
            while node != NO_NODE and scratch.settled[node]:
                scratch.settled[node], node = 0, query.trie.parents[node]
    return len(sizes), used


@kernel_helper
def _walk(query: Query, scratch: _Scratch, root: int) -> int:
    """List the goals that one host reaches, with their mappings, and return their number.

    A node is left alone once every goal below it has been reached often enough.
    """
    trie, mapping = query.trie, scratch.mapping
    node, depth, reached, mapping.tried[0] = trie.first_children[root], 0, 0, 0
    while node != NO_NODE and not query.stop[0]:
        is_open = scratch.settled[node] < trie.branches[node]
        if is_open and next_image(query, mapping, node, depth, 0, trie.twins[node]):
            if scratch.mappings[node] < trie.enough[node]:
                if not scratch.mappings[node]:
                    scratch.reached[reached] = node
                    reached += 1
                scratch.mappings[node] += 1
                if scratch.mappings[node] == trie.enough[node]:
                    _settle(trie, scratch.settled, node)
            if trie.first_children[node] != NO_NODE:
                mapping.is_image[mapping.images[depth]] = True
                node, depth = trie.first_children[node], depth + 1
                mapping.tried[depth] = 0
        elif trie.next_siblings[node] != NO_NODE or depth == 0:
            node, mapping.tried[depth] = trie.next_siblings[node], 0
        else:
            node, depth = trie.parents[node], depth - 1
            mapping.is_image[mapping.images[depth]] = False
    return reached


@kernel_inline
def _settle(trie: Trie, settled: Int64s, node: int) -> None:
    """Note that a goal needs no more mappings, and pass that up through the nodes it completes."""
    settled[node] += 1
    while settled[node] == trie.branches[node] and trie.parents[node] != NO_NODE:
        node = trie.parents[node]
        settled[node] += 1


@kernel_inline
def _pattern_mappings(query: Query, scratch: _Scratch, pattern: int) -> int:
    offsets = query.patterns.component_offsets
    goals = query.patterns.components[offsets[pattern] : offsets[pattern + 1]]
    if len(goals) == 1:
        return scratch.mappings[goals[0]]
    for goal in goals:
        if not scratch.mappings[goal]:
            return 0
    return combined_mappings(query, scratch.mapping, scratch.plan, goals, scratch.mappings)
