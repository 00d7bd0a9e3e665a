"""Measures the advice: clicks saved on held-out sessions, and planted links that are found."""

import argparse
import csv
import gzip
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from typing import TypeVar

from benchmarks.advice_scoring import Link, clicks_saved, direct_steps, greedy, most_frequent
from benchmarks.inputs import Paths, log_of, real_paths
from benchmarks.measuring import TRODDEN, Bench
from sample_logs.simulator import simulate

Item = TypeVar("Item")
LINKS = 20
PLANTED = 10
FIRST_SEED = 2_000  # those below were used while the method was worked out


def wikispeedia(bench: Bench) -> bool:
    """Whether the advice beats the baseline by 15%, and comes within 5% of hindsight."""
    link_list = bench.corpus / "paths" / "wikispeedia-links.csv.gz"
    with gzip.open(link_list, "rt", encoding="utf-8") as lines:
        existing = {(source, target) for source, target in csv.reader(lines)}
    scores = []
    for name, chosen_on, scored_on in _splits(real_paths(bench, "wikispeedia"), bench.repeats):
        links = _advised(bench, log_of(bench, f"wiki-{name}", chosen_on), "--links", link_list)
        hindsight = clicks_saved(scored_on, greedy(scored_on, existing, LINKS))
        scores.append((*_score(links, chosen_on, scored_on, existing), hindsight))
    ours, baseline, hindsight = map(sum, zip(*scores, strict=True))
    shares = [score[0] / score[2] for score in scores]
    _show("Wikispeedia", [score[:2] for score in scores])
    print(f"  {ours / hindsight:.1%} of hindsight ({min(shares):.1%} to {max(shares):.1%})")
    return ours >= 1.15 * baseline and ours >= 0.95 * hindsight


def world_cup(bench: Bench) -> bool:
    """Whether the advice at least matches the baseline on the World Cup 98 sessions."""
    scores = []
    for name, chosen_on, scored_on in _splits(real_paths(bench, "worldcup98"), bench.repeats):
        links = _advised(bench, log_of(bench, f"cup-{name}", chosen_on))
        scores.append(_score(links, chosen_on, scored_on, direct_steps(chosen_on)))
    return _show("World Cup 98", scores) >= 1


def nasa(bench: Bench) -> bool:
    """Whether the advice at least matches the baseline on the NASA log, split by visitor.

    The log is small and its scores are noisy, so it gets more splits.
    """
    by_visitor: dict[bytes, list[bytes]] = {}
    with gzip.open(bench.corpus / "logs" / "nasa-1995-08-01.log.gz") as lines:
        for line in lines:
            by_visitor.setdefault(line.split()[0], []).append(line)

    def run(visitors: list[list[bytes]]) -> tuple[set[Link], Paths]:
        log = bench.work / "nasa.log"
        log.write_bytes(b"".join(line for lines in visitors for line in lines))
        links = _advised(bench, log)
        return links, [row["pages"] for row in bench.export("sessions", bench.work / "store")]

    scores = []
    for _, first, second in _splits(list(by_visitor.values()), 4 * bench.repeats):
        (links, chosen_on), (_, scored_on) = run(first), run(second)
        scores.append(_score(links, chosen_on, scored_on, direct_steps(chosen_on)))
    return _show("NASA", scores) >= 1


def simulated(bench: Bench) -> bool:
    """Whether planted links are found, and complete sites get next to no advice.

    Every other site is run without its link list, so that links are learnt from referrers.
    """
    found, on_complete_site, existing_advised = [], [], 0
    for seed in range(FIRST_SEED, FIRST_SEED + 2 * bench.repeats):
        for missing in (PLANTED, 0):
            site = simulate(bench.work, seed=seed, missing=missing)
            options = ["--links", str(bench.work / "links.csv")] if seed % 2 else []
            links = _advised(bench, *sorted((bench.work / "logs").iterdir()), *options)
            existing_advised += sum(target in site.links_on(source) for source, target in links)
            if missing:
                found.append(len(links.intersection(site.missing)))
            else:
                on_complete_site.append(len(links))
    print(f"Simulated sites: found {found} of {PLANTED}; {existing_advised} existing links advised")
    print(f"  with nothing missing, links advised: {on_complete_site}")
    return min(found) >= 9 and not existing_advised and max(on_complete_site) <= 3


def _splits(items: Sequence[Item], count: int) -> Iterator[tuple[str, list[Item], list[Item]]]:
    """Named splits into two thirds and the rest: first in the data's own order, then at random."""
    cut = len(items) * 2 // 3
    yield "in-order", list(items[:cut]), list(items[cut:])
    for seed in range(FIRST_SEED, FIRST_SEED + count - 1):
        shuffled = random.Random(seed).sample(items, len(items))
        yield str(seed), shuffled[:cut], shuffled[cut:]


def _advised(bench: Bench, *arguments: str | Path) -> set[Link]:
    """The top links that `trodden run` advises with these arguments, in a fresh store."""
    store = bench.work / "store"
    shutil.rmtree(store, ignore_errors=True)
    bench.once([*TRODDEN, "run", *arguments, "--store", store])
    rows = bench.export("recommendations", store)[:LINKS]
    return {(row["source"], row["target"]) for row in rows}


def _score(
    links: set[Link], chosen_on: Paths, scored_on: Paths, existing: set[Link]
) -> tuple[int, int]:
    """The clicks saved on `scored_on` by `links`, and by the baseline's links."""
    if links & existing:
        sys.exit(f"Links that exist were advised: {sorted(links & existing)}")
    baseline = most_frequent(chosen_on, existing, LINKS)
    return clicks_saved(scored_on, links), clicks_saved(scored_on, baseline)


def _show(name: str, scores: list[tuple[int, int]]) -> float:
    """Print the mean scores, and return their ratio to the baseline."""
    ours, baseline = (mean(column) for column in zip(*scores, strict=True))
    ratios = [saved / by_baseline for saved, by_baseline in scores]
    print(
        f"{name}, {len(scores)} splits: {ours:,.0f} clicks saved, baseline {baseline:,.0f}; "
        f"{ours / baseline:.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"
    )
    return ours / baseline


BENCHMARKS = {check.__name__: check for check in (simulated, wikispeedia, nasa, world_cup)}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.advice", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; default: all")
    parser.add_argument("--splits", type=int, default=5, help="of each set of real paths")
    arguments = parser.parse_args()
    names = arguments.names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark named {', '.join(sorted(unknown))}")
    corpus = Path(os.environ.get("TRODDEN_CORPUS", "")).resolve()
    if names != ["simulated"] and not (corpus / "paths").is_dir():
        parser.error("set TRODDEN_CORPUS to the folder of real data: see docs/contributing.md")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(corpus, Path(work), repeats=arguments.splits, smoke=False)
        if missed := [name for name in names if not BENCHMARKS[name](bench)]:
            sys.exit(f"Short of the target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
