"""What AGM returns."""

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
    """Of the `candidates` with `size` vertices, `frequent` were frequent."""

    size: int
    candidates: int
    frequent: int


@dataclass(frozen=True, eq=False, kw_only=True)
class AgmResult(MiningResult):
    """The frequent induced subgraphs, smallest first.

    If they were counted, `occurrences[i]` is the number of vertex sets, in all the graphs, that
    induce pattern i.
    """

    occurrences: tuple[int, ...] | None = field(repr=False)
    _by_size: Mapping[int, CodedPatterns] = field(repr=False)
    _facts: SearchFacts = field(repr=False)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The numbers of candidates and of frequent patterns by size, worked out on first use.

        A candidate is a graph that gives a frequent pattern whichever vertex is taken away.
        """
        from miners._agm.levels import count_candidates

        counts = count_candidates(self._by_size, self._facts, self._table.directed)
        found = {size: len(patterns.supports) for size, patterns in self._by_size.items()}
        return tuple(Level(size, count, found.get(size, 0)) for size, count in enumerate(counts, 1))

    def to_pandas(self) -> pd.DataFrame:
        """One row a pattern: support, node_count, edge_count, nodes, edges, any occurrences."""
        frame = super().to_pandas()
        return frame if self.occurrences is None else frame.assign(occurrences=self.occurrences)
