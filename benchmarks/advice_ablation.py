"""Prints what the advice loses without each miner, and without each rule.

Unlike the other benchmarks it reaches into the pipeline, to switch those parts off one at a time.
"""

import os
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks import advice_scoring as scoring
from benchmarks.advice_runs import FIRST_SEED, LINKS, names, nasa_visitors, splits
from benchmarks.advice_scoring import Link, Row
from benchmarks.advice_sites import CORRIDOR, TemplateSite
from benchmarks.inputs import Paths, log_of, real_paths
from benchmarks.measuring import Bench
from pipeline.advice import stage
from pipeline.advice.finding.routes import mine_routes
from pipeline.job import run_job
from pipeline.runtime.progress import Reporter
from pipeline.settings.loading import load_settings
from sample_logs.simulator import simulate

SITES, NASA_SPLITS = 3, 20
Arguments = tuple[Any, ...]  # of `advise`


def _bare_routes(*arguments: Any) -> list[list[Any]]:
    return [[route._replace(first_step=None) for route in own] for own in mine_routes(*arguments)]


# Each part, the name in pipeline.advice that is replaced to switch it off, and its replacement.
PARTS: dict[str, tuple[str, Any] | None] = {
    "Nothing": None,
    "δ-closed": ("grading.detour_candidates", lambda *_: []),
    "The steps in its routes": ("finding.detours.mine_routes", _bare_routes),
    "AGM": ("grading.related_candidates", lambda *_: []),
    "GREW's journeys": ("grading.corridor_candidates", lambda *_: []),
    "GREW's motifs": ("grading.odd_candidates", lambda *_: []),
    "The factor of 2": ("chance.CHANCE_FACTOR", 1),
    "The ceiling of 60%": ("finding.detours.CHANCE_CEILING", 1),
    "Discounting small counts": ("finding.detours.PRIOR_VISITORS", 0),
    "Dropping what is mostly covered": ("ranking.USUAL_SHARE", 0),
    "Spread over a type's pages": ("finding.templates.MIN_SPREAD", 0),
    "Goals: never assumed": ("grading.is_goal_directed", lambda *_: False),
    "Goals: always assumed": ("grading.is_goal_directed", lambda *_: True),
}


class Case(NamedTuple):
    """One input, and what its links and template links add to the table's columns."""

    arguments: Arguments
    score: Callable[[list[Row], list[Row]], dict[str, int]]


def _arguments(bench: Bench, log: Path, links: Path | str = "") -> Arguments:
    """Run the job, for the arguments that it gives to the advice stage."""
    with (
        tempfile.TemporaryDirectory(dir=bench.work) as store,
        patch.object(stage, "advise", wraps=stage.advise) as advise,
    ):
        run_job([str(log)], load_settings(None, store=store, links=str(links)), Reporter())
    return advise.call_args.args


def _paths(arguments: Arguments) -> Paths:
    sessions = arguments[0]
    pages, offsets = [sessions.pages[step] for step in sessions.steps], sessions.offsets
    return [pages[offsets[index] : offsets[index + 1]] for index in range(len(sessions))]


def _held_out(name: str, arguments: Arguments, later: Paths) -> Case:
    return Case(
        arguments, lambda singles, _: {name: scoring.clicks_saved(later, names(singles[:LINKS]))}
    )


def _planted(arguments: Arguments, planted: set[Link]) -> Case:
    def score(singles: list[Row], templates: list[Row]) -> dict[str, int]:
        rows = [row for row in singles if not row["replaced_by"]] + templates
        confirmed, listed = names(rows, "confirmed"), names(rows)
        return {
            "Planted listed": len(listed & planted),
            "Planted confirmed": len(confirmed & planted),
            "Others confirmed": len(confirmed - planted),
            "Others listed": len(listed - planted),
        }

    return Case(arguments, score)


def _cases(bench: Bench) -> Iterator[Case]:
    *_, (_, earlier, later) = splits(real_paths(bench, "wikispeedia"), 2)
    links = bench.corpus / "paths" / "wikispeedia-links.csv.gz"
    yield _held_out("Wikispeedia", _arguments(bench, log_of(bench, "wiki", earlier), links), later)
    for _, *parts in splits(nasa_visitors(bench), NASA_SPLITS):
        runs = []
        for visitors in parts:
            (bench.work / "nasa.log").write_bytes(b"".join(map(b"".join, visitors)))
            runs.append(_arguments(bench, bench.work / "nasa.log"))
        yield _held_out("NASA", runs[0], _paths(runs[1]))
    for seed in range(FIRST_SEED, FIRST_SEED + SITES):
        for missing in (10, 0):
            shop = simulate(bench.work, seed=seed, missing=missing, clean=True, faults=False)
            yield _planted(_arguments(bench, bench.work / "logs"), set(shop.missing))
        (site := TemplateSite(seed)).write(bench.work)
        source = f"{site.odd_ones[0].rpartition('/')[0]}/*"
        planted = site.planted | {(CORRIDOR[0], CORRIDOR[-1]), (source, f"{source}/more")}
        yield _planted(
            _arguments(bench, bench.work / "access.log", bench.work / "links.csv"), planted
        )


def main() -> None:
    corpus = Path(os.environ.get("TRODDEN_CORPUS", "")).resolve()
    if not (corpus / "paths").is_dir():
        sys.exit("Set TRODDEN_CORPUS to the folder of real data: see docs/contributing.md")
    with tempfile.TemporaryDirectory() as work:
        table: dict[str, Counter[str]] = {part: Counter() for part in PARTS}
        for arguments, score in _cases(Bench(corpus, Path(work), repeats=1, smoke=False)):
            for part, change in PARTS.items():
                with patch(f"pipeline.advice.{change[0]}", change[1]) if change else nullcontext():
                    advice = stage.advise(*arguments)
                lists = (advice.recommendations, advice.template_links)
                table[part].update(score(*([row for row, _ in links] for links in lists)))
    columns = list(table["Nothing"])
    print(f"| Without | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for part, totals in table.items():
        print(f"| {part} | {' | '.join(f'{totals[column]:,}' for column in columns)} |")


if __name__ == "__main__":
    main()
