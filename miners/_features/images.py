"""The innermost loop of the search: finds the next host vertex that fits one step of a plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import Int64s
from miners._core.kernels import kernel_inline
from miners._features.hosts import Adjacency
from miners._features.plans import NO_TWIN
from miners._features.trie import PatternIndex, Trie

# The columns of `Trie.links`.
DEPTH, KIND, COPIES = range(3)


class Query(NamedTuple):
    """What to look for, and where. Host g is searched from the trie's node `roots[g]`."""

    trie: Trie
    patterns: PatternIndex
    hosts: Adjacency
    roots: Int64s
    induced: bool
    counting: bool
    stop: Int64s


class PartialMapping(NamedTuple):
    """The state of the backtracking in one host."""

    images: Int64s  # by depth
    tried: Int64s  # by depth: how many candidates for the image have been tried
    is_image: NDArray[np.bool_]  # by host vertex: whether it is the image at an earlier depth
    label_starts: Int64s  # by label: the range of this host's vertices that have it
    label_ends: Int64s


@kernel_inline
def next_image(
    query: Query, mapping: PartialMapping, node: int, depth: int, base: int, twin: int
) -> bool:
    """Set the image at `depth` to its next candidate that fits. Return whether there was one.

    The node's component starts at the depth `base`, and the image must be above the one at the
    depth `twin`. If the step has a link from an earlier image, its *anchor*, the candidates are
    that image's neighbours. Otherwise they are all the vertices with the step's label.
    """
    trie, hosts, images = query.trie, query.hosts, mapping.images
    label, link = trie.labels[node], trie.link_offsets[node]
    lowest, end = mapping.label_starts[label], mapping.label_ends[label]
    if twin != NO_TWIN:
        lowest = images[twin] + 1
    if lowest >= end:
        return False
    is_anchored, first, last = depth > base, lowest, end
    if is_anchored:
        anchor = images[base + trie.links[link, DEPTH]]
        first, last = hosts.link_offsets[anchor], hosts.link_offsets[anchor + 1]
    for position in range(first + mapping.tried[depth], last):
        image = hosts.neighbours[position] if is_anchored else position
        if not lowest <= image < end or mapping.is_image[image]:
            continue
        if is_anchored and not _link_fits(query, link, position):
            continue
        images[depth] = image
        if not _has_links(query, mapping, node, link + is_anchored, base, image):
            continue
        if not (query.induced and _has_further_links(query, mapping, node, image)):
            mapping.tried[depth] = position + 1 - first
            return True
    return False


@kernel_inline
def _link_fits(query: Query, link: int, host_link: int) -> bool:
    surplus = query.hosts.copies[host_link] - query.trie.links[link, COPIES]
    is_enough = surplus == 0 if query.induced else surplus >= 0
    return is_enough and query.hosts.kinds[host_link] == query.trie.links[link, KIND]


@kernel_inline
def _has_links(
    query: Query, mapping: PartialMapping, node: int, first_link: int, base: int, image: int
) -> bool:
    """Whether the image has the node's links, from `first_link` on."""
    trie, hosts = query.trie, query.hosts
    for link in range(first_link, trie.link_offsets[node + 1]):
        earlier, is_there = mapping.images[base + trie.links[link, DEPTH]], False
        for host_link in range(hosts.link_offsets[earlier], hosts.link_offsets[earlier + 1]):
            if hosts.neighbours[host_link] == image and _link_fits(query, link, host_link):
                is_there = True
        if not is_there:
            return False
    return True


@kernel_inline
def _has_further_links(query: Query, mapping: PartialMapping, node: int, image: int) -> bool:
    """Whether the image has more links to itself and to earlier images than the node has."""
    hosts, count = query.hosts, 0
    for host_link in range(hosts.link_offsets[image], hosts.link_offsets[image + 1]):
        neighbour = hosts.neighbours[host_link]
        count += mapping.is_image[neighbour] or neighbour == image
    return count > query.trie.link_offsets[node + 1] - query.trie.link_offsets[node]
