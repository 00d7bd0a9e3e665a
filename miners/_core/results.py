"""What every miner returns: patterns that stay in arrays until somebody looks at one."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, overload

from miners._core.graphs import Edges, GraphSet, Nodes, labelled_graph
from miners._core.limits import StopReason

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Embedding(NamedTuple):
    """One place where a pattern occurs: the caller's vertex ids, in the order of its `nodes`."""

    graph: int
    vertices: tuple[Hashable, ...]


# Takes a pattern's index, and whether one embedding in each graph is enough.
Locate = Callable[[int, bool], list[Embedding]]


@dataclass(frozen=True)
class Pattern:
    """`nodes` holds the vertex labels, and `edges` (from index, to index, label) triples."""

    support: int
    nodes: Nodes
    edges: Edges
    directed: bool
    _index: int = field(repr=False, compare=False)
    _locate: Locate = field(repr=False, compare=False)

    def graphs(self) -> list[int]:
        """The positions, in the input, of the graphs that hold this pattern."""
        return sorted({embedding.graph for embedding in self._locate(self._index, True)})

    def embeddings(self) -> list[Embedding]:
        return self._locate(self._index, False)

    def to_networkx(self) -> nx.Graph:
        """A graph with `label` attributes; a multigraph if the pattern has parallel edges."""
        graph = labelled_graph(self.nodes, self.edges, self.directed)
        graph.graph["support"] = self.support
        return graph


@dataclass(frozen=True, eq=False, kw_only=True)
class MiningResult(Sequence[Pattern]):
    """The patterns of one search.

    `min_support` is the count that was used, which a budget may have raised. `stopped_by` names
    the limit that cut the search short, if one did.
    """

    min_support: int
    stopped_by: StopReason | None = None
    # One graph a pattern, whose weight is its support.
    _table: GraphSet = field(repr=False)
    _locate: Locate = field(repr=False)

    @property
    def complete(self) -> bool:
        return self.stopped_by is None

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, index: int) -> Pattern: ...
    @overload
    def __getitem__(self, index: slice) -> list[Pattern]: ...
    def __getitem__(self, index: int | slice) -> Pattern | list[Pattern]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        index = range(len(self))[index]
        table = self._table
        nodes, edges = table.unpack(index)
        return Pattern(
            support=int(table.weights[index]),
            nodes=nodes,
            edges=edges,
            directed=table.directed,
            _index=index,
            _locate=self._locate,
        )

    def to_pandas(self) -> pd.DataFrame:
        """One row a pattern: support, node_count, edge_count, nodes and edges."""
        import pandas as pd

        rows = [(p.support, len(p.nodes), len(p.edges), p.nodes, p.edges) for p in self]
        return pd.DataFrame(rows, columns=["support", "node_count", "edge_count", "nodes", "edges"])
