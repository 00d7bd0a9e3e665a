"""The general path's input and output: prepares graphs for the search, and decodes DFS codes."""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._closed.general.automorphisms import mark_automorphisms
from miners._closed.general.dfs_code import END, KIND, START
from miners._closed.general.graph_lists import StoredLists
from miners._closed.general.host import build_host, start_labels
from miners._closed.general.reverse_search import ReverseSearch, ReverseSearchInput, search_branch
from miners._closed.items import frequent_items
from miners._closed.ordering import Decoder
from miners._closed.patterns import FoundPatterns
from miners._closed.scheduler import EnumerationTree, TreeSearch
from miners._core.graph_lookup import ListGraphs
from miners._core.graphs import GraphSet, Int32s, Int64s
from miners._core.kernels import kernel

# A task's quota, counted in embeddings made. It takes about a tenth of a second.
TASK_WORK = 2_000_000


class GeneralSearchSpace:
    """The `SearchSpace` of any labelled graphs.

    By default the kernel drops a pattern as soon as it proves not to be δ-closed. With `exact`, it
    reports every closed pattern with its exact supergraph support, which a budget needs.
    """

    def __init__(self, graphs: GraphSet, minimum: int, search: TreeSearch, *, exact: bool) -> None:
        self.graphs, self.stop = graphs, search.watch.stop
        self.items = frequent_items(graphs, minimum, search.threads)
        self.ceiling = int(self.items.supports.max(initial=0)) + 1
        self.keep_all = search.delta is None
        self.prune = not self.keep_all
        # Rounded up, so the kernel errs only by reporting too much. The exact δ test comes later.
        self.support_ratio = float(1 - (0 if exact else search.delta or 0)) + 1e-12

    def tree_at(self, minimum: int) -> EnumerationTree:
        minimum = min(minimum, self.ceiling)
        first = int(np.searchsorted(self.items.supports, minimum))
        host = build_host(self.graphs, self.items, first)
        mark_automorphisms(host)
        criteria = minimum, self.support_ratio, self.keep_all, self.prune
        shared = ReverseSearchInput(host, *criteria, TASK_WORK, self.stop)
        search, roots = ReverseSearch(shared, []), len(host.kinds) // 2
        return EnumerationTree(search_branch, search, roots, last_root_first=True)

    @property
    def decoder(self) -> Decoder:
        labels = np.stack([start_labels(self.items), self.items.edge_labels.repeat(2)], axis=1)
        return partial(_to_graphs, self.graphs, labels)

    def graph_lists(self, found: FoundPatterns, order: Int64s) -> ListGraphs | None:
        # The search does not look at graphs of weight 0, though they may hold a pattern.
        return StoredLists(found, order) if self.graphs.weights.all() else None


def _to_graphs(
    graphs: GraphSet, labels: Int32s, supports: Int64s, offsets: Int64s, codes: Int32s
) -> GraphSet:
    """Decode patterns. Vertices and edges come in the order of the minimum DFS code."""
    edges, vertex_offsets = np.empty((3, len(codes)), np.int32), np.zeros_like(offsets)
    vertex_labels = np.empty(len(codes) + len(supports), np.int32)
    _decode(codes, offsets, labels, bool(graphs.directed), edges, vertex_offsets, vertex_labels)
    return replace(
        graphs,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels[: vertex_offsets[-1]],
        edge_offsets=offsets,
        edge_sources=edges[0],
        edge_targets=edges[1],
        edge_labels=edges[2],
        weights=supports,
        vertex_ids=None,
    )


@kernel
def _decode(
    codes: Int32s,
    offsets: Int64s,
    labels: Int32s,
    directed: bool,
    edges: Int32s,
    vertex_offsets: Int64s,
    vertex_labels: Int32s,
) -> None:
    """Write the edges and vertex labels of DFS codes to the last three arrays.

    `labels` holds, for each kind of arc, the label of the vertex that it leaves and of its edge.
    """
    for pattern in range(len(offsets) - 1):
        first, last = vertex_offsets[pattern], 0
        for step in range(offsets[pattern], offsets[pattern + 1]):
            start, end = codes[step, START], codes[step, END]
            kind = len(labels) - 1 - codes[step, KIND]
            vertex_labels[first + start] = labels[kind, 0]
            vertex_labels[first + end] = labels[kind ^ 1, 0]
            last = max(last, end)
            if directed and kind & 1:
                start, end = end, start
            edges[0, step], edges[1, step], edges[2, step] = start, end, labels[kind, 1]
        vertex_offsets[pattern + 1] = first + last + 1
