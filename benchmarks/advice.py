"""Measures the advice: clicks saved on held-out sessions, and planted links that are found."""

import argparse
import csv
import gzip
import os
import sys
import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.advice_runs import LINKS, advised, names, nasa_visitors, show_ranges, splits
from benchmarks.advice_scoring import (
    Link,
    Row,
    best_edits,
    clicks_saved,
    direct_steps,
    greedy,
    most_frequent,
    ranges_held,
    without_reading,
)
from benchmarks.advice_simulated import complete_sites, shops, template_sites
from benchmarks.inputs import Paths, log_of, real_paths
from benchmarks.measuring import Bench

NASA_READING_SECONDS = 60  # the most that `pass_through_seconds` comes to


def wikispeedia(bench: Bench) -> bool:
    """Whether the advice beats the baseline by 15%, and comes within 5% of hindsight."""
    link_list = bench.corpus / "paths" / "wikispeedia-links.csv.gz"
    with gzip.open(link_list, "rt", encoding="utf-8") as lines:
        existing = {(source, target) for source, target in csv.reader(lines)}
    scores, shares, held = [], [], []
    for name, chosen_on, scored_on in splits(real_paths(bench, "wikispeedia"), bench.repeats):
        rows, _ = advised(bench, log_of(bench, f"wiki-{name}", chosen_on), "--links", link_list)
        scores.append(_score(rows, chosen_on, scored_on, existing))
        shares.append(scores[-1][0] / clicks_saved(scored_on, greedy(scored_on, existing, LINKS)))
        held += ranges_held(rows, scored_on, days=len(scored_on) / len(chosen_on))
    ratio = _show("Wikispeedia", scores)
    print(f"  {mean(shares):.1%} of hindsight ({min(shares):.1%} to {max(shares):.1%})")
    return show_ranges(held) and ratio >= 1.15 and mean(shares) >= 0.95


def world_cup(bench: Bench) -> bool:
    """Whether the advice at least matches the baseline on the World Cup 98 sessions."""
    scores, held = [], []
    for name, chosen_on, scored_on in splits(real_paths(bench, "worldcup98"), bench.repeats):
        rows, _ = advised(bench, log_of(bench, f"cup-{name}", chosen_on))
        scores.append(_score(rows, chosen_on, scored_on, direct_steps(chosen_on)))
        held += ranges_held(rows, scored_on, days=len(scored_on) / len(chosen_on))
    ratio = _show("World Cup 98", scores)
    return show_ranges(held) and ratio >= 1


def nasa(bench: Bench) -> bool:
    """Whether the advice matches the baseline on the NASA log, and with template links beats it.

    The log is split by visitor. It is small and its scores are noisy, so it gets more splits.
    """

    def run(visitors: list[list[bytes]]) -> tuple[list[Row], list[Row], list[Row]]:
        log = bench.work / "nasa.log"
        log.write_bytes(b"".join(line for lines in visitors for line in lines))
        return *advised(bench, log), bench.export("sessions", bench.work / "store")

    scores, as_edits, held = [], [], []
    for _, first, second in splits(nasa_visitors(bench), 8 * bench.repeats):
        (rows, templates, earlier), (_, _, later) = run(first), run(second)
        chosen_on, scored_on = ([row["pages"] for row in part] for part in (earlier, later))
        scores.append(_score(rows, chosen_on, scored_on, direct_steps(chosen_on)))
        as_edits.append(
            (clicks_saved(scored_on, best_edits(rows, templates, LINKS)), scores[-1][1])
        )
        stretches, days = without_reading(later, NASA_READING_SECONDS), len(later) / len(earlier)
        held += ranges_held(rows, stretches, days) + ranges_held(templates, stretches, days)
    ratios = _show("NASA", scores), _show("NASA with template links", as_edits)
    return show_ranges(held) and ratios[0] >= 1 and ratios[1] >= 1.25


def _score(
    rows: list[Row], chosen_on: Paths, scored_on: Paths, existing: set[Link]
) -> tuple[int, int]:
    """The clicks saved on `scored_on` by the top links of `rows`, and by the baseline's links."""
    links = names(rows[:LINKS])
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


SIMULATED = (shops, template_sites, complete_sites)
BENCHMARKS = {check.__name__: check for check in (*SIMULATED, wikispeedia, nasa, world_cup)}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.advice", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; default: all")
    parser.add_argument("--splits", type=int, default=5, help="of each set of real paths")
    arguments = parser.parse_args()
    chosen = arguments.names or list(BENCHMARKS)
    if unknown := set(chosen) - set(BENCHMARKS):
        parser.error(f"there is no benchmark named {', '.join(sorted(unknown))}")
    corpus = Path(os.environ.get("TRODDEN_CORPUS", "")).resolve()
    needs_corpus = any(BENCHMARKS[name] not in SIMULATED for name in chosen)
    if needs_corpus and not (corpus / "paths").is_dir():
        parser.error("set TRODDEN_CORPUS to the folder of real data: see docs/contributing.md")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(corpus, Path(work), repeats=arguments.splits, smoke=False)
        if missed := [name for name in chosen if not BENCHMARKS[name](bench)]:
            sys.exit(f"Short of the target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
