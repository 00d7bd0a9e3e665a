"""Operations on whole arrays that NumPy lacks, and on the arrays of a `GraphSet`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, starmap

import numpy as np

from miners._core.graphs import Edges, GraphSet, Int64s, Nodes, offsets_of

MIN_BATCH_EDGES = 100_000  # edges
# Equal batches do not take equally long, and the thread that is done first should find another.
BATCHES_PER_WORKER = 4
_GRAPHS_PER_UNPACKING = 1024


def sort_order(*columns: np.ndarray) -> Int64s:
    """The indexes that sort rows of non-negative integers stably, first column first."""
    count = len(columns[0])
    widths = [int(column.max(initial=0)).bit_length() for column in columns]
    if sum(widths) + count.bit_length() > 63:
        return np.lexsort(columns[::-1])
    # Sorting plain numbers is vectorised, and many times quicker than any argsort.
    packed, shift = np.arange(count), count.bit_length()
    for column, width in zip(columns[::-1], widths[::-1], strict=True):
        packed |= np.left_shift(column, shift, dtype=np.int64)
        shift += width
    packed.sort()
    packed &= (1 << count.bit_length()) - 1
    return packed


def group_bounds(*sorted_columns: np.ndarray) -> Int64s:
    """The index where each group of equal rows starts, followed by the number of rows."""
    starts = np.ones(len(sorted_columns[0]) + 1, np.bool_)
    starts[1:-1] = np.logical_or.reduce([column[1:] != column[:-1] for column in sorted_columns])
    return np.flatnonzero(starts)


def distinct_rows(*columns: np.ndarray) -> tuple[Int64s, Int64s]:
    """Number the distinct rows in sorted order, like `np.unique` with its index and inverse.

    Return the index of each distinct row's first occurrence, and the number of every row.
    """
    order = sort_order(*columns)
    bounds = group_bounds(*(column[order] for column in columns))
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    return order[bounds[:-1]], numbers


def concatenated_ranges(starts: np.ndarray, lengths: np.ndarray) -> Int64s:
    """Concatenate `range(start, start + length)` for each start and length."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


def part_slices(lengths: Sequence[int]) -> list[slice]:
    """The slice that each part takes up when parts of these lengths are concatenated."""
    return list(starmap(slice, pairwise(offsets_of(lengths).tolist())))


def batches_by_cost(costs: np.ndarray, batch_cost: float) -> list[tuple[int, int]]:
    """Split items into consecutive batches of about `batch_cost`, as (start, end) pairs."""
    batches = (np.cumsum(costs) - costs) // max(batch_cost, 1)
    starts = np.flatnonzero(np.diff(batches, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(costs)], strict=False))


def graph_batches(graphs: GraphSet, workers: int) -> list[slice]:
    """Split the graphs into batches with about equal numbers of edges, a few for each worker.

    There is always a batch, and a small set stays in one.
    """
    edges = max(MIN_BATCH_EDGES, graphs.edge_offsets[-1] / (BATCHES_PER_WORKER * workers))
    return [
        slice(*batch) for batch in batches_by_cost(np.diff(graphs.edge_offsets), edges) or [(0, 0)]
    ]


def unpack_all(graphs: GraphSet) -> Iterator[tuple[int, Nodes, Edges]]:
    """Yield each graph's weight, and what `unpack` returns for it, in a fraction of the time."""
    names = np.fromiter(graphs.vertex_label_names, object, len(graphs.vertex_label_names))
    for first in range(0, len(graphs), _GRAPHS_PER_UNPACKING):
        end = first + _GRAPHS_PER_UNPACKING
        vertices, edges = (
            graphs.vertex_offsets[first : end + 1],
            graphs.edge_offsets[first : end + 1],
        )
        labels = tuple(names[graphs.vertex_labels[vertices[0] : vertices[-1]]].tolist())
        triples = _edge_triples(graphs, slice(edges[0], edges[-1]))
        yield from zip(
            graphs.weights[first:end].tolist(),
            [labels[start:stop] for start, stop in pairwise((vertices - vertices[0]).tolist())],
            [triples[start:stop] for start, stop in pairwise((edges - edges[0]).tolist())],
            strict=True,
        )


def _edge_triples(graphs: GraphSet, edges: slice) -> Edges:
    """Return edges as tuples. Patterns have few different ones, so each is made only once."""
    columns = graphs.edge_sources[edges], graphs.edge_targets[edges], graphs.edge_labels[edges]
    firsts, numbers = distinct_rows(*columns)
    sources, targets, labels = (column[firsts].tolist() for column in columns)
    distinct = zip(sources, targets, map(graphs.edge_label_names.__getitem__, labels), strict=True)
    return tuple(np.fromiter(distinct, object, len(firsts))[numbers].tolist())


def select_graphs(graphs: GraphSet, chosen: Int64s) -> GraphSet:
    """The graphs at these positions, without their vertex ids."""
    vertex_starts, edge_starts = graphs.vertex_offsets[chosen], graphs.edge_offsets[chosen]
    sizes = graphs.vertex_offsets[chosen + 1] - vertex_starts
    edge_counts = graphs.edge_offsets[chosen + 1] - edge_starts
    edges = concatenated_ranges(edge_starts, edge_counts)
    return replace(
        graphs,
        vertex_offsets=offsets_of(sizes),
        vertex_labels=graphs.vertex_labels[concatenated_ranges(vertex_starts, sizes)],
        edge_offsets=offsets_of(edge_counts),
        edge_sources=graphs.edge_sources[edges],
        edge_targets=graphs.edge_targets[edges],
        edge_labels=graphs.edge_labels[edges],
        weights=graphs.weights[chosen],
        vertex_ids=None,
    )


def concatenate_graphs(sets: Sequence[GraphSet]) -> GraphSet:
    """Join sets that number their labels alike into one set, without their vertex ids."""
    return replace(
        sets[0],
        vertex_offsets=offsets_of(np.concatenate([np.diff(part.vertex_offsets) for part in sets])),
        vertex_labels=np.concatenate([part.vertex_labels for part in sets]),
        edge_offsets=offsets_of(np.concatenate([np.diff(part.edge_offsets) for part in sets])),
        edge_sources=np.concatenate([part.edge_sources for part in sets]),
        edge_targets=np.concatenate([part.edge_targets for part in sets]),
        edge_labels=np.concatenate([part.edge_labels for part in sets]),
        weights=np.concatenate([part.weights for part in sets]),
        vertex_ids=None,
    )
