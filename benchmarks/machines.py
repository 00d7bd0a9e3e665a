"""`run` on the sample site, with a simulated swarm and with a million simulated probes added."""

import csv
import random
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sample_logs
from benchmarks.inputs import made_once
from benchmarks.measuring import TRODDEN, Bench, Command, require_equal, show
from sample_logs.browser import AGENTS, ORIGIN, Request
from sample_logs.crawlers import DAY
from sample_logs.simulator import DAYS, START

SWARM, PROBES, SMOKE_REQUESTS = 100_000, 1_000_000, 3_000
Machines = Callable[[int], Iterator[Request]]


def among_people(bench: Bench) -> None:
    """Neither may change the sample's visitors, its top ten links or its broken links."""
    store = bench.work / "store"

    def results(name: str, *logs: Path) -> tuple[Any, ...]:
        run: Command = [*TRODDEN, "run", sample_logs.LOGS, *logs, "--store", store]
        show(f"`run`, {name}", bench.median(run, partial(shutil.rmtree, store, ignore_errors=True)))
        top = [(row["source"], row["target"]) for row in bench.export("recommendations", store)]
        visitors = bench.export("summary", store)[0]["visitors"]
        return visitors, top[:10], bench.export("broken-links", store)

    alone = results("the sample")
    for name, machines, count in (("swarm", _swarm, SWARM), ("probes", _probes, PROBES)):
        count = SMOKE_REQUESTS if bench.smoke else count
        log = made_once(bench.work / f"{name}.log", partial(_write, machines, count))
        require_equal(f"the results with {name}", results(f"with {count:,} in {name}", log), alone)


def _write(machines: Machines, count: int, file: Path) -> None:
    with file.open("w", encoding="utf-8") as log:
        log.writelines(request.line() for request in machines(count))


def _swarm(count: int) -> Iterator[Request]:
    with sample_logs.LINKS.open(encoding="utf-8") as links:
        pages = sorted({link["source"] for link in csv.DictReader(links)})
    rng = random.Random(0)
    return (_request(number, count, rng.choice(pages)) for number in range(count))


def _probes(count: int) -> Iterator[Request]:
    for number in range(count):
        probe = _request(number, count, f"/try/{number}.php")
        yield probe._replace(status=404, referrer=f"{ORIGIN}/")


def _request(number: int, count: int, path: str) -> Request:
    """Each from an address of its own."""
    address = f"100.{64 + (number >> 16)}.{number >> 8 & 255}.{number & 255}"
    return Request(START + number * DAYS * DAY // count, address, AGENTS[0], path)
