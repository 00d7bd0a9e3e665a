"""Times whole processes, and prints what was measured."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TRODDEN = [sys.executable, "-m", "pipeline"]
SLOW_SECONDS = 15
Command = Sequence[str | int | float | Path]
LAUNCHER = Path(__file__).with_name("launcher.py")


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mb: float
    busy_cores: float

    @property
    def cpu_seconds(self) -> float:
        return self.seconds * self.busy_cores

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:,.0f} MB"


@dataclass(frozen=True)
class Bench:
    """`work` holds generated inputs, which later benchmarks reuse. `smoke` makes them tiny."""

    corpus: Path
    work: Path
    repeats: int
    smoke: bool

    @property
    def output(self) -> Path:
        """What the last command wrote to standard output."""
        return self.work / "output"

    def once(self, command: Command, **environment: str) -> Timing:
        report = self.work / "timing"
        launcher = [sys.executable, "-P", LAUNCHER, report, *command]
        with self.output.open("wb") as output:
            finished = subprocess.run(
                list(map(str, launcher)),
                stdout=output,
                stderr=subprocess.PIPE,
                # As when installed, Python may keep its bytecode.
                env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,
                cwd=self.work,
            )
        if finished.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{finished.stderr.decode()}")
        return Timing(*map(float, report.read_text().split()))

    def median(
        self, command: Command, prepare: Callable[[], object] = lambda: None, **environment: str
    ) -> Timing:
        [timing] = self.medians([command], prepare, lambda: None, is_warm=False, **environment)
        return timing

    def medians(
        self,
        commands: Sequence[Command],
        prepare: Callable[[], object],
        check: Callable[[], object],
        *,
        is_warm: bool = False,
        **environment: str,
    ) -> list[Timing]:
        """Median times and highest memories. Unless `is_warm`, a first round is not counted.

        The commands take turns, so that a machine whose speed drifts favours none of them.
        """

        def run(command: Command) -> Timing:
            prepare()
            timing = self.once(command, **environment)
            check()
            return timing

        count = 1 if self.smoke else self.repeats + (not is_warm)
        rounds = [list(map(run, commands)) for _ in range(count)]
        return [
            Timing(
                statistics.median(timing.seconds for timing in counted),
                max(timing.peak_mb for timing in counted),
                statistics.median(timing.busy_cores for timing in counted),
            )
            for counted in zip(*rounds[-self.repeats :], strict=True)
        ]

    def peer(self, command: Command, **environment: str) -> Timing:
        """Like `median`, but a slow peer, which has nothing to compile, runs only once."""
        first = self.once(command, **environment)
        if self.smoke or first.seconds > SLOW_SECONDS:
            return first
        return self.median(command, lambda: None, **environment)

    def export(self, what: str, store: Path) -> list[Any]:
        self.once([*TRODDEN, "export", what, "--store", store])
        return self.rows()

    def rows(self) -> list[Any]:
        with self.output.open("rb") as lines:
            return [json.loads(line) for line in lines]


def require_equal(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"Wrong answer for {what}: {found}, but expected {expected}.")


def show(work: str, ours: Timing, other: str = "", theirs: Timing | None = None) -> None:
    """A Markdown table row. The ratio is the other's time over ours."""
    comparison = (
        f"{other}: {theirs} | {theirs.seconds / ours.seconds:.2f}" if theirs else f"{other} |"
    )
    print(f"| {work} | {ours} | {comparison} |", flush=True)
