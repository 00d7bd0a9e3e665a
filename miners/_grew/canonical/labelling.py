"""Ranks each graph's vertices canonically, searching only where there is no quicker way.

Most symmetry in mined patterns is in the trees that hang off them and in twins (vertices with
the same neighbours). Both are put in order directly, which leaves only the core to search.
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
    """Graphs end to end, and for each vertex the rank and orbit that are to be found."""

    vertex_offsets: Int64s
    labels: Int64s
    edge_offsets: Int64s
    edges: Int64s
    directed: int
    ranks: Int64s
    orbits: Int64s


@kernel
def rank_graphs(batch: RankingBatch, graphs: Int64s, vertices: Int64s, search: OrderSearch) -> None:
    """Reorders the edges of `batch`. `vertices` and `search` are room to work in."""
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
    """Peel off leaves in rounds; the core counts as peeled last. Gives the size of the core."""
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
    peeled, edges, count = graph.vertices[PEELED], graph.edges, 0
    for edge in range(graph.edge_count):
        source, target, label = edges[edge, SOURCE], edges[edge, TARGET], edges[edge, LABEL]
        if peeled[source] == peeled[target] == graph.size:
            edges[count, SOURCE], edges[count, TARGET], edges[count, LABEL] = source, target, label
            count += 1
    return count


@kernel_helper
def _order_core(core: Cells, search: OrderSearch) -> bool:
    """Put the core in canonical ORDER. Says whether each of its cells was a single orbit."""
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
    """Twins may swap places at will, so KEY numbers each set of them in any order."""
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
    """Sort each cell of tree vertices by their parents' ranks, and leave all ranks in CELL."""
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
