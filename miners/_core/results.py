"""What every miner returns. Patterns stay packed in arrays until one is asked for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, overload

from miners._core.arrays import unpack_all
from miners._core.graphs import Edges, GraphSet, Nodes, labelled_graph
from miners._core.limits import StopReason

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Embedding(NamedTuple):
    """One place where a pattern occurs.

    Attributes
    ----------
    graph : int
        The position of the graph in the input.
    vertices : tuple
        The input's ids of the vertices that match the pattern's `nodes`, in that order.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> [pattern] = miners.delta_closed([nx.DiGraph([("home", "shop")])], 1)
    >>> [embedding] = pattern.embeddings()
    >>> embedding.graph, sorted(embedding.vertices)
    (0, ['home', 'shop'])
    """

    graph: int
    vertices: tuple[Hashable, ...]


# Finds a pattern's embeddings, given its index and whether one in each graph is enough. It
# may have a quicker way to list just the graphs: see `matching.Locator`.
Locate = Callable[[int, bool], list[Embedding]]


@dataclass(frozen=True)
class Pattern:
    """A frequent subgraph, as found in a `MiningResult`.

    Attributes
    ----------
    support : int
        The number of graphs that contain it; for GREW, of vertex-disjoint embeddings.
    nodes : tuple
        The vertex labels.
    edges : tuple
        A (source, target, label) triple for each edge, whose ends are indexes into `nodes`.
    directed : bool
        Whether the edges have a direction.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> [pattern] = miners.delta_closed([nx.path_graph(2), nx.Graph(), nx.path_graph(3)], 2)
    >>> pattern.support, pattern.graphs()
    (2, [0, 2])
    >>> sorted(found.vertices for found in pattern.embeddings() if found.graph == 0)
    [(0, 1), (1, 0)]
    >>> pattern.to_networkx().graph
    {'support': 2}
    """

    support: int
    nodes: Nodes
    edges: Edges
    directed: bool
    _index: int = field(repr=False, compare=False)
    _locate: Locate = field(repr=False, compare=False)

    def graphs(self) -> list[int]:
        """Find the graphs that contain this pattern.

        Returns
        -------
        list of int
            Their positions in the input, in ascending order.
        """
        if graphs_of := getattr(self._locate, "graphs_of", None):
            return graphs_of(self._index)
        return sorted({embedding.graph for embedding in self._locate(self._index, True)})

    def embeddings(self) -> list[Embedding]:
        """Find where this pattern occurs.

        Returns
        -------
        list of Embedding
            For AGM and δ-closed, every mapping of the pattern into a graph, so a symmetric pattern
            has several on the same vertices. For GREW, the disjoint embeddings that it counted.
        """
        return self._locate(self._index, False)

    def to_networkx(self) -> nx.Graph:
        """Convert this pattern to NetworkX.

        Returns
        -------
        networkx.Graph
            A graph on the vertices 0, 1, ..., with labels in the attribute `label` and the graph
            attribute `support`. It is a multigraph if the pattern has parallel edges.
        """
        graph = labelled_graph(self.nodes, self.edges, self.directed)
        graph.graph["support"] = self.support
        return graph


@dataclass(frozen=True, eq=False, kw_only=True)
class MiningResult(Sequence[Pattern]):
    """The patterns that a miner found, as a read-only sequence of `Pattern`.

    An index gives a pattern, or raises IndexError, and a slice gives a list. The order does not
    depend on the number of threads.

    Attributes
    ----------
    min_support : int
        The minimum support that was used, as a count. A budget may have raised it.
    stopped_by : {"patterns", "time", "memory"} or None
        The limit that cut the search short, if one did.

    Examples
    --------
    >>> import miners, networkx as nx
    >>> result = miners.delta_closed([nx.path_graph(3), nx.path_graph(4)], "100%")
    >>> len(result), result.min_support, result.complete
    (1, 2, True)
    >>> result.to_pandas()[["support", "node_count", "edge_count"]]
       support  node_count  edge_count
    0        2           3           2
    """

    min_support: int
    stopped_by: StopReason | None = None
    # The patterns as graphs, each with its support as its weight.
    _table: GraphSet = field(repr=False)
    _locate: Locate = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end, with no limit cutting it short."""
        return self.stopped_by is None

    def _parts(self) -> Iterator[GraphSet]:
        """Yield the table of patterns in consecutive parts, of which there is at least one."""
        yield self._table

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
        nodes, edges = self._table.unpack(index)
        support = int(self._table.weights[index])
        return Pattern(support, nodes, edges, self._table.directed, index, self._locate)

    def __iter__(self) -> Iterator[Pattern]:
        index = 0
        for part in self._parts():
            for support, nodes, edges in unpack_all(part):
                yield Pattern(support, nodes, edges, part.directed, index, self._locate)
                index += 1

    def to_pandas(self) -> pd.DataFrame:
        """List the patterns in a table.

        Returns
        -------
        pandas.DataFrame
            A row for each pattern: `support`, `node_count`, `edge_count`, `nodes` and `edges`.
        """
        import pandas as pd

        rows = [(p.support, len(p.nodes), len(p.edges), p.nodes, p.edges) for p in self]
        return pd.DataFrame(rows, columns=["support", "node_count", "edge_count", "nodes", "edges"])
