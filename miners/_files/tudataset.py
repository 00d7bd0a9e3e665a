"""Reads a set in the TUDataset format: a folder or zip file of text files named DS_PART.txt.

DS_A.txt lists the edges of all the graphs, by vertex numbers that count from 1 through the set.
Each other file has a line for every vertex, edge or graph.
"""

import zipfile
import zlib
from pathlib import Path
from typing import IO

import numpy as np

from miners._core.graphs import GraphSet, Int32s, Int64s, number_labels, offsets_of
from miners._files.both_ways import merge_both_ways, warn_of_both_ways
from miners._files.builder import parse_ids
from miners._files.errors import GraphFileError
from miners._files.tu_files import TuFiles


def read_tudataset(path: Path, directed: bool, archive: IO[bytes] | None = None) -> GraphSet:
    """`path` is the set's folder, any of its files, or the name of the open zip `archive`."""
    try:
        parts = TuFiles(path, archive)
        graphs = _graphs(parts, directed)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise GraphFileError(path, None, f"the archive cannot be unpacked ({error})") from None
    graphs = merge_both_ways(graphs)
    # Those that are left have a different label in each direction.
    warn_of_both_ways(path, graphs, merged=True)
    return graphs


def _graphs(parts: TuFiles, directed: bool) -> GraphSet:
    owners = parts.numbers("graph_indicator", 1)[:, 0] - 1
    ends = parts.numbers("A", 2) - 1
    if owners.max(initial=0) >= 2 * len(owners) > 0:
        raise parts.error("graph_indicator", None, "graphs must be numbered 1, 2, 3 and so on")
    if len(wrong := np.flatnonzero(ends.max(axis=1) >= len(owners))):
        raise parts.error("A", int(wrong[0]) + 1, f"there are only {len(owners):,} vertices")
    edge_owners = owners[ends[:, 0]]
    if len(wrong := np.flatnonzero(edge_owners != owners[ends[:, 1]])):
        raise parts.error("A", int(wrong[0]) + 1, "this edge joins vertices of two graphs")

    sizes = np.bincount(owners)
    vertex_offsets = offsets_of(sizes)
    vertex_order, edge_order = (np.argsort(each, kind="stable") for each in (owners, edge_owners))
    places = np.argsort(vertex_order) - vertex_offsets[owners]
    sources, targets = np.ascontiguousarray(places[ends[edge_order]].T, np.int32)
    vertex_labels, vertex_label_names = _numbered(parts.labels("node", len(owners)), vertex_order)
    edge_labels, edge_label_names = _numbered(parts.labels("edge", len(ends)), edge_order)
    classes = parts.labels("graph", len(sizes))
    return GraphSet(
        directed=directed,
        vertex_offsets=vertex_offsets,
        vertex_labels=vertex_labels,
        edge_offsets=offsets_of(np.bincount(edge_owners, minlength=len(sizes))),
        edge_sources=sources,
        edge_targets=targets,
        edge_labels=edge_labels,
        weights=np.ones(len(sizes), np.int64),
        vertex_label_names=vertex_label_names,
        edge_label_names=edge_label_names,
        vertex_ids=(vertex_order + 1).tolist(),
        classes=None if classes is None else parse_ids(classes),
    )


def _numbered(labels: list[str] | None, order: Int64s) -> tuple[Int32s, list]:
    numbers, names = number_labels([""] * len(order) if labels is None else labels)
    return numbers[order], names
