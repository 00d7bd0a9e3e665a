"""Prints what each stage of one run costs: python -m benchmarks.stages LOG [--scheduler local]."""

import argparse
import tempfile
import time
from itertools import pairwise

from pipeline.ingest.helpers import helped_threads
from pipeline.job import run_job
from pipeline.runtime.processes import tune_interpreter
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override


class Stopwatch(Reporter):
    def __init__(self) -> None:
        super().__init__()
        self.marks = [("Starting", time.perf_counter())]

    def stage(self, name: str) -> None:
        self.marks.append((name, time.perf_counter()))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.stages", description=__doc__)
    parser.add_argument("logs", nargs="+")
    parser.add_argument("--scheduler", default="")
    arguments = parser.parse_args()
    tune_interpreter()
    with tempfile.TemporaryDirectory() as store:
        settings = override(Settings(), {"store": store, "scheduler": arguments.scheduler})
        stopwatch = Stopwatch()
        readers = helped_threads(arguments.logs, settings.general)
        run_job(arguments.logs, settings, stopwatch, readers=readers)
        stopwatch.stage("Done")
    for (name, began), (_, ended) in pairwise(stopwatch.marks):
        print(f"| {name} | {ended - began:.1f} s |")


if __name__ == "__main__":
    main()
