"""AGM: the sweeps over simulated graphs (2003, Figures 10 to 14), and 2000's Table 1."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import miners
from benchmarks.papers_tables import Table, beside, timed
from miners._core.graphs import as_graph_set

# Each sweep: its figure, the generator's setting or the minimum, its values, and other settings.
SWEEPS: list[tuple[int, str, list[Any], dict[str, Any]]] = [
    (10, "graph_count", [2_500, 5_000, 10_000, 20_000], {}),
    (11, "graph_size", [6, 8, 10, 12, 14], {}),
    (12, "label_count", [2, 3, 5, 10, 20], {}),
    (13, "min_support", ["2%", "5%", "10%", "20%"], {}),
    (14, "edge_probability", [0.1, 0.3, 0.5, 0.7, 0.9], {"label_count": 1, "graph_count": 2_500}),
]
# By minimum support: candidates, frequent patterns, the most vertices, and the time that it took.
TABLE_1 = {
    "20%": (28_918, 15_215, 10, "40 minutes"),
    "15%": (68_961, 41_858, 12, "not given"),
    "10%": (228_663, 157_897, 13, "8 days"),
}


def tables(folder: Path) -> Iterator[Table]:
    for directed in False, True:  # So that no timed search has to load or compile its kernels.
        miners.agm(miners.planted_graphs(50, directed=directed).graphs, "10%")
    rows = [
        [figure, f"`{setting}`", str(value), *_both_kinds(**others, **{setting: value})]
        for figure, setting, values, others in SWEEPS
        for value in values
    ]
    columns = ["Figure", "Setting", "Value", "Undirected", "Seconds", "Directed", "Seconds"]
    yield Table("AGM: frequent patterns in simulated graphs", columns, rows)
    yield _carcinogens(folder)


def _both_kinds(min_support: str = "10%", **settings: Any) -> list[object]:
    cells: list[object] = []
    for directed in False, True:
        result, seconds = timed(miners.agm, _planted(directed=directed, **settings), min_support)
        cells += len(result), seconds
    return cells


@cache
def _planted(**settings: Any) -> miners.GraphSet:
    """Packed, so that converting from NetworkX is no part of the time."""
    return as_graph_set(miners.planted_graphs(**settings).graphs)


def _carcinogens(folder: Path) -> Table:
    molecules = as_graph_set(
        map(miners.with_distance_edges, miners.read_graphs(folder / "pte.gsp"))
    )
    rows = []
    for minimum, papers in TABLE_1.items():
        result, seconds = timed(miners.agm, molecules, minimum)
        candidates = sum(level.candidates for level in result.levels)
        ours = candidates, len(result), len(result[-1].nodes), seconds
        rows.append([minimum, *map(beside, ours, papers)])
    columns = ["Minimum", "Candidates", "Frequent", "Most vertices", "Seconds"]
    return Table("AGM: PTE with distance edges (2000, Table 1)", columns, rows)
