"""GREW: how much of the VLSI graph it covers (Tables 2, 3 and 5), and of the lattice (Table 4)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import miners
from benchmarks.papers_tables import Table, beside, timed
from miners._core.arrays import select_graphs

# By variant, minimum, scheme and runs: the paper's patterns, the most edges in one, and the
# percentages of vertices and of edges that are in none.
VLSI = {
    ("se", 100, "simple", 1): (54, 17, 14, 77),
    ("se", 50, "simple", 1): (84, 18, 9, 75),
    ("se", 20, "simple", 1): (145, 43, 6, 73),
    ("se", 10, "simple", 1): (239, 27, 4, 72),
    ("se", 5, "simple", 1): (445, 33, 3, 70),
    ("me", 100, "simple", 1): (55, 15, 14, 77),
    ("me", 50, "simple", 1): (90, 18, 8, 74),
    ("me", 20, "simple", 1): (146, 20, 6, 73),
    ("me", 10, "simple", 1): (238, 36, 4, 71),
    ("me", 5, "simple", 1): (417, 44, 3, 70),
    ("se", 10, "simple", 10): (2_335, 21, 0, 27),
    ("se", 10, "adaptive", 10): (2_416, 34, 0, 16),
    ("se", 10, "sequential", 10): (1_213, 21, 0, 2),
    ("me", 10, "simple", 10): (3_547, 30, 0, 25),
    ("me", 10, "adaptive", 10): (3_403, 27, 0, 14),
    ("me", 10, "sequential", 10): (1_625, 22, 0, 1),
}
# By minimum and runs: the paper's patterns, the most edges in one, and the percentage covered.
LATTICE = {
    (100, 1): (62, 7, 3),
    (100, 10): (164, 10, 3),
    (100, 100): (343, 10, 9),
    (50, 1): (102, 9, 3),
    (50, 10): (338, 10, 8),
    (50, 100): (765, 12, 33),
    (10, 1): (485, 40, 46),
    (10, 10): (2_272, 40, 70),
    (10, 100): (8_992, 51, 97),
}
LATTICE_VERTICES, LATTICE_MINIMUM, LATTICE_PATTERNS = 51_101, 100, 13_649


def tables(folder: Path) -> Iterator[Table]:
    yield _graph_coverage(miners.read_graphs(folder / "ibm05.gsp"))
    yield _lattice_coverage(miners.read_graphs(folder / "nci1.gsp"))


def _graph_coverage(graph: miners.GraphSet) -> Table:
    miners.grew(graph, 100, variant="me", runs=2)  # So that no timed search loads its kernels.
    rows = []
    for (variant, minimum, scheme, runs), papers in VLSI.items():
        options: dict[str, Any] = {"variant": variant, "scheme": scheme, "runs": runs}
        result, seconds = timed(miners.grew, graph, minimum, **options)
        unused = (round(100 * (1 - c)) for c in (result.vertex_coverage, result.edge_coverage))
        ours = len(result), _most_edges(result), *unused
        label = f"{runs}, {scheme}" if runs > 1 else runs
        rows.append([variant.upper(), minimum, label, *map(beside, ours, papers), seconds])
    columns = ["Variant", "Minimum", "Runs", "Patterns", "Most edges"]
    columns += ["Unused vertices, %", "Unused edges, %", "Seconds"]
    return Table("GREW: coverage of ibm05 (Tables 2, 3 and 5)", columns, rows)


def _lattice_coverage(compounds: miners.GraphSet) -> Table:
    """A frequent pattern is covered if it is a subgraph of one that GREW found.

    The paper's compounds are not named, so this takes as many of NCI1 as have as many vertices.
    """
    count = np.searchsorted(compounds.vertex_offsets, LATTICE_VERTICES)
    compounds = select_graphs(compounds, np.arange(count))
    lattice = miners.delta_closed(compounds, LATTICE_MINIMUM, all_frequent=True, workers=1)
    rows = []
    for (minimum, runs), papers in LATTICE.items():
        result, seconds = timed(miners.grew, compounds, minimum, runs=runs)
        found = [pattern.to_networkx() for pattern in result]
        is_covered = miners.pattern_matrix(lattice, found, threads=1).sum(axis=0) > 0
        ours = len(result), _most_edges(result), round(100 * float(is_covered.mean()))
        rows.append([minimum, runs, *map(beside, ours, papers), seconds])
    title = (
        f"GREW: coverage of {beside(len(lattice), LATTICE_PATTERNS)} frequent patterns (Table 4)"
    )
    columns = ["Minimum", "Runs", "Patterns", "Most edges", "Covered, %", "Seconds"]
    return Table(title, columns, rows)


def _most_edges(result: miners.GrewResult) -> int:
    return max(len(pattern.edges) for pattern in result)
