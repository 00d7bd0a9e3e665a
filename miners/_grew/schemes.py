"""The paper's ways of running GREW several times (§4)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

from miners._core.limits import OnProgress, Progress
from miners._core.workers import Threads
from miners._grew.algorithm import GrewConfig, RunPatterns, run_once
from miners._grew.host_graph import subgraph
from miners._grew.result import PatternUnion

Scheme = Literal["simple", "adaptive", "sequential"]


def run_all(
    config: GrewConfig, scheme: Scheme, runs: int, progress: OnProgress | None
) -> PatternUnion:
    union = PatternUnion(config)

    def report(done: int, found: int) -> None:
        if progress:
            progress(Progress(done, runs, max(found, len(union))))

    def one_after_another() -> Iterator[RunPatterns]:
        for number in range(runs):
            host = subgraph(config.host, union.uses == 0) if scheme == "sequential" else config.host
            uses = union.uses if scheme == "adaptive" and number else None
            yield run_once(replace(config, host=host), number, uses, partial(report, number))

    if scheme == "simple" and runs > 1:  # These runs are independent, so they go in parallel.
        results = config.threads.map(run_once, replace(config, threads=Threads(1)), range(runs))
    else:
        results = one_after_another()
    for done, found in enumerate(results, 1):
        union.add(found)
        report(done, 0)
        if union.overflowed or config.stop[0]:
            break
    return union
