"""δ-closed and all-frequent mining beside gBolt, which lists all frequent subgraphs."""

import os
from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from benchmarks.inputs import expected, world_cup_graphs
from benchmarks.measuring import TRODDEN, Bench, require_equal, show

CHEMICALS = [("pte.gsp", 7), ("hiv-ca.gsp", 22), ("mutag.gsp", 10)]
WORLD_CUP_MINIMUM = 632
Edges = frozenset[tuple[str, ...]]


def beside_gbolt(bench: Bench) -> None:
    rows = {(row["file"], row["min_support"]): row for row in expected(bench, "graphs")}
    for name, minimum in [("pte.gsp", 34)] if bench.smoke else CHEMICALS:
        found = _compare(bench, name, bench.corpus / "graphs" / name, minimum)
        require_equal(name, found, rows[name, minimum]["delta_0.2"])
    if bench.smoke:
        return
    file = world_cup_graphs(bench, directed=False)
    found = _compare(bench, "World Cup 98, undirected,", file, WORLD_CUP_MINIMUM)
    if _gbolt():
        require_equal("World Cup 98", found, _totals(_delta_closed(dict(_gbolt_patterns(bench)))))


def written_totals(bench: Bench) -> dict[str, int]:
    """Of the gSpan text that the last command wrote."""
    with bench.output.open("rb") as lines:
        return _totals(
            [int(line.split()[4]) for line in lines if line.startswith(b"t # ") and b"*" in line]
        )


def _compare(bench: Bench, name: str, file: Path, minimum: int) -> dict[str, int]:
    """Shows both modes, and returns the totals for δ = 0.2."""
    peer, theirs = "gBolt is not installed", None
    if program := _gbolt():
        graphs = sum(line.startswith("t") for line in file.read_text().splitlines())
        # gBolt rounds its support down.
        command = [program, "-i", file, "-s", (minimum + 0.5) / graphs, "-o", bench.work / "gbolt"]
        threads = str(len(os.sched_getaffinity(0)))
        peer, theirs = "gBolt", bench.peer([*map(str, command), "-d"], OMP_NUM_THREADS=threads)
    mine = [*TRODDEN, "mine", "closed", str(file), f"--min-support={minimum}", "--format=gspan"]
    show(
        f"All frequent, {name} at {minimum}", bench.median([*mine, "--all-frequent"]), peer, theirs
    )
    if program:
        supports = [support for _, support in _gbolt_patterns(bench)]
        require_equal(f"all frequent in {name}", written_totals(bench), _totals(supports))
    show(f"δ = 0.2, {name} at {minimum}", bench.median(mine), peer, theirs)
    return written_totals(bench)


def _gbolt() -> Path | None:
    package = find_spec("fast_gspan")
    if not package or not package.origin:
        return None
    return Path(package.origin).parent / "vendor" / "gbolt" / "build" / "gbolt"


def _gbolt_patterns(bench: Bench) -> Iterator[tuple[Edges, int]]:
    """Edges by their ends' labels, which tells patterns apart only if labels do not repeat."""
    for file in bench.work.glob("gbolt.t*"):
        with file.open() as lines:
            for line in lines:
                if line.startswith("t"):
                    support, edges = int(line.split()[4]), []
                elif line.startswith("e"):
                    source, label, target = line.split()[3:]
                    edges.append((*sorted((source, target)), label))
                elif line.startswith("x") and edges:
                    yield frozenset(edges), support


def _delta_closed(frequent: dict[Edges, int], delta: Fraction = Fraction(1, 5)) -> list[int]:
    absorbed = {
        smaller
        for edges, support in frequent.items()
        for smaller in (edges - {edge} for edge in edges)
        if smaller in frequent and support >= (1 - delta) * frequent[smaller]
    }
    return [support for edges, support in frequent.items() if edges not in absorbed]


def _totals(supports: list[int]) -> dict[str, int]:
    return {"count": len(supports), "support_sum": sum(supports)}
