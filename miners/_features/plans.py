"""Plans how to match a pattern: one step for each vertex, with the conditions on its image.

A vertex's *image* is the host vertex that it is mapped to, and its *depth* is its step's position.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from miners._features.hosts import Adjacency

NO_TWIN = -1
# A vertex's neighbour or an earlier step's depth, then the kind and the copies of the link.
Link = tuple[int, int, int]


class Step(NamedTuple):
    """What an image must have: a label, and links from the images at this depth or before.

    Two vertices are *twins* if swapping them leaves the pattern as it was, like the leaves of a
    star. The image must be above that of the earlier twin at depth `twin`, so that k twins are
    tried in one order, not in k! orders.
    """

    label: int
    links: tuple[Link, ...]
    twin: int


Plan = list[Step]


def plans_of(patterns: Adjacency) -> Iterator[list[Plan]]:
    """Yield, for each pattern, a plan for each of its connected components, the rarest first."""
    labels, offsets = patterns.labels.tolist(), patterns.link_offsets.tolist()
    columns = patterns.neighbours.tolist(), patterns.kinds.tolist(), patterns.copies.tolist()
    links = list(zip(*columns, strict=True))
    for first, end in pairwise(patterns.vertex_offsets.tolist()):
        own = {vertex: links[offsets[vertex] : offsets[vertex + 1]] for vertex in range(first, end)}
        yield _plans(labels, own)


def _plans(labels: list[int], links: dict[int, list[Link]]) -> list[Plan]:
    """Take next the vertex with most links to those before it, and of those the rarest label.

    Such a vertex has the fewest possible images. The further tie-breaks ignore how the pattern is
    numbered, so that similar patterns get plans that begin alike.
    """
    links_to: dict[int, tuple[Link, ...]] = dict.fromkeys(links, ())
    priorities = {v: (0, labels[v], links_to[v], -len(links[v]), v) for v in links}
    twin_of = _twin_classes(labels, links)
    plans: list[Plan] = []
    while priorities:
        vertex = min(priorities.values())[-1]
        del priorities[vertex]
        if not links_to[vertex]:  # It starts a component.
            plans.append([])
            twin_depths: dict[int, int] = {}
        depth = len(plans[-1])
        for other, kind, copies in links[vertex]:
            own = links_to[other] = (*links_to[other], (depth, kind, copies))
            if other in priorities:
                priorities[other] = -len(own), labels[other], own, -len(links[other]), other
        twin = twin_depths.get(twin_of[vertex], NO_TWIN)
        plans[-1].append(Step(labels[vertex], links_to[vertex], twin))
        twin_depths[twin_of[vertex]] = depth
    return plans


def _twin_classes(labels: list[int], links: dict[int, list[Link]]) -> dict[int, int]:
    """Give each vertex the first vertex of its class of twins, which may be itself.

    This finds twins with the very same links, and those that are also joined to each other, as in a
    clique. One that it misses costs only time.
    """
    firsts: dict[tuple[int, tuple[Link, ...]], int] = {}
    classes = {}
    for vertex, own in links.items():
        classes[vertex] = vertex
        neighbours = [link[0] for link in own]
        if vertex in neighbours:
            continue
        classes[vertex] = firsts.setdefault((labels[vertex], tuple(own)), vertex)
        for other in neighbours:
            if other < vertex and labels[other] == labels[vertex] and len(links[other]) == len(own):
                swap = {vertex: other, other: vertex}
                if sorted((swap.get(end, end), *edge) for end, *edge in own) == links[other]:
                    classes[vertex] = classes[other]
    return classes
