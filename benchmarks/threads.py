"""Two threads against one, for ingest and the complete miners."""

import gzip
import hashlib
import os
import shutil
from collections.abc import Iterator
from functools import partial

from benchmarks.inputs import made_once, pte_with_distances, wikispeedia_log, world_cup_graphs
from benchmarks.measuring import TRODDEN, Bench, Command, require_equal, show

Work = tuple[str, Command]


def two_against_one(bench: Bench) -> None:
    store = bench.work / "store"
    for name, arguments in (*_logs(bench), *_searches(bench)):
        answers: set[bytes] = set()

        def note_answer(answers: set[bytes] = answers) -> None:
            answers.add(hashlib.sha256(bench.output.read_bytes()).digest())

        commands = [_on_cores(count, arguments) for count in (2, 1)]
        remove_store = partial(shutil.rmtree, store, ignore_errors=True)
        two, one = bench.medians(commands, remove_store, note_answer)
        require_equal(f"the number of different outputs of {name}", len(answers), 1)
        show(f"{name} ({two.busy_cores:.2f} cores busy)", two, "one thread", one)


def _on_cores(count: int, arguments: Command) -> Command:
    """Pinned, or the main thread would work beside the one worker, on a core of its own."""
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:count]))
    return ["taskset", "--cpu-list", cores, *TRODDEN, *arguments, f"--threads={count}"]


def _logs(bench: Bench) -> Iterator[Work]:
    log, _ = wikispeedia_log(bench)
    archive = made_once(
        log.with_suffix(".gz"), lambda file: file.write_bytes(gzip.compress(log.read_bytes(), 6))
    )
    logs = {
        "Wikispeedia": log,
        "Wikispeedia as one gzip file": archive,
        "ten times the log": wikispeedia_log(bench, 10)[0],
    }
    for name, file in logs.items():
        yield f"`ingest`, {name}", ["ingest", file, "--store", bench.work / "store"]


def _searches(bench: Bench) -> Iterator[Work]:
    """Each at the minimum at which it meets its peer, and at lower ones that take longer."""
    graphs, sessions = bench.corpus / "graphs", world_cup_graphs(bench, directed=True)
    searches = [
        ("δ = 0.2, pte", "closed", graphs / "pte.gsp", (7, 5)),
        ("δ = 0.2, hiv-ca", "closed", graphs / "hiv-ca.gsp", (22, 15)),
        ("δ = 0.2, mutag", "closed", graphs / "mutag.gsp", (10, 7, 4)),
        ("δ = 0.2, World Cup 98", "closed", world_cup_graphs(bench, directed=False), (632, 250)),
        ("AGM, World Cup 98", "agm", sessions, (949, 550, 480)),
        ("AGM, pte with distance edges", "agm", pte_with_distances(bench), (34, 27, 24)),
    ]
    for name, miner, file, minimums in searches[:1] if bench.smoke else searches:
        direction = "--directed" if file == sessions else "--undirected"
        for minimum in (34,) if bench.smoke else minimums:
            options = [f"--min-support={minimum}", direction, "--format=gspan"]
            yield f"{name} at {minimum}", ["mine", miner, file, *options]
