"""The miners beside those of an earlier commit, which stands in for Gaston: no registry has that.

Times are CPU seconds of whole processes on one thread, and both must give the same answer.
"""

import hashlib
import io
import json
import subprocess
import sys
import tarfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.inputs import made_once
from benchmarks.measuring import TRODDEN, Bench, Command, Timing, require_equal, show

COMMIT = "c45a31b"
REPOSITORY = Path(__file__).parents[1]
LIBRARY_CALL = [sys.executable, "-P", str(Path(__file__).with_name("library_call.py"))]
MODES = {"frequent": "All frequent", "closed": "δ = 0.2", "agm": "AGM, connected"}

NCI1 = [("nci1", minimum, mode) for minimum in (206, 83) for mode in ("frequent", "closed")]
WRITTEN = [*NCI1, ("hiv-ca", 22, "frequent"), ("mutag", 10, "frequent")]
LISTED = [
    ("mutag", 10, "closed"),
    ("pte", 11, "frequent"),
    ("nci1", 206, "closed"),
    ("pte", 17, "agm"),
]
SMOKE = [("pte", 34, "closed")]


def beside_earlier_commit(bench: Bench) -> None:
    # To show that this runs, it is not worth compiling a second set of kernels.
    earlier = REPOSITORY if bench.smoke else made_once(bench.work / COMMIT, _unpack_commit)
    trees = REPOSITORY, earlier
    for data, minimum, mode in SMOKE if bench.smoke else WRITTEN:
        flags = ["--threads=1", *["--all-frequent"] * (mode == "frequent")]
        command: Command = [*TRODDEN, "mine", "closed", _file(bench, data), "--min-support"]
        ours, theirs = _in_turns(bench, trees, command, minimum, flags)
        show(f"{MODES[mode]}, {data} at {minimum}, `trodden mine`", ours, COMMIT, theirs)
    for data, minimum, mode in SMOKE if bench.smoke else NCI1:
        ours, theirs = _in_turns(bench, trees, [*LIBRARY_CALL, _file(bench, data)], minimum, [mode])
        show(f"{MODES[mode]}, {data} at {minimum}, library", ours, COMMIT, theirs)
    for data, minimum, mode in SMOKE if bench.smoke else LISTED:
        now, then = (_list_graphs(bench, tree, data, minimum, mode) for tree in trees)
        require_equal(f"the graphs of {data}'s patterns", now["answer"], then["answer"])
        cells = [
            "{graphs:.2f} s after a search of {search:.2f} s".format(**run["seconds"])
            for run in (now, then)
        ]
        ratio = then["seconds"]["graphs"] / now["seconds"]["graphs"]
        work = f"`graphs()` of every pattern: {MODES[mode]}, {data} at {minimum}"
        print(f"| {work} | {cells[0]} | {COMMIT}: {cells[1]} | {ratio:.2f} |", flush=True)


def _unpack_commit(folder: Path) -> None:
    command = ["git", "-C", str(REPOSITORY), "archive", COMMIT, "miners", "pipeline"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        sys.exit(
            f"This benchmark needs a clone that has commit {COMMIT}: try git fetch --unshallow"
        )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)


def _in_turns(
    bench: Bench, trees: tuple[Path, Path], before: Command, minimum: int, after: Command
) -> list[Timing]:
    """Time a command in both trees. A run at a high minimum first warms their caches."""
    answers: set[bytes] = set()

    def note_answer() -> None:
        with bench.output.open("rb") as output:
            answers.add(hashlib.file_digest(output, "sha256").digest())

    for tree in trees:
        bench.once(_in_tree(tree, [*before, 5 * minimum, *after]))
    commands = [_in_tree(tree, [*before, minimum, *after]) for tree in trees]
    timings = bench.medians(commands, lambda: None, note_answer, is_warm=True)
    require_equal("the number of different answers", len(answers), 1)
    return [replace(timing, seconds=timing.cpu_seconds) for timing in timings]


def _list_graphs(bench: Bench, tree: Path, data: str, minimum: int, mode: str) -> Any:
    for support in 5 * minimum, minimum:  # The first run compiles.
        bench.once(_in_tree(tree, [*LIBRARY_CALL, _file(bench, data), support, mode, "graphs"]))
    return json.loads(bench.output.read_text())


def _in_tree(tree: Path, command: Command) -> Command:
    # NumPy's idle threads would otherwise add to the CPU time.
    return ["env", f"PYTHONPATH={tree}", "OPENBLAS_NUM_THREADS=1", *command]


def _file(bench: Bench, data: str) -> Path:
    return bench.corpus / "graphs" / f"{data}.gsp"
