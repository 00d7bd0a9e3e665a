"""Canonical forms and codes: two graphs get the same ones exactly when they are isomorphic (§2.1).

A canonical form is the graph renumbered in a vertex order that depends only on its structure and
labels. Its code, the paper's canonical label cl(G), is the form's arrays as bytes.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from miners._core.arrays import sort_order
from miners._core.graphs import GraphSet, Int64s
from miners._core.workers import Threads
from miners._grew.canonical.labelling import ROWS, RankingBatch, rank_graphs
from miners._grew.canonical.search import ORBIT, OrderSearch

VERTICES_PER_TASK = 4000
# Bounds the memory for automorphisms. Those that do not fit are lost to pruning, which costs time.
MAX_AUTOMORPHISM_ENTRIES = 1 << 22

CanonicalCode = tuple[bytes, bytes]


class CanonicalForms(NamedTuple):
    """Graphs in canonical form, with the renumbering that led there and their orbits.

    `graphs` has the vertices in canonical order, and the edges sorted. `ranks` gives each input
    vertex's position in its form. `orbits` gives, for each vertex of a form, the lowest rank that
    an automorphism maps it to.

    In the rare graph where refinement cannot tell two orbits apart, every vertex is reported as an
    orbit of its own. Vertices that are reported in one orbit are therefore always equivalent.
    """

    graphs: GraphSet
    ranks: Int64s
    orbits: Int64s


def canonical_forms(graphs: GraphSet, threads: Threads, stop: Int64s) -> CanonicalForms:
    """Put each graph in canonical form. If `stop[0]` gets set, the result must be discarded."""
    sizes = np.diff(graphs.vertex_offsets)
    owners = np.repeat(np.arange(len(graphs)), sizes)
    firsts = graphs.vertex_offsets[owners]
    # In a graph where no vertex label repeats, sorting by label gives a canonical order.
    keys = owners * len(graphs.vertex_label_names) + graphs.vertex_labels
    order = sort_order(keys)
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - firsts
    orbits = ranks.copy()
    ambiguous = np.unique(owners[1:][np.diff(keys[order]) == 0])
    if len(ambiguous):
        batch = RankingBatch(
            vertex_offsets=graphs.vertex_offsets,
            labels=graphs.vertex_labels.astype(np.int64),
            edge_offsets=graphs.edge_offsets,
            edges=_edge_rows(graphs).astype(np.int64),
            directed=int(graphs.directed),
            ranks=ranks,
            orbits=orbits,
        )
        task_count = min(len(ambiguous), 1 + sizes[ambiguous].sum() // VERTICES_PER_TASK)
        list(threads.map(_rank_task, (batch, stop), np.array_split(ambiguous, task_count)))
        order[firsts + ranks] = np.arange(len(order))
    return CanonicalForms(_renumbered(graphs, order, ranks), ranks, orbits[order])


def codes_of(graphs: GraphSet) -> list[CanonicalCode]:
    """Return a dictionary key for each graph. Two are equal exactly when the graphs' arrays are."""
    labels = _split_bytes(graphs.vertex_labels, graphs.vertex_offsets)
    edges = _split_bytes(_edge_rows(graphs).ravel(), 3 * graphs.edge_offsets)
    return list(zip(labels, edges, strict=True))


def _split_bytes(values: np.ndarray, offsets: Int64s) -> list[bytes]:
    content = values.tobytes()
    return [content[start:end] for start, end in pairwise((offsets * values.itemsize).tolist())]


def _edge_rows(graphs: GraphSet) -> np.ndarray:
    """Return a row of source, target and label for each edge."""
    return np.column_stack([graphs.edge_sources, graphs.edge_targets, graphs.edge_labels])


def _rank_task(shared: tuple[RankingBatch, Int64s], graphs: Int64s) -> None:
    """Allocate one thread's working arrays, and rank the vertices of these graphs of the batch."""
    batch, stop = shared
    size = int((batch.vertex_offsets[graphs + 1] - batch.vertex_offsets[graphs]).max())
    automorphisms = np.empty((min(4 * size, MAX_AUTOMORPHISM_ENTRIES // size), size), np.int64)
    search = OrderSearch(np.zeros((ORBIT + 1, size), np.int64), automorphisms, stop)
    rank_graphs(batch, graphs, np.zeros((ROWS, size), np.int64), search)


def _renumbered(graphs: GraphSet, order: Int64s, ranks: Int64s) -> GraphSet:
    """Move the vertices to their ranks, and sort the edges. `order` lists the vertices by rank."""
    edge_counts = np.diff(graphs.edge_offsets)
    firsts = np.repeat(graphs.vertex_offsets[:-1], edge_counts)
    sources, targets = ranks[firsts + graphs.edge_sources], ranks[firsts + graphs.edge_targets]
    if not graphs.directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    edges = sort_order(firsts + sources, targets, graphs.edge_labels)
    return replace(
        graphs,
        vertex_labels=graphs.vertex_labels[order],
        edge_sources=sources[edges].astype(np.int32),
        edge_targets=targets[edges].astype(np.int32),
        edge_labels=graphs.edge_labels[edges],
        vertex_ids=None,
    )
