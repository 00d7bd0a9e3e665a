"""`sequence_graphs`, which turns sequences such as click paths into graphs with virtual links."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from os import PathLike
from typing import NamedTuple

import numpy as np

from miners._core.graphs import GraphSet, Int32s, Int64s, number_labels, offsets_of
from miners._core.thresholds import check_count
from miners._core.virtual_links import EDGE_LABELS, fill_graphs, graph_buffers


class PackedSequences(NamedTuple):
    """Sequences that are numbered already, with no item twice in a row, as the pipeline has them.

    Sequence s is `steps[offsets[s]:offsets[s + 1]]`, and each step is an index into `items`.
    """

    offsets: Int64s
    steps: Int32s
    items: Sequence[Hashable]


def sequence_graphs(
    sequences: Iterable[Iterable[Hashable]] | PackedSequences, *, lookahead: int = 5
) -> GraphSet:
    """Turn each sequence, such as the pages of a visit, into a directed graph with virtual links.

    Repeats of an item in a row are one step. The graph has a vertex for each distinct item, which
    is its label. For two different items u and v, the edge u→v is "direct" if v ever comes right
    after u. Otherwise it is "virtual" if v ever comes 2 to `lookahead` steps after u.

    Parameters
    ----------
    sequences : iterable of iterables
        The items may be any hashable values. A string is a sequence of characters.
    lookahead : int, default 5
        How many steps a virtual link may span. At 1 there are only direct links.

    Returns
    -------
    GraphSet
        One graph for each sequence, in order. Vertices are numbered in order of first appearance.

    Raises
    ------
    TypeError
        If `sequences` is a path or a dict, or holds anything but sequences of hashable items.
    ValueError
        If `lookahead` is not a whole number of 1 or more.

    Examples
    --------
    >>> from miners import sequence_graphs
    >>> graphs = sequence_graphs([["home", "shop", "shop", "cart"], ["home", "cart"]])
    >>> graphs.unpack(0)
    (('home', 'shop', 'cart'), ((0, 1, 'direct'), (0, 2, 'virtual'), (1, 2, 'direct')))
    """
    check_count("lookahead", lookahead)
    offsets, steps, items = (
        sequences if isinstance(sequences, PackedSequences) else _packed(sequences)
    )
    lengths = np.diff(offsets)
    lookahead = min(int(lookahead), int(lengths.max(initial=1)))
    graphs = graph_buffers(lengths, len(items), lookahead)
    fill_graphs(offsets, steps, lookahead, graphs)
    vertices, edges = graphs.vertex_offsets[-1], graphs.edge_offsets[-1]
    return GraphSet(
        directed=True,
        vertex_offsets=graphs.vertex_offsets,
        vertex_labels=graphs.vertex_labels[:vertices],
        edge_offsets=graphs.edge_offsets,
        edge_sources=graphs.edge_sources[:edges],
        edge_targets=graphs.edge_targets[:edges],
        edge_labels=graphs.edge_labels[:edges],
        weights=np.ones(len(lengths), np.int64),
        vertex_label_names=items,
        edge_label_names=EDGE_LABELS,
    )


def _packed(sequences: Iterable[Iterable[Hashable]]) -> PackedSequences:
    expected = "pass a list of sequences of hashable items, such as [['a', 'b'], ['b', 'c']]"
    if isinstance(sequences, str | bytes | PathLike | Mapping):
        raise TypeError(f"{expected}, not a {type(sequences).__name__}")
    try:
        paths = [[item for item, _ in groupby(sequence)] for sequence in sequences]
        steps, items = number_labels([item for path in paths for item in path])
    except TypeError as error:
        raise TypeError(f"{expected}: {error}") from error
    return PackedSequences(offsets_of([len(path) for path in paths]), steps, items)
