"""Mines the detours of some links for δ-closed routes: a virtual link with the steps that it spans.

Each visitor's shortest detour is one small graph, so no pattern is longer than the lookahead. The
graphs of a template link are labelled by page type, and there labels repeat.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import miners
from miners import GraphSet
from miners._core.graphs import offsets_of
from pipeline.advice.finding.candidate import MinedPattern
from pipeline.advice.finding.this_thread import THIS_THREAD
from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.advice.parameters import DELTA, USUAL_SHARE
from pipeline.mining.session_graphs import DIRECT, EDGE_LABELS, VIRTUAL
from pipeline.site.page_pairs import count_keys, counts_of, pair_keys, split_keys
from pipeline.site.page_types import NO_TYPE

# Labels: the two ends, and a step that few ways share. Pages follow, and then page types.
SOURCE, TARGET, RARE, FIRST_PAGE = range(4)


class Route(NamedTuple):
    """A δ-closed pattern that holds a link's source."""

    pattern: MinedPattern
    first_step: int | None  # the label of the step after its source, if the pattern has that step


def label_ways(navigation: Navigation, link: NewLink, ways: Subpaths) -> NDArray[np.int64]:
    """A row for each way: the labels of the steps after its first, and then zeros.

    For a template link a step is labelled by its type, unless that very page is a usual one.
    """
    clicks, lengths = np.arange(1, ways.lengths.max(initial=0) + 1), ways.lengths[:, None]
    labels = np.where(clicks == lengths, TARGET, 0)
    is_between = clicks < lengths
    pages = navigation.routes.pages[(ways.starts[:, None] + clicks)[is_between]]
    if link.types:
        types = link.types.of_page[pages]
        is_rare = np.bincount(pages)[pages] < USUAL_SHARE * len(labels)
        pages = np.where(is_rare & (types != NO_TYPE), len(link.types.of_page) + types, pages)
    labels[is_between] = FIRST_PAGE + pages
    return labels


def name_of(label: int, link: NewLink, pages: list[str]) -> str:
    if label in (SOURCE, TARGET):
        return link.name[label]
    if link.types and label - FIRST_PAGE >= len(pages):
        return link.types.names[label - FIRST_PAGE - len(pages)]
    return pages[label - FIRST_PAGE]


def mine_routes(
    navigation: Navigation, links: Sequence[NewLink], ways: Sequence[Subpaths], minimum: int
) -> list[list[Route]]:
    """For each link, the routes that `minimum` of its `ways` share, and a usual share of them."""
    found: list[list[Route]] = [[] for _ in links]
    if not links:
        return found
    labelled = [label_ways(navigation, *both) for both in zip(links, ways, strict=True)]
    graphs, owners, labels = _graphs(labelled)
    pages = navigation.sessions.pages
    result = miners.delta_closed(graphs, minimum, delta=DELTA, workers=THIS_THREAD)
    table = result._table
    owners = owners[table.vertex_labels[table.vertex_offsets[:-1]]]
    is_usual = table.weights >= USUAL_SHARE * np.array(list(map(len, labelled)))[owners]
    # With a long lookahead, δ can leave a link nothing but a rarer pattern.
    is_usual[np.unique(owners, return_index=True)[1]] = True
    for index in np.flatnonzero(is_usual).tolist():
        pattern, link = result[index], links[owners[index]]
        nodes = labels[np.array(pattern.nodes)].tolist()
        if SOURCE in nodes:
            names = tuple(name_of(node, link, pages) for node in nodes)
            mined = MinedPattern.of("closed", pattern)._replace(nodes=names)
            steps = ((nodes[u], nodes[v]) for u, v, label in pattern.edges if label == "direct")
            first = next((page for start, page in steps if start == SOURCE), None)
            found[owners[index]].append(Route(mined, first))
    return found


def pages_labelled(label: int, link: NewLink) -> NDArray[np.int64]:
    page = label - FIRST_PAGE
    if link.types and page >= len(link.types.of_page):
        return np.flatnonzero(link.types.of_page == page - len(link.types.of_page))
    return np.array([page])


def _graphs(
    labelled: list[NDArray[np.int64]],
) -> tuple[GraphSet, NDArray[np.int64], NDArray[np.int64]]:
    """The graphs of all links' ways, and for each of their labels its link and its own label.

    Links share no label, so that one search mines them all without mixing them up. Steps that too
    few ways share for a usual route are left out, and ways that are then alike become one graph.
    """
    counts = np.array([len(own) for own in labelled])
    rows = np.zeros((counts.sum(), 1 + max(own.shape[1] for own in labelled)), dtype=np.int64)
    for first, own in zip(offsets_of(counts), labelled, strict=False):
        rows[first : first + len(own), 1 : 1 + own.shape[1]] = own
    owners = np.repeat(np.arange(len(counts)), counts)
    is_page = rows >= FIRST_PAGE
    keys = pair_keys(owners[:, None], rows)[is_page]
    is_rare = counts_of(*count_keys(keys), keys) < USUAL_SHARE * counts[split_keys(keys)[0]]
    rows[is_page] = np.where(is_rare, RARE, rows[is_page])
    rows = pair_keys(owners[:, None], rows)
    rows = rows[np.lexsort(rows.T)]
    firsts = np.flatnonzero(np.diff(rows, axis=0, prepend=-1).any(axis=1))
    weights, rows = np.diff(firsts, append=len(rows)), rows[firsts]

    labels = split_keys(rows)[1]
    is_vertex = (labels == TARGET) | (labels >= FIRST_PAGE)
    is_vertex[:, 0] = True
    vertices = is_vertex.cumsum(axis=1, dtype=np.int32) - 1
    # Column 0 stands for the virtual link, and each later one for the step that arrives there.
    is_edge = is_vertex & np.roll(is_vertex, 1, axis=1)
    is_edge[:, 0] = True
    is_virtual = np.broadcast_to(np.arange(rows.shape[1]) == 0, rows.shape)
    distinct, numbers = np.unique(rows[is_vertex], return_inverse=True)
    graphs = GraphSet(
        directed=True,
        vertex_offsets=offsets_of(is_vertex.sum(axis=1)),
        vertex_labels=numbers.astype(np.int32),
        edge_offsets=offsets_of(is_edge.sum(axis=1)),
        edge_sources=np.maximum(vertices - 1, 0)[is_edge],
        edge_targets=np.where(is_virtual, vertices[:, -1:], vertices)[is_edge],
        edge_labels=np.where(is_virtual, VIRTUAL, DIRECT)[is_edge].astype(np.int32),
        weights=weights,
        vertex_label_names=range(len(distinct)),
        edge_label_names=EDGE_LABELS,
    )
    return graphs, *split_keys(distinct)
