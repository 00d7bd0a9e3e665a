"""Finds a graph's canonical vertex order (§2.1), searching only where there is no quicker way.

Most of the symmetry in mined patterns lies in trees that hang off them, and in twins: vertices with
the same edges to the same neighbours. Both can be ordered directly. So the steps are:

1. Peel off the trees, which leaves the core.
2. Refine the partition of all the vertices.
3. If the core is not yet in order, number its twins, refine again, and search if need be.
4. Order the trees' vertices by their parents' ranks.
"""

from typing import NamedTuple

from miners._core.graphs import Int64s
from miners._core.kernels import kernel, kernel_helper
from miners._grew.canonical.refinement import (
    CELL,
    CUT,
    KEY,
    LABEL,
    ORDER,
    SOURCE,
    TARGET,
    UNCUT,
    ZERO,
    Cells,
    cell_end,
    hash_neighbours,
    refine,
    sort_by_key,
    split_cells,
)
from miners._grew.canonical.search import (
    BEST_ORDER,
    NONE,
    ORBIT,
    OrderSearch,
    join_orbits,
    search_best_order,
    target_cell,
)

MANY = -2
# Further rows of `Cells.vertices`; see `rank_graphs`.
PEELED, PARENT, TWIN, IDENTITY = range(4, 8)
ROWS = 8


class RankingBatch(NamedTuple):
    """Graphs laid end to end as in a `GraphSet`, with `ranks` and `orbits` to receive the answer.

    `edges` has a row of source, target and label for each edge. Both outputs are indexed by input
    vertex, and an orbit is given as the lowest rank in it.
    """

    vertex_offsets: Int64s
    labels: Int64s
    edge_offsets: Int64s
    edges: Int64s
    directed: int
    ranks: Int64s
    orbits: Int64s


@kernel
def rank_graphs(batch: RankingBatch, graphs: Int64s, vertices: Int64s, search: OrderSearch) -> None:
    """Write the canonical rank and the orbit of every vertex of these graphs to the batch.

    The graphs' rows of `batch.edges` may be overwritten. `search` and `vertices` are working space.
    `vertices` has the rows of `Cells.vertices` and four more, indexed by vertex:

    PEELED    The round in which it was peeled off, or the graph's size if it is in the core.
    PARENT    The vertex that it hung from.
    TWIN      The first of its twins.
    IDENTITY  Its own number.

    The first sort is by PEELED, descending, so the core comes first and parents precede children.
    """
    for graph in graphs:
        first, end = batch.vertex_offsets[graph], batch.vertex_offsets[graph + 1]
        edges = batch.edges[batch.edge_offsets[graph] : batch.edge_offsets[graph + 1]]
        whole = Cells(vertices, edges, end - first, len(edges), batch.directed)
        core_size = _peel_trees(whole)
        for vertex in range(whole.size):
            vertices[ORDER, vertex] = vertices[IDENTITY, vertex] = vertex
            vertices[CUT, vertex] = UNCUT
            vertices[KEY, vertex] = batch.labels[first + vertex] - (vertices[PEELED, vertex] << 32)
        refine(whole, ZERO)
        for vertex in range(whole.size):
            batch.orbits[first + vertex] = vertices[CELL, vertex]
        cells_are_orbits = True
        if target_cell(vertices, core_size) != NONE:
            core = Cells(vertices, edges, core_size, _keep_core_edges(whole), batch.directed)
            cells_are_orbits = _order_core(core, search)
        _order_trees(vertices, core_size, whole.size)
        for vertex in range(whole.size):
            batch.ranks[first + vertex] = vertices[CELL, vertex]
            if not cells_are_orbits:
                batch.orbits[first + vertex] = vertices[CELL, vertex]
        if search.stop[0]:
            return


@kernel_helper
def _peel_trees(graph: Cells) -> int:
    """Remove leaves in rounds, filling PEELED and PARENT. Return the size of the remaining core.

    Two leaves that are each other's only neighbour both stay, so a tree keeps its centre.
    """
    vertices, edges, core_size = graph.vertices, graph.edges, graph.size
    for vertex in range(graph.size):
        vertices[PEELED, vertex] = graph.size
    for round_number in range(graph.size):
        for vertex in range(graph.size):
            vertices[KEY, vertex] = NONE  # Its only neighbour, or NONE, or MANY.
        for edge in range(graph.edge_count):
            for side in range(2):
                near, far = edges[edge, side], edges[edge, 1 - side]
                if near != far and vertices[PEELED, far] == graph.size:
                    is_only = vertices[KEY, near] == NONE or vertices[KEY, near] == far
                    vertices[KEY, near] = far if is_only else MANY
        size_before = core_size
        for vertex in range(graph.size):
            parent = vertices[KEY, vertex]
            in_core = vertices[PEELED, vertex] == graph.size
            if in_core and parent >= 0 and vertices[KEY, parent] == MANY:
                vertices[PEELED, vertex], vertices[PARENT, vertex] = round_number, parent
                core_size -= 1
        if core_size == size_before:
            break
    return core_size


@kernel_helper
def _keep_core_edges(graph: Cells) -> int:
    """Copy the core's edges to the front of `edges`, over the others, and return their number."""
    peeled, edges, count = graph.vertices[PEELED], graph.edges, 0
    for edge in range(graph.edge_count):
        source, target, label = edges[edge, SOURCE], edges[edge, TARGET], edges[edge, LABEL]
        if peeled[source] == peeled[target] == graph.size:
            edges[count, SOURCE], edges[count, TARGET], edges[count, LABEL] = source, target, label
            count += 1
    return count


@kernel_helper
def _order_core(core: Cells, search: OrderSearch) -> bool:
    """Put the core in canonical ORDER. Say whether each cell that it began with is one orbit."""
    vertices, state, extra_orbits = core.vertices, search.state, 0
    for position in range(core.size):
        state[ORBIT, vertices[ORDER, position]] = vertices[ORDER, position]
        extra_orbits -= vertices[CELL, vertices[ORDER, position]] == position
    _number_twins(core)
    refine(core, ZERO)
    if target_cell(vertices, core.size) != NONE:
        search_best_order(core, search)
        for position in range(core.size * (not search.stop[0])):
            vertices[ORDER, position] = state[BEST_ORDER, position]
    for position in range(core.size):
        join_orbits(state, vertices[ORDER, position], vertices[TWIN, vertices[ORDER, position]])
    for position in range(core.size):
        extra_orbits += state[ORBIT, vertices[ORDER, position]] == vertices[ORDER, position]
    return extra_orbits == 0


@kernel_helper
def _number_twins(core: Cells) -> None:
    """Number the members of each set of twins 0, 1, 2 and so on in KEY, and fill TWIN.

    Swapping two twins is an automorphism, so every such numbering leads to the same form.
    """
    vertices = core.vertices
    hash_neighbours(core, vertices[IDENTITY])
    split_cells(vertices, core.size, core.size)
    for position in range(core.size):
        vertex = vertices[ORDER, position]
        vertices[TWIN, vertex] = vertices[ORDER, vertices[CELL, vertex]]
        vertices[KEY, vertex] = position - vertices[CELL, vertex]
        # Undo the cuts between sets of twins: their order depends on the input's numbering.
        if vertices[CUT, position] == core.size:
            vertices[CUT, position] = UNCUT


@kernel_helper
def _order_trees(vertices: Int64s, core_size: int, size: int) -> None:
    """Sort each cell of tree vertices by their parents' ranks. Leave all the ranks in CELL."""
    start = ZERO
    while start < size:
        end = core_size
        if start > 0:
            end = cell_end(vertices, start, size)
            for position in range(start, end):
                vertex = vertices[ORDER, position]
                vertices[KEY, vertex] = vertices[CELL, vertices[PARENT, vertex]]
            sort_by_key(vertices, start, end)
        for position in range(start, end):
            vertices[CELL, vertices[ORDER, position]] = position
        start = end
