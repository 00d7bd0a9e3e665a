"""Two threads against one, on work that takes one thread ten seconds or more."""

import gzip
import hashlib
import os
import shutil
from functools import partial
from pathlib import Path

from benchmarks.inputs import made_once, pte_with_distances, wikispeedia_log, world_cup_graphs
from benchmarks.measuring import TRODDEN, Bench, Command, require_equal, show


def two_against_one(bench: Bench) -> None:
    log, _ = wikispeedia_log(bench, 10)
    archive = made_once(log.with_suffix(".gz"), partial(_pack, log))
    for name, file in {"ten times the log": log, "the same as one gzip file": archive}.items():
        _compare(bench, f"`ingest`, {name}", ["ingest", file, "--store", bench.work / "store"])
    for name, search in _searches(bench).items():
        _compare(bench, name, ["mine", *search, "--format=gspan"])


def _searches(bench: Bench) -> dict[str, Command]:
    if bench.smoke:
        return {"δ = 0.2, pte": ["closed", bench.corpus / "graphs" / "pte.gsp", "--min-support=34"]}
    directed, undirected = (world_cup_graphs(bench, directed=way) for way in (True, False))
    return {
        "δ = 0.2, World Cup 98 at 250": ["closed", undirected, "--min-support=250"],
        "AGM, World Cup 98 at 480": ["agm", directed, "--min-support=480", "--directed"],
        "AGM, pte with distances at 24": ["agm", pte_with_distances(bench), "--min-support=24"],
    }


def _compare(bench: Bench, name: str, arguments: Command) -> None:
    answers: set[bytes] = set()

    def note_answer() -> None:
        answers.add(hashlib.sha256(bench.output.read_bytes()).digest())

    commands = [_pinned(count, [*TRODDEN, *arguments, f"--threads={count}"]) for count in (2, 1)]
    remove_store = partial(shutil.rmtree, bench.work / "store", ignore_errors=True)
    two, one = bench.medians(commands, remove_store, note_answer)
    require_equal(f"the number of different outputs of {name}", len(answers), 1)
    show(f"{name} ({two.busy_cores:.2f} cores busy)", two, "one thread", one)


def _pinned(count: int, command: Command) -> Command:
    """Keep a command to `count` cores, or its main thread would work beside its one worker."""
    cores = sorted(os.sched_getaffinity(0))[:count]
    return ["taskset", "--cpu-list", ",".join(map(str, cores)), *command]


def _pack(log: Path, archive: Path) -> None:
    with log.open("rb") as text, gzip.open(archive, "wb", 6) as packed:
        shutil.copyfileobj(text, packed)
