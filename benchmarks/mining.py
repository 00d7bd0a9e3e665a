"""AGM beside a plain Python baseline, and how AGM and GREW grow with their input."""

import random
import sys
from functools import partial
from pathlib import Path

import networkx as nx

import miners
from benchmarks.gbolt import written_totals
from benchmarks.inputs import expected, gspan_file, real_paths, session_graph
from benchmarks.measuring import TRODDEN, Bench, Timing, require_equal, show

BASELINE = Path(__file__).with_name("bitset_agm.py")


def agm(bench: Bench) -> None:
    row = expected(bench, "paths")["worldcup98"]["patterns"][1]
    minimum = 40 if bench.smoke else row["min_support"]
    file = _world_cup(bench)
    baseline = bench.peer([sys.executable, BASELINE, file, minimum])
    count, support_sum = map(int, bench.output.read_text().split())
    ours = _mine(bench, "agm", file, minimum, "--directed")
    require_equal("AGM", written_totals(bench), {"count": count, "support_sum": support_sum})
    show(f"AGM, World Cup 98 at {minimum}", ours, "Python bitsets", baseline)
    if bench.smoke:
        return
    require_equal("AGM", written_totals(bench), row["agm"])
    one_thread = _mine(bench, "agm", file, minimum, "--directed", "--threads=1")
    show(f"AGM, World Cup 98 at {minimum}", ours, "one thread", one_thread)

    timings = []
    for size in (10_000, 40_000):
        file = gspan_file(bench, f"planted-{size}", partial(_planted, size))
        timings.append(_mine(bench, "agm", file, "10%"))
    show("AGM, Table I defaults (10,000 graphs, 10%)", timings[0], "40,000 graphs", timings[1])
    file = _distances(bench)
    ours = _mine(bench, "agm", file, "10%")
    name = f"AGM, pte with distance edges at 10% ({written_totals(bench)['count']:,} patterns)"
    show(name, ours, "one thread", _mine(bench, "agm", file, "10%", "--threads=1"))


def threads(bench: Bench) -> None:
    """Searches long enough that starting and reading the file do not hide the second thread."""
    if bench.smoke:
        return
    sessions = _world_cup(bench)
    searches: list[tuple[str, str, Path, str]] = [
        ("AGM, World Cup 98", "agm", sessions, "632"),
        ("AGM, pte with distance edges,", "agm", _distances(bench), "7%"),
        ("δ = 0.2, World Cup 98", "closed", sessions, "250"),
        ("δ = 0.2, mutag.gsp", "closed", bench.corpus / "graphs/mutag.gsp", "7"),
    ]
    for name, miner, file, minimum in searches:
        direction = "--directed" if file == sessions else "--undirected"
        ours, totals = _mine(bench, miner, file, minimum, direction), written_totals(bench)
        one_thread = _mine(bench, miner, file, minimum, direction, "--threads=1")
        require_equal(name, written_totals(bench), totals)
        show(f"{name} at {minimum} ({totals['count']:,} patterns)", ours, "one thread", one_thread)


def grew(bench: Bench) -> None:
    sizes = (250, 1_000) if bench.smoke else (62_500, 250_000)
    files = [gspan_file(bench, f"large-{size}", partial(_large_graph, size)) for size in sizes]
    for variant in ("se", "me"):
        name, flag = f"GREW-{variant.upper()}", f"--variant={variant}"
        if not bench.smoke:
            timing = _mine(bench, "grew", bench.corpus / "graphs/ibm05.gsp", 10, flag)
            show(f"{name}, ibm05 at 10", timing, f"{written_totals(bench)['count']:,} patterns")
        quarter, whole = (_mine(bench, "grew", file, 5, flag) for file in files)
        show(f"{name}, {sizes[1]:,} vertices at 5", whole, "a quarter of it", quarter)


def _mine(bench: Bench, miner: str, file: Path, minimum: int | str, *flags: str) -> Timing:
    options = [f"--min-support={minimum}", "--format=gspan", *flags]
    return bench.median([*TRODDEN, "mine", miner, file, *options])


def _planted(size: int) -> list[nx.Graph]:
    return list(miners.planted_graphs(size).graphs)


def _world_cup(bench: Bench) -> Path:
    paths = real_paths(bench, "worldcup98")
    return gspan_file(bench, "directed", lambda: (session_graph(p, nx.DiGraph) for p in paths))


def _distances(bench: Bench) -> Path:
    molecules = miners.read_graphs(bench.corpus / "graphs/pte.gsp").to_networkx()
    return gspan_file(bench, "distances", lambda: map(miners.with_distance_edges, molecules))


def _large_graph(vertices: int) -> list[nx.Graph]:
    """A seeded small-world graph: two edges for each vertex, 10 vertex and 3 edge labels."""
    graph, chance = nx.watts_strogatz_graph(vertices, 4, 0.1, seed=0), random.Random(0)
    nx.set_node_attributes(graph, {v: f"v{chance.randrange(10)}" for v in graph}, "label")
    nx.set_edge_attributes(graph, {e: f"e{chance.randrange(3)}" for e in graph.edges}, "label")
    return [graph]
