"""What the benchmarks of the advice share: their seeds, splits and runs."""

import gzip
import random
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from typing import TypeVar

from benchmarks.advice_scoring import Row
from benchmarks.measuring import TRODDEN, Bench

Item = TypeVar("Item")
LINKS = 20
FIRST_SEED = 4_000  # those below were used while the method was worked out


def splits(items: Sequence[Item], count: int) -> Iterator[tuple[str, list[Item], list[Item]]]:
    """Named splits into two thirds and the rest: first in the data's own order, then at random."""
    cut = len(items) * 2 // 3
    yield "in-order", list(items[:cut]), list(items[cut:])
    for seed in range(FIRST_SEED, FIRST_SEED + count - 1):
        shuffled = random.Random(seed).sample(items, len(items))
        yield str(seed), shuffled[:cut], shuffled[cut:]


def nasa_visitors(bench: Bench) -> list[list[bytes]]:
    """The lines of the NASA log, by visitor."""
    by_visitor: dict[bytes, list[bytes]] = {}
    with gzip.open(bench.corpus / "logs" / "nasa-1995-08-01.log.gz") as lines:
        for line in lines:
            by_visitor.setdefault(line.split()[0], []).append(line)
    return list(by_visitor.values())


def advised(bench: Bench, *arguments: str | Path) -> tuple[list[Row], list[Row]]:
    """The links and the template links that `trodden run` advises, in a fresh store."""
    store = bench.work / "store"
    shutil.rmtree(store, ignore_errors=True)
    bench.once([*TRODDEN, "run", *arguments, "--store", store])
    return bench.export("recommendations", store), bench.export("template-links", store)


def names(rows: list[Row], grade: str | None = None) -> set[tuple[str, str]]:
    return {(row["source"], row["target"]) for row in rows if grade in (None, row["grade"])}


def show_ranges(held: list[bool]) -> bool:
    """Print how often the forecast's range held the later value, and say if that is enough."""
    print(f"  the 90% range held the later value for {mean(held):.0%} of {len(held)} links")
    return mean(held) >= 0.8
