"""Merges the plans of all components into a trie, so that shared steps are matched once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int64s, offsets_of
from miners._features.plans import NO_TWIN, Plan, Step

NO_NODE = -1
_ROOT_STEP = Step(0, (), NO_TWIN)
# Components with more mappings than this are all alike to the search that combines them.
_MANY_MAPPINGS = 64


class Trie(NamedTuple):
    """One node for each step, below roots that stand for no step. Arrays are indexed by node.

    A node's links are the rows `link_offsets[node]:link_offsets[node + 1]` of `links`. A node is a
    *goal* if a plan ends there. `enough` is how many of its mappings are wanted, and 0 for any
    other node. `branches` counts its children, plus one if it is a goal.
    """

    parents: Int64s
    first_children: Int64s
    next_siblings: Int64s
    branches: Int64s
    enough: Int64s
    labels: Int64s
    twins: Int64s
    link_offsets: Int64s
    links: Int64s


class PatternIndex(NamedTuple):
    """The patterns, in terms of the trie.

    Pattern p's components are the goals `components[component_offsets[p]:component_offsets[p+1]]`.
    The patterns whose first component is a given goal are listed likewise in `by_goal`.
    """

    component_offsets: Int64s
    components: Int64s
    goal_offsets: Int64s
    by_goal: Int64s
    most_vertices: int


def build_trie(
    patterns: Sequence[list[Plan]], roots: Sequence[int], counting: bool
) -> tuple[Trie, PatternIndex]:
    """Put the plans of each pattern below its root, which is a node from 0 up."""
    root_count = max(roots) + 1
    nodes: dict[tuple[int, Step], int] = {}
    goals = []
    for plans, root in zip(patterns, roots, strict=True):
        for plan in plans:
            node = root
            for step in plan:
                node = nodes.setdefault((node, step), root_count + len(nodes))
            goals.append(node)
    parents = [NO_NODE] * root_count + [parent for parent, _ in nodes]
    steps = [_ROOT_STEP] * root_count + [step for _, step in nodes]
    first_children, next_siblings = [NO_NODE] * len(steps), [NO_NODE] * len(steps)
    for node in range(root_count, len(steps)):
        next_siblings[node], first_children[parents[node]] = first_children[parents[node]], node

    index = _index(patterns, np.array(goals, np.int64), len(steps))
    enough, sizes = np.zeros(len(steps), np.int64), np.diff(index.component_offsets)
    enough[index.components] = 1
    enough[index.components[np.repeat(sizes > 1, sizes)]] = _MANY_MAPPINGS
    if counting:
        enough[np.diff(index.goal_offsets) > 0] = np.iinfo(np.int64).max
    trie = Trie(
        parents=np.array(parents, np.int64),
        first_children=np.array(first_children, np.int64),
        next_siblings=np.array(next_siblings, np.int64),
        branches=np.bincount(parents[root_count:], minlength=len(steps)) + (enough > 0),
        enough=enough,
        labels=np.array([step.label for step in steps], np.int64),
        twins=np.array([step.twin for step in steps], np.int64),
        link_offsets=offsets_of([len(step.links) for step in steps]),
        links=np.array([link for step in steps for link in step.links], np.int64).reshape(-1, 3),
    )
    return trie, index


def _index(patterns: Sequence[list[Plan]], goals: Int64s, node_count: int) -> PatternIndex:
    component_offsets = offsets_of([len(plans) for plans in patterns])
    first_goals = goals[component_offsets[:-1]]
    return PatternIndex(
        component_offsets=component_offsets,
        components=goals,
        goal_offsets=offsets_of(np.bincount(first_goals, minlength=node_count)),
        by_goal=np.argsort(first_goals),
        most_vertices=max(sum(map(len, plans)) for plans in patterns),
    )
