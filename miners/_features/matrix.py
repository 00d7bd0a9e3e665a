"""`pattern_matrix`: which of the given patterns each graph holds, and how often."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from miners._core.arrays import select_graphs
from miners._core.graphs import GraphSet, offsets_of
from miners._core.limits import Watchdog
from miners._core.workers import Threads
from miners._features.given import Patterns, check_comparable, given_patterns, packed
from miners._features.hosts import adjacency, label_numbers
from miners._features.images import Query
from miners._features.plans import plans_of
from miners._features.search import search_hosts
from miners._features.trie import build_trie

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array

# Some hosts take far longer than others, and a thread that is done should find more to do.
_BATCHES_PER_THREAD = 16


def pattern_matrix(
    patterns: Patterns,
    graphs: Iterable[nx.Graph] | GraphSet,
    *,
    counts: bool = False,
    induced: bool | None = None,
    threads: int | None = None,
    node_label: str = "label",
    edge_label: str = "label",
) -> csr_array:
    """Find which of the patterns each graph holds. The graphs need not be those that were mined.

    Labels are compared by value. A pattern with a label that the graphs lack is in none of them,
    and a vertex or edge with a label that the patterns lack matches nothing.

    Parameters
    ----------
    patterns : MiningResult, iterable of Pattern or of networkx.Graph, or GraphSet
        What to look for. Each has one vertex or more, and need not be connected.
    graphs : iterable of networkx.Graph, or GraphSet
        Where to look. They are directed if the patterns are, and only then.
    counts : bool, default False
        Give the number of occurrences in place of 1. An occurrence is a subgraph that is a copy of
        the pattern; if `induced`, that is a set of vertices. Occurrences may overlap. Each counts
        once, however symmetric the pattern is, and the choice among parallel edges with one label
        adds none. Every occurrence is visited, which is slow where there are billions.
    induced : bool, optional
        Whether the matched vertices must have no edges among them but the pattern's. For a whole
        result, the default is its miner's meaning: true for `agm`, false for `delta_closed` and
        `grew`. For any other patterns, it must be given.
    threads : int, optional
        By default, one for each core.
    node_label, edge_label : str, default "label"
        The attributes that hold the labels of NetworkX graphs, be they patterns or graphs.

    Returns
    -------
    scipy.sparse.csr_array of int64
        A row for each graph and a column for each pattern, both in the order given.

    Raises
    ------
    TypeError
        If `patterns` or `graphs` is not a collection of graphs, or `induced` is needed.
    ValueError
        If only one of the two is directed, or a pattern has no vertex.

    Examples
    --------
    A triangle has three paths of two edges, but none of them is induced:

    >>> import networkx as nx
    >>> from miners import delta_closed, pattern_matrix
    >>> path = delta_closed([nx.path_graph(3)], 1)
    >>> graphs = [nx.path_graph(2), nx.path_graph(4), nx.cycle_graph(3)]
    >>> pattern_matrix(path, graphs, counts=True).toarray().tolist()
    [[0], [2], [3]]
    >>> pattern_matrix(path, graphs, induced=True).toarray().tolist()
    [[0], [1], [0]]
    """
    from scipy.sparse import csr_array

    table, induced = given_patterns(patterns, induced, node_label, edge_label)
    hosts, pool = packed(graphs, node_label, edge_label), Threads(threads)
    check_comparable(table, hosts)
    if not len(table) or not len(hosts):
        return csr_array((len(hosts), len(table)), dtype=np.int64)
    numbers = label_numbers(table)
    plans = list(plans_of(adjacency(table, numbers)))
    with Watchdog(None) as watch:
        trie, index = build_trie(plans, [0] * len(plans), counts)
        roots, flags = np.zeros(len(hosts), np.int64), (bool(induced), bool(counts), watch.stop)
        matrix = _mappings(Query(trie, index, adjacency(hosts, numbers), roots, *flags), pool)
        if not counts:
            matrix.data[:] = 1
        elif matrix.nnz:
            # The search maps a pattern onto each occurrence as often as it maps it onto itself.
            present = np.flatnonzero(np.bincount(matrix.indices))
            trie, index = build_trie([plans[p] for p in present], range(len(present)), counts)
            themselves = adjacency(select_graphs(table, present), numbers)
            query = Query(trie, index, themselves, np.arange(len(present)), *flags)
            symmetries = np.ones(len(table), np.int64)
            symmetries[present] = _mappings(query, pool).diagonal()
            matrix.data //= symmetries[matrix.indices]
    return matrix


def _mappings(query: Query, threads: Threads) -> csr_array:
    """Search the hosts, and give each pattern's number of mappings into each."""
    from scipy.sparse import csr_array

    hosts = range(len(query.roots))
    size = len(hosts) // (threads.count * _BATCHES_PER_THREAD) + 1
    batches = [hosts[first : first + size] for first in hosts[::size]]
    parts = threads.map(search_hosts, query, batches)
    sizes, patterns, mappings = map(np.concatenate, zip(*parts, strict=True))
    # Many of scikit-learn's estimators refuse 64-bit indexes.
    index_type = np.int32 if len(patterns) < 2**31 else np.int64
    indexes = patterns.astype(index_type), offsets_of(sizes).astype(index_type)
    matrix = csr_array((mappings, *indexes), (len(hosts), len(query.patterns.by_goal)))
    matrix.sort_indices()
    return matrix
