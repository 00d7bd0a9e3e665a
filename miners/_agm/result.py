"""What `agm` returns: the patterns, and the number of candidates at each level."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from miners._agm.encoding.codes import CodedPatterns
from miners._agm.search import SearchFacts
from miners._core.results import MiningResult

if TYPE_CHECKING:
    import pandas as pd


class Level(NamedTuple):
    """One row of `AgmResult.levels`: the candidates and frequent patterns of one size.

    Attributes
    ----------
    size : int
        The number of vertices; L in [1]_.
    candidates : int
        The number of candidates, counting isomorphic ones once; NOC.
    frequent : int
        How many of them were frequent; NOFS.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import agm
    >>> agm([nx.complete_graph(3)], 1).levels[1]
    Level(size=2, candidates=2, frequent=1)

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, Table 1.
    """

    size: int
    candidates: int
    frequent: int


@dataclass(frozen=True, eq=False, kw_only=True)
class AgmResult(MiningResult):
    """The frequent induced subgraphs that `agm` found: a sequence of `Pattern`, smallest first.

    Attributes
    ----------
    min_support : int
        The minimum that was used, as a count. A budget may have raised it.
    stopped_by : {"patterns", "time", "memory"} or None
        The limit that cut the search short, if one did.
    complete : bool
        Whether the search ran to its end.
    occurrences : tuple of int, or None
        For each pattern, the number of vertex sets in all the graphs that induce it. None
        unless `count_occurrences` was set.
    levels : tuple of Level
        The numbers of candidates and of frequent patterns by size.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import agm
    >>> result = agm([nx.complete_graph(3)], 1, count_occurrences=True)
    >>> len(result), result.complete, result[-1].support, result.occurrences
    (3, True, 1, (3, 3, 1))

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 3.2.3.
    """

    occurrences: tuple[int, ...] | None = field(repr=False)
    _by_size: Mapping[int, CodedPatterns] = field(repr=False)
    _facts: SearchFacts = field(repr=False)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The numbers of candidates and of frequent patterns by size, worked out on first use.

        A candidate is a graph that leaves a frequent pattern whichever vertex is removed. In a
        connected search, only removals that leave it connected count.
        """
        from miners._agm.levels import count_candidates

        counts = count_candidates(self._by_size, self._facts, self._table.directed)
        found = {size: len(patterns.supports) for size, patterns in self._by_size.items()}
        return tuple(Level(size, count, found.get(size, 0)) for size, count in enumerate(counts, 1))

    def to_pandas(self) -> pd.DataFrame:
        """Make a table with one row a pattern.

        The columns are support, node_count, edge_count, nodes and edges, and occurrences if they
        were counted.
        """
        frame = super().to_pandas()
        return frame if self.occurrences is None else frame.assign(occurrences=self.occurrences)
