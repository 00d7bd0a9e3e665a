"""Two threads against one, for ingest and the complete miners."""

import gzip
import hashlib
import os
import shlex
import shutil
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.inputs import made_once, pte_with_distances, wikispeedia_log, world_cup_graphs
from benchmarks.measuring import TRODDEN, Bench, Command, require_equal, show

LIBRARY_CALL = Path(__file__).with_name("library_call.py")


class Search(NamedTuple):
    """It meets its peer at the first of `minimums`; the lower ones take longer."""

    name: str
    miner: str
    file: Path
    minimums: tuple[int, ...]
    direction: str = "--undirected"

    def arguments(self, minimum: int) -> Command:
        options = [f"--min-support={minimum}", self.direction, "--format=gspan"]
        return ["mine", self.miner, self.file, *options]


def two_against_one(bench: Bench) -> None:
    for name, log in _logs(bench):
        _whole_processes(
            bench, f"`ingest`, {name}", ["ingest", log, "--store", bench.work / "store"]
        )
    searches = _searches(bench)
    for search in searches:
        for minimum in search.minimums:
            _whole_processes(bench, f"{search.name} at {minimum}", search.arguments(minimum))
        _library_calls(bench, search)
    _separate_runs(bench, searches[-1])


def _whole_processes(bench: Bench, name: str, arguments: Command) -> None:
    answers: set[bytes] = set()

    def note_answer() -> None:
        answers.add(hashlib.sha256(bench.output.read_bytes()).digest())

    commands = [
        _on(_cores()[:count], *TRODDEN, *arguments, f"--threads={count}") for count in (2, 1)
    ]
    remove_store = partial(shutil.rmtree, bench.work / "store", ignore_errors=True)
    two, one = bench.medians(commands, remove_store, note_answer)
    require_equal(f"the number of different outputs of {name}", len(answers), 1)
    show(f"{name} ({two.busy_cores:.2f} cores busy)", two, "one thread", one)


def _library_calls(bench: Bench, search: Search) -> None:
    seconds: list[float] = []
    minimum = search.minimums[0]
    call = sys.executable, "-P", LIBRARY_CALL, search.miner, search.file, minimum, search.direction
    commands = [_on(_cores()[:count], *call) for count in (2, 1)]
    bench.medians(commands, lambda: None, lambda: seconds.append(float(bench.output.read_text())))
    two, one = (statistics.median(seconds[turn::2][-bench.repeats :]) for turn in (0, 1))
    name = f"{search.name} at {minimum}, the library's call alone"
    print(f"| {name} | {two:.2f} s | one thread: {one:.2f} s | {one / two:.2f} |", flush=True)


def _separate_runs(bench: Bench, search: Search) -> None:
    """What this machine's second core is worth, when nothing at all is shared."""
    arguments = search.arguments(search.minimums[0])
    runs = [shlex.join(map(str, _on([core], *TRODDEN, *arguments))) for core in _cores()[:2]]
    scripts = f"{runs[0]} & {runs[-1]} && wait $!", f"{runs[0]} && {runs[-1]}"
    at_once, in_turn = bench.medians([["sh", "-c", s] for s in scripts], lambda: None, lambda: None)
    show(f"Two separate runs of {search.name}, at once", at_once, "in turn", in_turn)


def _cores() -> list[int]:
    return sorted(os.sched_getaffinity(0))


def _on(cores: list[int], *command: str | int | float | Path) -> Command:
    """Pinned, or the main thread would work beside the one worker, on a core of its own."""
    return ["taskset", "--cpu-list", ",".join(map(str, cores)), *command]


def _logs(bench: Bench) -> Iterator[tuple[str, Path]]:
    for name, times in {"Wikispeedia": 1, "ten times the log": 10}.items():
        log, _ = wikispeedia_log(bench, times)
        yield name, log
        yield f"{name} as one gzip file", made_once(log.with_suffix(".gz"), partial(_pack, log))


def _pack(log: Path, archive: Path) -> None:
    with log.open("rb") as text, gzip.open(archive, "wb", 6) as packed:
        shutil.copyfileobj(text, packed)


def _searches(bench: Bench) -> list[Search]:
    graphs = bench.corpus / "graphs"
    if bench.smoke:
        return [Search("δ = 0.2, pte", "closed", graphs / "pte.gsp", (34,))]
    directed, undirected = (world_cup_graphs(bench, directed=way) for way in (True, False))
    return [
        Search("AGM, World Cup 98", "agm", directed, (949, 600, 480), "--directed"),
        Search("AGM, pte with distance edges", "agm", pte_with_distances(bench), (34, 27, 24)),
        Search("δ = 0.2, World Cup 98", "closed", undirected, (632, 350, 250)),
        Search("δ = 0.2, pte", "closed", graphs / "pte.gsp", (7, 5)),
        Search("δ = 0.2, hiv-ca", "closed", graphs / "hiv-ca.gsp", (22, 15)),
        Search("δ = 0.2, mutag", "closed", graphs / "mutag.gsp", (10, 4)),
    ]
