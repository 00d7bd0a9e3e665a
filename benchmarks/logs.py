"""`ingest` and `run`: beside GoAccess, at ten times the size, with a year stored, and at start."""

import gzip
import json
import shutil
import tempfile
from functools import partial
from itertools import groupby
from pathlib import Path

from benchmarks.inputs import (
    ASSETS,
    Paths,
    expected,
    log_of,
    made_once,
    real_paths,
    wikispeedia_log,
    with_simulated_paths,
)
from benchmarks.measuring import TRODDEN, Bench, Command, Timing, require_equal, show

WINDOW_FILES = 29
ROTATED_FILES = 14


def beside_goaccess(bench: Bench) -> None:
    log, paths = wikispeedia_log(bench)
    peer, theirs = "GoAccess is not installed", None
    if shutil.which("goaccess"):
        report = bench.work / "goaccess.json"
        peer = "GoAccess"
        theirs = bench.peer(["goaccess", log, "--log-format=COMBINED", "-o", report])
        requests = json.loads(report.read_text())["general"]["valid_requests"]
        require_equal("GoAccess's lines", requests, sum(map(len, paths)) * (ASSETS + 1))
    for command in ("ingest", "run"):
        show(f"`{command}`, Wikispeedia", _into_new_store(bench, command, log, paths), peer, theirs)
    if not bench.smoke:
        row = expected(bench, "paths")["wikispeedia"]["patterns"][0]
        found = bench.export("summary", bench.work / "store")[0]["patterns"]
        counts = row["agm"]["count"], row["delta_0.2"]["count"]
        require_equal("patterns", (found["agm"], found["closed"]), counts)


def world_cup(bench: Bench) -> None:
    paths = real_paths(bench, "worldcup98")
    timing = _into_new_store(bench, "run", log_of(bench, "worldcup98", paths), paths)
    minimums = bench.export("summary", bench.work / "store")[0]["min_support"]
    show("`run`, World Cup 98", timing, f"minimums {minimums}")


def ten_times(bench: Bench) -> None:
    (log, paths), (large_log, more) = wikispeedia_log(bench), wikispeedia_log(bench, 10)
    for command in ("run", "ingest"):
        small = _into_new_store(bench, command, log, paths)
        large = _into_new_store(bench, command, large_log, more)
        show(f"`{command}`, Wikispeedia", small, "ten times the log", large)


def a_year(bench: Bench) -> None:
    paths = with_simulated_paths(real_paths(bench, "wikispeedia"), 10)
    folder = made_once(
        bench.work / "days", partial(_rotate, log_of(bench, "year", paths, days=365))
    )
    *history, tonight = sorted(folder.iterdir())[:365]
    store, timings, sessions = bench.work / "store", [], []
    for days, earlier_runs in ((history[-WINDOW_FILES:], 1), (history, 1 if bench.smoke else 15)):
        before = bench.work / "store-before"
        shutil.rmtree(before, ignore_errors=True)
        for _ in range(earlier_runs):
            bench.once([*TRODDEN, "run", *days, "--store", before])

        def restore(before: Path = before) -> None:
            shutil.rmtree(store, ignore_errors=True)
            shutil.copytree(before, store)

        night: Command = [*TRODDEN, "run", *history[-ROTATED_FILES:], tonight, "--store", store]
        timings.append(bench.median(night, restore))
        sessions.append(bench.export("summary", store)[0]["sessions"])
    require_equal("the window's sessions", *sessions)
    show("One night, the window stored", timings[0], "a year stored", timings[1])


def starting(bench: Bench) -> None:
    show("`--help`", bench.median([*TRODDEN, "--help"]))
    store = bench.work / "store"
    run: Command = [
        *TRODDEN,
        "run",
        bench.corpus / "logs" / "nasa-1995-08-01.log.gz",
        "--store",
        store,
    ]
    remove_store = partial(shutil.rmtree, store, ignore_errors=True)
    show("`run`, NASA", bench.median(run, remove_store))
    if not bench.smoke:
        remove_store()
        with tempfile.TemporaryDirectory() as empty_cache:
            show("`run`, NASA, the very first", bench.once(run, NUMBA_CACHE_DIR=empty_cache))


def _into_new_store(bench: Bench, command: str, log: Path, paths: Paths) -> Timing:
    store = bench.work / "store"
    timing = bench.median(
        [*TRODDEN, command, log, "--store", store],
        partial(shutil.rmtree, store, ignore_errors=True),
    )
    [summary] = bench.export("summary", store)
    require_equal("page views", summary["page_views"], sum(map(len, paths)))
    if command == "run":
        require_equal("sessions", summary["sessions"], len(paths))
    return timing


def _rotate(log: Path, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    with log.open("rb") as lines:
        days = groupby(lines, lambda line: line.partition(b"[")[2][:11])
        for number, (_, day) in enumerate(days):
            (folder / f"day-{number:03}.gz").write_bytes(gzip.compress(b"".join(day), 1))
