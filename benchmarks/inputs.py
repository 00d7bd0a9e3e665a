"""Logs and graph files made from the corpus. Each is written once, and then reused."""

import gzip
import json
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx

import miners
from benchmarks.measuring import Bench

SMOKE_SESSIONS = 300
ASSETS = 6
Paths = list[list[str]]


def made_once(file: Path, write: Callable[[Path], object]) -> Path:
    if not file.exists():
        draft = file.with_name(f"draft-{file.name}")
        write(draft)
        draft.replace(file)
    return file


def real_paths(bench: Bench, name: str) -> Paths:
    with gzip.open(bench.corpus / "paths" / f"{name}.txt.gz", "rt") as lines:
        paths = [line.split() for line in lines]
    return paths[:SMOKE_SESSIONS] if bench.smoke else paths


def expected(bench: Bench, folder: str) -> Any:
    return json.loads((bench.corpus / folder / "expected.json").read_text())


def with_simulated_paths(paths: Paths, times: int) -> Paths:
    """The real paths, then seeded walks of the same lengths along steps that they took."""
    chance, onward = random.Random(0), defaultdict(list)
    for path in paths:
        for page, following in pairwise(path):
            onward[page].append(following)
    walks = list(paths)
    for path in paths * (times - 1):
        walk = [chance.choice(paths)[0]]
        while len(walk) < len(path):
            walk.append(chance.choice(onward.get(walk[-1]) or chance.choice(paths)))
        walks.append(walk)
    return walks


def log_of(bench: Bench, name: str, paths: Paths, *, assets: int = 0, days: int = 1) -> Path:
    def write(file: Path) -> None:
        paths_file = bench.work / "paths.txt.gz"
        with gzip.open(paths_file, "wt", compresslevel=1) as lines:
            lines.writelines(" ".join(path) + "\n" for path in paths)
        options = [f"--assets={assets}", f"--days={days}"]
        with file.open("wb") as log:
            script = bench.corpus / "make_log.py"
            subprocess.run([sys.executable, script, paths_file, *options], stdout=log, check=True)

    return made_once(bench.work / f"{name}.log", write)


def session_graph(path: list[str], kind: type[nx.Graph], lookahead: int = 5) -> nx.Graph:
    """Undirected, an edge is direct if either direction is."""
    steps = [page for number, page in enumerate(path) if not number or page != path[number - 1]]
    graph = kind()
    graph.add_nodes_from((page, {"label": page}) for page in steps)
    for distance in range(lookahead, 0, -1):
        pairs = [pair for pair in zip(steps, steps[distance:], strict=False) if len(set(pair)) == 2]
        graph.add_edges_from(pairs, label="direct" if distance == 1 else "virtual")
    return graph


def gspan_file(bench: Bench, name: str, graphs: Callable[[], Iterable[nx.Graph]]) -> Path:
    """With labels as numbers, which gBolt needs."""

    def write(file: Path) -> None:
        numbers: dict[str, int] = defaultdict(lambda: len(numbers))
        with file.open("w") as text:
            for position, graph in enumerate(graphs()):
                index = {vertex: number for number, vertex in enumerate(graph)}
                text.write(f"t # {position}\n")
                for vertex, label in graph.nodes(data="label"):
                    text.write(f"v {index[vertex]} {numbers[label]}\n")
                for source, target, label in graph.edges(data="label"):
                    text.write(f"e {index[source]} {index[target]} {numbers[label]}\n")

    return made_once(bench.work / f"{name}.gsp", write)


def world_cup_graphs(bench: Bench, *, directed: bool) -> Path:
    name, kind = ("directed", nx.DiGraph) if directed else ("undirected", nx.Graph)
    paths = real_paths(bench, "worldcup98")
    return gspan_file(bench, name, lambda: (session_graph(path, kind) for path in paths))


def pte_with_distances(bench: Bench) -> Path:
    molecules = miners.read_graphs(bench.corpus / "graphs/pte.gsp").to_networkx()
    return gspan_file(bench, "distances", lambda: map(miners.with_distance_edges, molecules))


def wikispeedia_log(bench: Bench, times: int = 1) -> tuple[Path, Paths]:
    """With assets, and the paths that it was made from."""
    paths = with_simulated_paths(real_paths(bench, "wikispeedia"), times)
    return log_of(bench, f"wikispeedia-{times}", paths, assets=ASSETS), paths
