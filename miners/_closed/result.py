"""The result of `delta_closed`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from miners._closed.ordering import OrderedPatterns
from miners._core.graphs import GraphSet, Int64s
from miners._core.results import MiningResult


@dataclass(frozen=True, eq=False, kw_only=True)
class ClosedResult(MiningResult):
    """The patterns that `delta_closed` found, by falling support and then by rising size.

    It is a sequence of `Pattern`, with all the methods of `MiningResult`. Get one by calling
    `delta_closed`, not by constructing it.

    Attributes
    ----------
    supergraph_support : numpy.ndarray of int64
        For each pattern, the largest support of a frequent proper supergraph, or 0 if it has none.
        With it, the result can be filtered to any larger δ without mining again.
    min_support : int
        The minimum support that was used, as a count. A budget may have raised it.
    stopped_by : {"patterns", "time", "memory"} or None
        The limit that cut the search short, or None if the result is complete.

    References
    ----------
    .. [1] I. Takigawa and H. Mamitsuka, "Efficiently mining δ-tolerance closed frequent
       subgraphs", 2011. Property 6 says that a larger δ gives a subset of the patterns.

    Examples
    --------
    Filter the closed patterns down to those that are δ-closed at δ = 1/2:

    >>> import networkx as nx
    >>> from miners import delta_closed
    >>> closed = delta_closed([nx.path_graph(3), nx.path_graph(4), nx.cycle_graph(4)], 2, delta=0)
    >>> [pattern.support for pattern in closed], closed.supergraph_support.tolist()
    ([3, 2], [2, 0])
    >>> [p.support for p, best in zip(closed, closed.supergraph_support) if 2 * best < p.support]
    [2]
    """

    supergraph_support: Int64s = field(repr=False)
    _patterns: OrderedPatterns = field(repr=False)
    # Built on first use, so that `trodden mine`, which writes part by part, never holds it all.
    _table: GraphSet = field(
        init=False,
        repr=False,
        default=cast(Any, cached_property(lambda self: self._patterns.to_table())),
    )

    def __len__(self) -> int:
        return len(self.supergraph_support)

    def _parts(self) -> Iterator[GraphSet]:
        return self._patterns.parts()
