"""Matches a disconnected pattern in a host that is known to hold each of its components.

The components are taken in an order that suits this host: those with the fewest mappings first.
In a fixed order, a clash between two rare ones would be met again for every way to place the rest.
"""

from typing import NamedTuple

from miners._core.graphs import Int64s
from miners._core.kernels import kernel_helper, kernel_inline
from miners._features.images import PartialMapping, Query, next_image
from miners._features.plans import NO_TWIN
from miners._features.trie import NO_NODE, Trie


class CombinedPlan(NamedTuple):
    """The components' goals in the chosen order, and by depth what `next_image` must be told."""

    goals: Int64s
    nodes: Int64s
    bases: Int64s
    twins: Int64s


@kernel_helper
def combined_mappings(
    query: Query, mapping: PartialMapping, plan: CombinedPlan, goals: Int64s, mappings: Int64s
) -> int:
    """Count the mappings of the pattern with these components, or stop at 1 unless counting."""
    _sort_by_mappings(goals, mappings, plan.goals)
    size = _lay_out(query.trie, plan, len(goals))
    depth, count, mapping.tried[0] = 0, 0, 0
    while depth >= 0:
        is_done = query.stop[0] != 0 or (count > 0 and not query.counting)
        node, base, twin = plan.nodes[depth], plan.bases[depth], plan.twins[depth]
        if is_done or not next_image(query, mapping, node, depth, base, twin):
            depth -= 1
            if depth >= 0:
                mapping.is_image[mapping.images[depth]] = False
        elif depth == size - 1:
            count += 1
        else:
            mapping.is_image[mapping.images[depth]] = True
            depth += 1
            mapping.tried[depth] = 0
    return count


@kernel_inline
def _sort_by_mappings(goals: Int64s, mappings: Int64s, ordered: Int64s) -> None:
    """An insertion sort into `ordered`, which puts equal goals next to each other."""
    for count in range(len(goals)):
        goal, place = goals[count], count
        while place and (mappings[ordered[place - 1]], ordered[place - 1]) > (mappings[goal], goal):
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = goal


@kernel_inline
def _lay_out(trie: Trie, plan: CombinedPlan, component_count: int) -> int:
    """Put the components' steps one after another, and return their number.

    The first vertices of equal components are treated as twins, so they are tried in one order.
    """
    size = 0
    for component in range(component_count):
        base = size
        node = plan.goals[component]
        while trie.parents[node] != NO_NODE:
            size, node = size + 1, trie.parents[node]
        node = plan.goals[component]
        for depth in range(size - 1, base - 1, -1):
            plan.nodes[depth], plan.bases[depth] = node, base
            plan.twins[depth] = NO_TWIN if trie.twins[node] == NO_TWIN else base + trie.twins[node]
            node = trie.parents[node]
        if component and plan.goals[component] == plan.goals[component - 1]:
            plan.twins[base] = plan.bases[base - 1]
    return size
