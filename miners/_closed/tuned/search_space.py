"""The tuned path's input and output: prepares graphs for the search, and decodes itemsets."""

import numpy as np

from miners._closed.items import frequent_items
from miners._closed.patterns import FoundPatterns
from miners._closed.scheduler import EnumerationTree, TreeSearch
from miners._closed.tuned.closure_search import ClosureSearchInput, search_branch
from miners._closed.tuned.itemsets import build_itemsets
from miners._core.graphs import GraphSet, offsets_of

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

    def to_graphs(self, found: FoundPatterns) -> GraphSet:
        """Decode patterns. Vertices come in the order of their labels, and edges of their ends."""
        items, label_count = self.items, max(1, len(self.graphs.vertex_label_names))
        taken = len(items.supports) - 1 - found.edges[:, 0]
        owners = np.repeat(np.arange(len(found.sizes)), found.sizes)
        labels = np.stack([items.source_labels[taken], items.target_labels[taken]])
        vertices, ends = np.unique(owners * label_count + labels, return_inverse=True)
        vertex_offsets = np.searchsorted(vertices, np.arange(len(found.sizes) + 1) * label_count)
        order = np.argsort(ends[0] * len(vertices) + ends[1])
        sources, targets = (ends[:, order] - vertex_offsets[owners]).astype(np.int32, order="C")
        return GraphSet(
            directed=self.graphs.directed,
            vertex_offsets=vertex_offsets,
            vertex_labels=(vertices % label_count).astype(np.int32),
            edge_offsets=offsets_of(found.sizes),
            edge_sources=sources,
            edge_targets=targets,
            edge_labels=items.edge_labels[taken[order]],
            weights=found.supports,
            vertex_label_names=self.graphs.vertex_label_names,
            edge_label_names=self.graphs.edge_label_names,
        )
