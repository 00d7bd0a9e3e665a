"""AGM beside a plain Python baseline, and how AGM and GREW grow with their input."""

import random
import sys
from functools import partial
from pathlib import Path

import networkx as nx

import miners
from benchmarks.gbolt import written_totals
from benchmarks.inputs import expected, gspan_file, pte_with_distances, world_cup_graphs
from benchmarks.measuring import TRODDEN, Bench, Timing, require_equal, show

BASELINE = Path(__file__).with_name("bitset_agm.py")


def agm(bench: Bench) -> None:
    row = expected(bench, "paths")["worldcup98"]["patterns"][1]
    minimum = 40 if bench.smoke else row["min_support"]
    file = world_cup_graphs(bench, directed=True)
    baseline = bench.peer([sys.executable, BASELINE, file, minimum])
    count, support_sum = map(int, bench.output.read_text().split())
    ours = _mine(bench, "agm", file, minimum, "--directed")
    require_equal("AGM", written_totals(bench), {"count": count, "support_sum": support_sum})
    show(f"AGM, World Cup 98 at {minimum}", ours, "Python bitsets", baseline)
    if bench.smoke:
        return
    require_equal("AGM", written_totals(bench), row["agm"])

    timings = []
    for size in (10_000, 40_000):
        file = gspan_file(bench, f"planted-{size}", partial(_planted, size))
        timings.append(_mine(bench, "agm", file, "10%"))
    show("AGM, Table I defaults (10,000 graphs, 10%)", timings[0], "40,000 graphs", timings[1])
    ours = _mine(bench, "agm", pte_with_distances(bench), "10%")
    patterns = f"{written_totals(bench)['count']:,} patterns"
    show("AGM, pte with distance edges at 10%", ours, patterns)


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


def _large_graph(vertices: int) -> list[nx.Graph]:
    """A seeded small-world graph: two edges for each vertex, 10 vertex and 3 edge labels."""
    graph, chance = nx.watts_strogatz_graph(vertices, 4, 0.1, seed=0), random.Random(0)
    nx.set_node_attributes(graph, {v: f"v{chance.randrange(10)}" for v in graph}, "label")
    nx.set_edge_attributes(graph, {e: f"e{chance.randrange(3)}" for e in graph.edges}, "label")
    return [graph]
