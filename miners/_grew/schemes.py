"""Runs GREW several times, to find more patterns than one run can (§4).

The schemes are simple and adaptive randomisation (§4.1), and sequential covering (§4.2).

In the paper, every run of a scheme is random. Here the first is the plain Algorithm 1, so that more
runs only add to the result of one. The later ones also randomise the independent sets, so that they
differ even on an unlabelled graph, which starts with a single edge type.
"""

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
    """Make `runs` runs under the scheme, or fewer if a limit is reached, and unite the patterns."""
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
