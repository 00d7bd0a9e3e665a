"""`GrewResult`, and the union of several runs' patterns from which it is made (§4.1).

The paper measures coverage against the vertices and edges that have frequent labels (§5.2). That
base changes with the minimum support, so here coverage is a share of all vertices and edges.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from miners._core.arrays import concatenate_graphs, concatenated_ranges, select_graphs, sort_order
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.limits import StopReason
from miners._core.matching import embeddings_of
from miners._core.results import Embedding, MiningResult
from miners._grew.algorithm import GrewConfig, RunPatterns
from miners._grew.canonical.forms import CanonicalCode


@dataclass(frozen=True, eq=False, kw_only=True)
class GrewResult(MiningResult):
    """The patterns that `grew` found: a sequence of `Pattern`, the largest first.

    Patterns are sorted by vertices, then edges, then support, all descending. A pattern's
    `embeddings()` share no vertex, and its `support` is their number. A pattern that several runs
    found has the embeddings of the run that found most. Only `grew` makes a `GrewResult`.

    Attributes
    ----------
    min_support : int
        The minimum support that was used, as a count. A `budget` may have raised it.
    stopped_by : {"patterns", "time", "memory"} or None
        The limit that cut the search short, if one did.
    complete : bool
        Whether the search ended without reaching a limit. Even then, GREW may miss patterns.
    vertex_coverage, edge_coverage : float
        The share, from 0 to 1, of the input's vertices or edges that any run used in an embedding
        of one of these patterns.

    Examples
    --------
    Two of these three graphs are alike, and they hold 4 of the 5 vertices:

    >>> import networkx as nx
    >>> from miners import grew
    >>> result = grew([nx.path_graph(2), nx.path_graph(2), nx.empty_graph(1)], min_support=2)
    >>> [pattern] = result
    >>> pattern.support, pattern.graphs()
    (2, [0, 1])
    >>> result.vertex_coverage, result.edge_coverage
    (0.8, 1.0)

    References
    ----------
    .. [1] M. Kuramochi and G. Karypis, "GREW: A Scalable Frequent Subgraph Discovery Algorithm",
       ICDM 2004.
    """

    vertex_coverage: float
    edge_coverage: float


@dataclass(eq=False)
class _EmbeddingLookup:
    """Gives a pattern's embeddings when asked, from the arrays in which the runs recorded them.

    The result's pattern i is row `rows[i]` of the union's tables. `sizes` has each row's number of
    vertices, `pattern_ids` each embedding's row, and `members` the embeddings' vertices end to end.
    """

    graphs: GraphSet = field(repr=False)
    sizes: Int64s
    pattern_ids: Int64s
    members: Int32s
    rows: Int64s

    @cached_property
    def _index(self) -> tuple[Int64s, Int64s]:
        """Where each embedding starts in `members`, grouped by row, and the groups' bounds."""
        starts = offsets_of(self.sizes[self.pattern_ids])[sort_order(self.pattern_ids)]
        return starts, offsets_of(np.bincount(self.pattern_ids))

    def __call__(self, index: int, one_per_graph: bool) -> list[Embedding]:
        row, (starts, bounds) = self.rows[index], self._index
        places = starts[bounds[row] : bounds[row + 1], None] + np.arange(self.sizes[row])
        vertices = self.members[places]
        return embeddings_of(self.graphs, vertices[np.argsort(vertices[:, 0])])


class PatternUnion:
    """The distinct patterns of the runs so far, each with the embeddings of its best run.

    A pattern's best run is the first that found the most embeddings of it. `uses` counts, for each
    edge, the runs that used it in a pattern. `overflowed` says that a pattern was left out because
    `max_patterns` had been reached.
    """

    def __init__(self, config: GrewConfig) -> None:
        self.config = config
        self.uses = np.zeros(len(config.host.edge_labels), np.int32)
        self.overflowed = False
        self._best: dict[CanonicalCode, tuple[int, int]] = {}  # (support, row in `_tables`)
        self._tables: list[GraphSet] = []
        self._pattern_ids: list[Int64s] = []
        self._members: list[Int32s] = []

    def __len__(self) -> int:
        return len(self._best)

    def add(self, found: RunPatterns) -> None:
        """Add a run's patterns that are new, or that have more embeddings than before."""
        best, limit = self._best, self.config.max_patterns
        first_row = sum(map(len, self._tables))
        better: list[int] = []
        is_kept = np.ones(len(found.codes) + 1, np.bool_)
        is_kept[-1] = False  # An extra entry, where the index UNUSED (-1) lands.
        for pattern, support in enumerate(found.table.weights.tolist()):
            known = best.get(code := found.codes[pattern])
            if known is None and len(best) == limit:
                self.overflowed, is_kept[pattern] = True, False
            elif known is None or support > known[0]:
                best[code] = support, first_row + len(better)
                better.append(pattern)
        self.uses += is_kept[found.used_by]

        rows = np.full(len(found.codes), -1)
        rows[better] = first_row + np.arange(len(better))
        sizes = np.diff(found.table.vertex_offsets)[found.pattern_ids]
        wanted = np.flatnonzero(rows[found.pattern_ids] >= 0)
        self._tables.append(select_graphs(found.table, np.array(better, np.int64)))
        self._pattern_ids.append(rows[found.pattern_ids[wanted]])
        self._members.append(
            found.members[concatenated_ranges(offsets_of(sizes)[wanted], sizes[wanted])]
        )

    def result(self, stopped_by: StopReason | None) -> GrewResult:
        table = concatenate_graphs(self._tables)
        sizes, edge_counts = np.diff(table.vertex_offsets), np.diff(table.edge_offsets)
        rows = np.array([row for _, row in self._best.values()], np.int64)
        rows = rows[np.lexsort((-table.weights[rows], -edge_counts[rows], -sizes[rows]))]
        pattern_ids, members = np.concatenate(self._pattern_ids), np.concatenate(self._members)
        is_covered = np.zeros(len(self.config.graphs.vertex_labels), np.bool_)
        is_covered[self.config.host.ends.reshape(-1, 2)[self.uses > 0]] = True
        return GrewResult(
            min_support=self.config.minimum,
            stopped_by=stopped_by,
            vertex_coverage=_nonzero_share(is_covered),
            edge_coverage=_nonzero_share(self.uses),
            _table=select_graphs(table, rows),
            _locate=_EmbeddingLookup(self.config.graphs, sizes, pattern_ids, members, rows),
        )


def _nonzero_share(values: np.ndarray) -> float:
    return int(np.count_nonzero(values)) / max(len(values), 1)
