"""What the parts of `papers.py` share: a table, and a way to time a search."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        rows = [self.columns, ["---"] * len(self.columns), *self.rows]
        lines = (f"| {' | '.join(map(_cell, row))} |\n" for row in rows)
        return f"### {self.title}\n\n{''.join(lines)}"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def beside(ours: object, papers: object) -> str:
    return f"{_cell(ours)} ({_cell(papers)})"


def timed(miner: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[Result, float]:
    """Run a miner on one thread. Return its result and the CPU seconds that it took."""
    started = time.process_time()
    result = miner(*arguments, workers=1, **options)
    return result, time.process_time() - started
