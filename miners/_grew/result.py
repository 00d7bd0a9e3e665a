"""Pools the runs' findings into one result."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from miners._core.arrays import concatenate_graphs, select_graphs, sort_order, spans
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.limits import StopReason
from miners._core.matching import embeddings_of
from miners._core.results import Embedding, MiningResult
from miners._grew.algorithm import GrewConfig, RunPatterns
from miners._grew.canonical.forms import CanonicalCode


@dataclass(frozen=True, eq=False, kw_only=True)
class GrewResult(MiningResult):
    """Patterns, the largest first. A pattern's support is its number of embeddings.

    Coverage is the share, from 0 to 1, of the input's vertices or edges that some run found in an
    embedding.
    """

    vertex_coverage: float
    edge_coverage: float


@dataclass(eq=False)
class _EmbeddingLookup:
    """Looks up the embeddings that the runs noted; `rows[i]` is what they called pattern i."""

    graphs: GraphSet = field(repr=False)
    sizes: Int64s
    pattern_ids: Int64s
    members: Int32s
    rows: Int64s

    @cached_property
    def _index(self) -> tuple[Int64s, Int64s]:
        starts = offsets_of(self.sizes[self.pattern_ids])[sort_order(self.pattern_ids)]
        return starts, offsets_of(np.bincount(self.pattern_ids))

    def __call__(self, index: int, one_per_graph: bool) -> list[Embedding]:
        row, (starts, bounds) = self.rows[index], self._index
        places = starts[bounds[row] : bounds[row + 1], None] + np.arange(self.sizes[row])
        vertices = self.members[places]
        return embeddings_of(self.graphs, vertices[np.argsort(vertices[:, 0])])


class PatternUnion:
    """Keeps each pattern with the embeddings of the run that found most."""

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
        self._members.append(found.members[spans(offsets_of(sizes)[wanted], sizes[wanted])])

    def result(self, stopped_by: StopReason | None) -> GrewResult:
        table = concatenate_graphs(self._tables, self.config.threads)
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
