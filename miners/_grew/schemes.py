"""The paper's ways of running GREW several times (§4)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

from miners._core.limits import OnProgress, Progress
from miners._core.workers import Threads
from miners._grew.algorithm import Findings, Job, run_once
from miners._grew.host_graph import keeping
from miners._grew.result import Pool

Scheme = Literal["simple", "adaptive", "sequential"]


def run_all(job: Job, scheme: Scheme, runs: int, progress: OnProgress | None) -> Pool:
    pool = Pool(job)

    def report(done: int, found: int) -> None:
        if progress:
            progress(Progress(done, runs, max(found, len(pool))))

    def one_after_another() -> Iterator[Findings]:
        for number in range(runs):
            host = keeping(job.host, pool.uses == 0) if scheme == "sequential" else job.host
            uses = pool.uses if scheme == "adaptive" and number else None
            yield run_once(replace(job, host=host), number, uses, partial(report, number))

    if scheme == "simple" and runs > 1:  # Only these runs do not depend on each other.
        findings = job.threads.map(run_once, replace(job, threads=Threads(1)), range(runs))
    else:
        findings = one_after_another()
    for done, found in enumerate(findings, 1):
        pool.add(found)
        report(done, 0)
        if pool.overflowed or job.stop[0]:
            break
    return pool
