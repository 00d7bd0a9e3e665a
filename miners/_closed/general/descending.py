"""One step down the enumeration tree: puts a pattern's embeddings and blanket on the stack.

Each function returns NO_ROOM if the stack is too small, or if `stop[0]` is set.
"""

from miners._closed.general.blanket import BIT, SUPPORT, edge_at, word_of, words_in_use
from miners._closed.general.counting import (
    Tally,
    assign_bits,
    count_inherited,
    count_slots,
    keep_frequent,
)
from miners._closed.general.dfs_code import EDGES, VERTICES, Extension, count_arcs
from miners._closed.general.embeddings import image_of
from miners._closed.general.growing import add_images, branch_out, choose_embeddings, fill_table
from miners._closed.general.host import MASK_BITS, SLOT, HostGraphs, bit_of
from miners._closed.general.inheriting import inherit_bits, inherit_entries
from miners._closed.general.newest_vertex import list_odd_arcs, survey_embeddings
from miners._closed.general.odd_arcs import examine_odd_arcs
from miners._closed.general.stack import SearchStack, node_at, resize_level
from miners._closed.tasks import NO_ROOM
from miners._core.graphs import Int64s
from miners._core.kernels import as_int, kernel_helper


@kernel_helper
def embed_root(host: HostGraphs, stack: SearchStack, kind: int) -> int:
    """Fill level 0 with the embeddings of the vertex that arcs of a kind leave. Return how many."""
    level, rows, images = as_int(0), 0, stack.growth.newest
    for position in range(host.kind_offsets[kind], host.kind_offsets[kind + 1]):
        vertex = host.kind_sources[position]
        if rows == len(images):
            return NO_ROOM
        if not host.vertices[vertex].has_lower_image and (rows == 0 or images[rows - 1] != vertex):
            images[rows], rows = vertex, rows + 1
    if not resize_level(stack, level, as_int(1), rows, as_int(0), as_int(0)):
        return NO_ROOM
    table = node_at(stack, level).table
    for row in range(rows):
        table.bases[row] = host.first_vertices[host.vertices[images[row]].graph] - 1
        table.masks[row] = table.packed[0, row] = 0
    add_images(images, table)
    return rows


@kernel_helper
def embed_child(host: HostGraphs, stack: SearchStack, added: int, stop: Int64s) -> int:
    """Make the embeddings of the current pattern, which has `added` an entry of its parent's.

    It inherits the parent's blanket. Return the number of embeddings.
    """
    level, width, growth = stack.code.size[EDGES], stack.code.size[VERTICES], stack.growth
    table, bits, blanket, _ = node_at(stack, level - 1)
    edge, words = edge_at(blanket, added), bits[word_of(blanket, added)]
    bit, entries = bit_of(blanket[added, BIT]), len(blanket)
    if edge.end > edge.start:
        chosen = choose_embeddings(words, bit, growth.chosen)
        joined = count_arcs(stack.code, edge.start, edge.kind) - 1
        rows = branch_out(host, table, edge, joined, chosen, growth, stop)
    else:
        rows = choose_embeddings(words, bit, growth.origins)
        for row in range(rows):
            growth.newest[row] = image_of(table, growth.origins[row], edge.start)
        entries -= 1  # A back edge cannot be added twice.
    words_needed = words_in_use(blanket)
    if rows == NO_ROOM or not resize_level(stack, level, width, rows, words_needed, entries):
        return NO_ROOM
    child = node_at(stack, level)
    fill_table(table, growth.origins, growth.newest, child.table)
    inherit_entries(blanket, added, width, child.blanket)
    inherit_bits(blanket, added, bits, growth, child.bits)
    return rows


@kernel_helper
def build_blanket(
    host: HostGraphs, stack: SearchStack, root_kind: int, minimum: int, stop: Int64s
) -> int:
    """Complete the current pattern's blanket, which so far has only inherited entries.

    Return the number of graphs that hold the pattern, which are then in `stack.survey.graphs`.
    """
    code, survey, level = stack.code, stack.survey, stack.code.size[EDGES]
    node = node_at(stack, level)
    width, rows = node.table.width, len(node.table.masks)
    # A root's vertex has no arc yet, so this one matches nothing.
    kind, way_back, used_slot = root_kind, Extension(level, level, as_int(-1)), 0
    if level > 0:
        start, end, kind = edge_at(code.arcs, 2 * level - 1)
        way_back, used_slot = Extension(start, end, kind), bit_of(host.kinds[kind, SLOT])
    graphs, special = survey_embeddings(host, node.table, used_slot, survey)
    tally = Tally(stack.tally.weights[:graphs], stack.tally.merged)
    for group in range(graphs):
        tally.weights[group] = host.weights[survey.graphs[group]]

    blanket, count, listed = stack.entries[node.first_entry :], len(node.blanket), 0
    if way_back.start >= way_back.end:  # The last edge was no back edge.
        arcs = list_odd_arcs(host, node.table, way_back, special, survey)
        if arcs == NO_ROOM:
            return NO_ROOM
        count, listed = examine_odd_arcs(host, node, arcs, survey, blanket, stop)
        if count == NO_ROOM or count + MASK_BITS > len(blanket):
            return NO_ROOM
        tree_edge = Extension(width - 1, width, kind)
        count += count_slots(host, tree_edge, survey, rows, tally, blanket[count:])
    count_inherited(node.bits, survey.groups, tally, node.blanket)

    frequent = 0
    for entry in range(count):
        frequent += blanket[entry, SUPPORT] >= minimum
    words = max(len(node.bits), (frequent + MASK_BITS - 1) // MASK_BITS)
    if not resize_level(stack, level, width, rows, words, frequent):
        return NO_ROOM
    bits = node_at(stack, level).bits
    assign_bits(host, survey, listed, minimum, blanket[:count], stack.taken_bits, bits)
    keep_frequent(blanket[:count], minimum)
    return graphs
