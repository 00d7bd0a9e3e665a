"""δ-closed: the ten highest supports in CPDB (Table 3), and how δ thins the result (Figure 12)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import miners
from benchmarks.papers_tables import Table, beside

# Each column of Table 3: the miner's options, and the paper's supports by rank.
TABLE_3: dict[str, tuple[dict[str, Any], list[int]]] = {
    "Frequent": ({"all_frequent": True}, [618, 468, 456, 429, 410, 401, 401, 398, 369, 369]),
    "δ = 0": ({"delta": 0}, [618, 468, 456, 429, 410, 401, 401, 398, 369, 369]),
    "δ = 0.2": ({"delta": 0.2}, [618, 401, 369, 354, 309, 265, 242, 205, 196, 196]),
    "δ = 1": ({"delta": 1}, [97, 95, 92, 92, 88, 87, 86, 83, 83, 82]),
}
DELTAS = [0, 0.1, 0.2, 0.4, 0.6, 1]
MINIMUMS = ["5%", "10%", "20%"]


def tables(folder: Path) -> Iterator[Table]:
    sets = {
        name: miners.read_graphs(folder / f"{name}.gsp") for name in ("cpdb", "mutag", "hiv-ca")
    }
    columns = []
    for options, papers in TABLE_3.values():
        best = miners.delta_closed(sets["cpdb"], "10%", workers=1, **options)[: len(papers)]
        columns.append(list(map(beside, (pattern.support for pattern in best), papers)))
    rows = [[rank, *cells] for rank, cells in enumerate(zip(*columns, strict=True), 1)]
    yield Table("δ-closed: the highest supports in CPDB at 10% (Table 3)", ["Rank", *TABLE_3], rows)

    rows = [
        [
            name,
            minimum,
            *(len(miners.delta_closed(graphs, minimum, delta=d, workers=1)) for d in DELTAS),
        ]
        for name, graphs in sets.items()
        for minimum in MINIMUMS
    ]
    titles = ["Data", "Minimum", *(f"δ = {delta}" for delta in DELTAS)]
    yield Table("δ-closed: the number of patterns (Figure 12)", titles, rows)
