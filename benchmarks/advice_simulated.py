"""Measures the advice on simulated sites, where it is known which links are missing."""

from pathlib import Path

from benchmarks.advice_runs import FIRST_SEED, advised, names, show_ranges
from benchmarks.advice_scoring import Row, ranges_held, without_reading
from benchmarks.advice_sites import CORRIDOR, DAYS, TemplateSite, write_random_walks
from benchmarks.measuring import Bench
from sample_logs.simulator import simulate

PLANTED = 10
READING_SECONDS = 30


def shops(bench: Bench) -> bool:
    """Whether the links that sample sites lack are confirmed, and none is advised that exists."""
    found, others, existing = [], 0, 0
    for seed in _seeds(bench):
        site = simulate(bench.work, seed=seed, missing=PLANTED, faults=False)
        singles, templates = advised(bench, bench.work / "logs", *_link_list(bench, seed))
        confirmed = names(singles + templates, "confirmed")
        found.append(len(confirmed.intersection(site.missing)))
        others += len(confirmed) - found[-1]
        existing += sum(target in site.links_on(source) for source, target in names(singles))
    print(f"Shops: confirmed {found} of {PLANTED}, and {others} other links; {existing} existed")
    return min(found) >= 9 and not existing


def template_sites(bench: Bench) -> bool:
    """Whether planted template links are found, though no page has five detours."""
    found, confirmed, corridors, odd_ones, held = [], [], 0, 0, []
    for seed in _seeds(bench):
        site = TemplateSite(seed)
        singles, templates = advised(bench, *_written(bench, site, seed))
        found.append(len(names(templates) & site.planted))
        confirmed.append(len(names(templates, "confirmed") & site.planted))
        corridors += (CORRIDOR[0], CORRIDOR[-1]) in names(singles)
        odd = (
            pair[0] for row in templates if row["kind"] == "odd one out" for pair in row["pairs"]
        )
        odd_ones += set(odd) == set(site.odd_ones)
        advised(bench, *_written(bench, site, seed))
        later = without_reading(bench.export("sessions", bench.work / "store"), READING_SECONDS)
        rows = [_on_all_pages(row, site) for row in templates if row["kind"] != "latest page"]
        held += ranges_held(rows, later, DAYS)
    print(f"Template sites: found {found} of {PLANTED}, and confirmed {confirmed}")
    print(f"  found the corridor on {corridors} sites, and the odd ones out on {odd_ones}")
    return show_ranges(held) and sum(found) >= 0.9 * PLANTED * len(found)


def complete_sites(bench: Bench) -> bool:
    """Whether sites that lack nothing, and random walkers, get one confirmed link in ten runs."""
    counts: dict[str, list[int]] = {"shops": [], "template sites": [], "random walkers": []}

    def count(kind: str, *arguments: str | Path) -> None:
        singles, templates = advised(bench, *arguments)
        counts[kind].append(len(names(singles + templates, "confirmed")))

    for seed in _seeds(bench):
        simulate(bench.work, seed=seed, missing=0)
        count("shops", bench.work / "logs", *_link_list(bench, seed))
        count("template sites", *_written(bench, TemplateSite(seed, complete=True), seed))
        write_random_walks(bench.work, seed)
        count("random walkers", bench.work / "access.log")
    for kind, confirmed in counts.items():
        print(f"Nothing missing, {kind}: confirmed {confirmed}")
    return all(10 * sum(confirmed) <= len(confirmed) for confirmed in counts.values())


def _on_all_pages(row: Row, site: TemplateSite) -> Row:
    """A link to a section's own pages is on all its pages, not just on those that the log knew."""
    pages = site.pages.get(row["source"].removesuffix("/*")[1:])
    if row["kind"] != "own page" or not pages:
        return row
    return row | {"pairs": [[page, row["target"].replace(row["source"], page)] for page in pages]}


def _seeds(bench: Bench) -> range:
    return range(FIRST_SEED, FIRST_SEED + 2 * bench.repeats)


def _link_list(bench: Bench, seed: int) -> list[str | Path]:
    """Every other site is run without its link list, so that links are learnt from the log."""
    return ["--links", bench.work / "links.csv"] if seed % 2 else []


def _written(bench: Bench, site: TemplateSite, seed: int) -> list[str | Path]:
    """Write the site's log, every third without referrers, and give the arguments to read it."""
    site.write(bench.work, referrers=seed % 3 > 0)
    return [bench.work / "access.log", *_link_list(bench, seed)]
