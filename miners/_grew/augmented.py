"""The augmented graph (§3.1), and its rewriting by edge contraction (Algorithm 1, line 19).

Contracting an edge merges its two ends into a multi-vertex, which stands for one embedding of a
pattern. An edge within a multi-vertex that is not yet part of its pattern is a loop. Here a plain
vertex counts as a multi-vertex too, whose pattern has one vertex.

The paper rewrites the graph in every round. Here the host graph stays as it is, and arrays over its
vertices and edges record the contractions, so a round has no adjacency lists to rebuild.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from miners._core.arrays import concatenated_ranges, distinct_rows
from miners._core.graphs import GraphSet, Int32s, Int64s, offsets_of
from miners._core.workers import Threads
from miners._grew.canonical.forms import CanonicalForms, canonical_forms
from miners._grew.catalogue import PatternCatalogue
from miners._grew.host_graph import HostGraph, Mask

UNUSED = -1


class EdgeTypes(NamedTuple):
    """A list of edge types, each with its occurrences in the augmented graph.

    Type t has `counts[t]` occurrences of `widths[t]` edges each. The width is 1, except for
    GREW-ME's sets of edges. The occurrences lie end to end in `halves`, from `starts[t]` on, with
    one half-edge for each edge.

    An occurrence's half-edges all lie in one multi-vertex, called near, and the edges' other ends
    in one called far. For loops, the two are the same.
    """

    starts: Int64s
    counts: Int64s
    widths: Int64s
    halves: Int32s

    def select(self, chosen: np.ndarray) -> "EdgeTypes":
        """Return the types that a mask or an array of indexes picks, in that order."""
        return EdgeTypes(self.starts[chosen], self.counts[chosen], self.widths[chosen], self.halves)

    def followed_by(self, more: "EdgeTypes") -> "EdgeTypes":
        return EdgeTypes(
            starts=np.append(self.starts, more.starts + len(self.halves)),
            counts=np.append(self.counts, more.counts),
            widths=np.append(self.widths, more.widths),
            halves=np.append(self.halves, more.halves),
        )


class Occurrences(NamedTuple):
    """Some occurrences from an `EdgeTypes`: each one's type, and where it starts in `halves`."""

    types: Int64s
    starts: Int64s


class AugmentedGraph:
    """The host graph, with a record of the contractions made so far.

    For each vertex of the host graph:

    owners      Its multi-vertex, which is known by the number of one of its vertices.
    patterns    That multi-vertex's pattern in `catalogue`: the paper's multi-vertex label.
    ranks       Its position in that pattern's canonical order.
    orbits      Its orbit in `catalogue`, which serves as the paper's endpoint identifier.
    invariants  A hash of its neighbourhood, for breaking ties.

    For each edge, `used_by` gives the pattern that its contraction made, or UNUSED.
    """

    def __init__(self, graphs: GraphSet, host: HostGraph, threads: Threads, stop: Int64s) -> None:
        self.host, self.threads, self.stop = host, threads, stop
        self.catalogue = PatternCatalogue(graphs)
        self.patterns = np.array(graphs.vertex_labels, np.int32)
        self.orbits = self.patterns.copy()
        self.owners = np.arange(len(self.patterns), dtype=np.int32)
        self.ranks = np.zeros(len(self.patterns), np.int32)
        self.invariants = np.zeros(len(self.patterns), np.uint16)
        self.used_by = np.full(len(host.edge_labels), UNUSED, np.int32)

    def ends_of(self, halves: np.ndarray) -> tuple[Int32s, Int32s]:
        """Return the vertices at these half-edges (near), and at the edges' other ends (far)."""
        return self.host.ends[halves], self.host.ends[halves ^ 1]

    def are_loops(self, near: Int32s, far: Int32s) -> Mask:
        """Say for each pair of vertices whether both are in the same multi-vertex."""
        return self.owners[near] == self.owners[far]

    def sizes_at(self, vertices: Int32s) -> Int64s:
        """Return the number of vertices in the multi-vertex of each of these vertices."""
        return self.catalogue.sizes_of(self.patterns[vertices])

    def joined_forms(self, types: EdgeTypes, chosen: Occurrences) -> tuple[CanonicalForms, Int64s]:
        """Work out the patterns that contracting these occurrences would give, changing nothing.

        Returns canonical forms, and for each occurrence the index of its form. Occurrences of one
        type whose ends have the same ranks give the same graph, so only one of them is labelled.
        """
        near, far = self.ends_of(types.halves[chosen.starts])
        samples, form_ids = distinct_rows(chosen.types, self.ranks[near], self.ranks[far])
        widths = types.widths[chosen.types[samples]]
        joined = self._joined_graphs(
            types.halves[concatenated_ranges(chosen.starts[samples], widths)], widths
        )
        return canonical_forms(joined, self.threads, self.stop), form_ids

    def contract(
        self, types: EdgeTypes, marked: Occurrences, forms: CanonicalForms, form_ids: Int64s
    ) -> tuple[Int64s, Int32s]:
        """Contract each marked occurrence into one multi-vertex, and catalogue the new patterns.

        `forms` and `form_ids` are what `joined_forms` gave for `marked`. Returns each new
        multi-vertex's pattern, and all their vertices end to end, each set in canonical order.
        """
        new_patterns = self.catalogue.register(forms)[form_ids]
        widths = types.widths[marked.types]
        edges = types.halves[concatenated_ranges(marked.starts, widths)] >> 1
        self.used_by[edges] = np.repeat(new_patterns, widths)

        near, far = (self.owners[end] for end in self.ends_of(types.halves[marked.starts]))
        is_merged, occurrence_at = np.zeros(len(self.owners), np.bool_), np.empty_like(self.owners)
        is_merged[near] = is_merged[far] = True
        occurrence_at[near] = occurrence_at[far] = np.arange(len(near))
        vertices = np.flatnonzero(is_merged.take(self.owners))
        merges = occurrence_at[self.owners[vertices]]
        # In a joined graph, the far multi-vertex comes after the near one.
        is_far = self.owners[vertices] != near[merges]
        places = self.ranks[vertices] + is_far * self.sizes_at(near)[merges]
        ranks = forms.ranks[forms.graphs.vertex_offsets[form_ids][merges] + places]

        first_rows = self.catalogue.table.vertex_offsets[new_patterns]
        self.owners[vertices], self.patterns[vertices] = near[merges], new_patterns[merges]
        self.ranks[vertices] = ranks
        self.orbits[vertices] = self.catalogue.orbits[first_rows[merges] + ranks]
        members = np.empty(len(vertices), np.int32)
        members[offsets_of(self.catalogue.sizes_of(new_patterns))[merges] + ranks] = vertices
        return new_patterns, members

    def _joined_graphs(self, halves: Int32s, widths: Int64s) -> GraphSet:
        """Build a graph for each occurrence: the near pattern, the far one, and the edges between.

        Occurrence i has the next `widths[i]` of `halves`. A loop's graph has its pattern only once.
        """
        table = self.catalogue.table
        near, far = self.ends_of(halves)
        firsts = offsets_of(widths)[:-1]
        parts = np.column_stack([self.patterns[near[firsts]], self.patterns[far[firsts]]])
        sizes = self.catalogue.sizes_of(parts)
        edge_counts = table.edge_offsets[parts + 1] - table.edge_offsets[parts]
        is_loop = self.are_loops(near[firsts], far[firsts])
        sizes[is_loop, 1] = edge_counts[is_loop, 1] = 0
        far_shifts = sizes[:, 0] * ~is_loop

        old = concatenated_ranges(table.edge_offsets[parts].ravel(), edge_counts.ravel())
        shifts = np.repeat(np.outer(far_shifts, [0, 1]).ravel(), edge_counts.ravel())
        near_ends, far_ends = self.ranks[near], self.ranks[far] + np.repeat(far_shifts, widths)
        is_incoming = halves & 1
        # Each graph's new edges go after its old ones.
        places = np.repeat(np.cumsum(edge_counts.sum(axis=1)), widths)
        sources = np.where(is_incoming, far_ends, near_ends)
        targets = np.where(is_incoming, near_ends, far_ends)
        labels = self.host.edge_labels[halves >> 1]
        vertices = concatenated_ranges(table.vertex_offsets[parts].ravel(), sizes.ravel())
        return replace(
            table,
            vertex_offsets=offsets_of(sizes.sum(axis=1)),
            vertex_labels=table.vertex_labels[vertices],
            edge_offsets=offsets_of(edge_counts.sum(axis=1) + widths),
            edge_sources=np.insert(table.edge_sources[old] + shifts, places, sources),
            edge_targets=np.insert(table.edge_targets[old] + shifts, places, targets),
            edge_labels=np.insert(table.edge_labels[old], places, labels),
            weights=np.zeros(len(widths), np.int64),
        )
