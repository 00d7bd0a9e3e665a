"""The tuned path's input and output: prepares graphs for the search, and decodes itemsets."""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._closed.items import frequent_items
from miners._closed.ordering import Decoder
from miners._closed.patterns import FoundPatterns
from miners._closed.scheduler import EnumerationTree, TreeSearch
from miners._closed.tuned.closure_search import ClosureSearchInput, search_branch
from miners._closed.tuned.itemsets import build_itemsets
from miners._core.graphs import GraphSet, Int32s, Int64s

# A task's quota. It takes some tens of milliseconds, so the kernel need not poll for a stop.
TASK_WORK = 20_000_000


class TunedSearchSpace:
    """The `SearchSpace` of graphs in which no two vertices have the same label."""

    def __init__(self, graphs: GraphSet, minimum: int, search: TreeSearch) -> None:
        self.graphs = graphs
        self.items = frequent_items(graphs, minimum, search.threads)
        self.closed_only = search.delta is not None
        self.ceiling = int(self.items.supports.max(initial=0)) + 1

    def tree_at(self, minimum: int) -> EnumerationTree:
        items = self.items
        first = int(np.searchsorted(items.supports, min(minimum, self.ceiling)))
        rows = build_itemsets(self.graphs, items, first)
        shared = ClosureSearchInput(
            rows=rows,
            sources=items.source_labels[first:],
            targets=items.target_labels[first:],
            supports=items.supports[first:],
            label_count=len(self.graphs.vertex_label_names),
            longest_row=int((rows.ends - rows.starts).max(initial=0)),
            minimum=min(minimum, self.ceiling),
            closed_only=self.closed_only,
            quota=TASK_WORK,
        )
        return EnumerationTree(search_branch, shared, len(shared.supports))

    @property
    def decoder(self) -> Decoder:
        items = self.items
        labels = np.stack([items.source_labels, items.target_labels, items.edge_labels])
        return partial(_to_graphs, self.graphs, labels)

    def graph_lists(self, found: FoundPatterns, order: Int64s) -> None:
        """The search keeps none, since the core finds patterns of unique labels as quickly."""


def _to_graphs(
    graphs: GraphSet, item_labels: Int32s, supports: Int64s, offsets: Int64s, rows: Int32s
) -> GraphSet:
    """Decode patterns. Vertices come in the order of their labels, and edges of their ends."""
    label_count = max(1, len(graphs.vertex_label_names))
    labels = item_labels.take(item_labels.shape[1] - 1 - rows[:, 0], axis=1)
    owners = np.repeat(np.arange(len(supports)), np.diff(offsets))
    vertices, ends = np.unique(owners * label_count + labels[:2], return_inverse=True)
    vertex_offsets = np.searchsorted(vertices, np.arange(len(offsets)) * label_count)
    order = np.argsort(ends[0] * len(vertices) + ends[1])
    sources, targets = (ends[:, order] - vertex_offsets[owners]).astype(np.int32, order="C")
    return replace(
        graphs,
        vertex_offsets=vertex_offsets,
        vertex_labels=(vertices % label_count).astype(np.int32),
        edge_offsets=offsets,
        edge_sources=sources,
        edge_targets=targets,
        edge_labels=labels[2, order],
        weights=supports,
        vertex_ids=None,
    )
