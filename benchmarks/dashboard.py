"""How long each page of the dashboard takes in a browser, from a click until all is drawn.

    python -m benchmarks.dashboard STORE

Makes a simulated store of a million sessions in STORE, unless one is there. The first round warms
the dashboard; later ones search for other pages and choose other days, patterns and δ. Exits with 1
if a warm median passes a second.
"""

import argparse
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.sync_api import Locator, Page

from benchmarks.dashboard_browser import CHROMIUM, chromium, drawn, served
from benchmarks.dashboard_store import make_store
from pipeline.store.database import scalar
from pipeline.store.reading import read_store, store_exists

LIMIT_SECONDS = 1.0
PERIODS = ("Last 14 days", "Last 7 days", "Last day")
# Playwright takes a while to aim a click, which is no part of the page's time.
RECORD_INPUT_TIME = """
for (const type of ['click', 'keydown'])
  addEventListener(type, () => { window.inputAt = Date.now() / 1000; }, true);
"""

Action = tuple[str, Callable[[], object]]


class ActionTiming(NamedTuple):
    """Seconds for one action: on the clock, and of CPU time in the server and in the browser."""

    clock: float
    server: float
    browser: float


def actions(page: Page, round_number: int) -> Iterator[Action]:
    """Yield a tour of the dashboard: each action's name, and a function that performs it."""

    def visit(title: str) -> Action:
        return title, page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click

    def click(name: str, role: str) -> Callable[[], None]:
        return page.locator(f"[role={role}]").filter(has_text=name).first.click

    def choose(box: Locator, option: str) -> Callable[[], None]:
        box.get_by_role("combobox").click()
        return page.get_by_role("option", name=option, exact=True).click

    def nudge(key: str, way: str = "ArrowRight") -> Callable[[], None]:
        return lambda: control(key).get_by_role("slider").first.press(way)

    def enter(key: str, text: str) -> Callable[[], None]:
        control(key).locator("input").fill(text)
        return lambda: control(key).locator("input").press("Enter")

    def control(key: str) -> Locator:
        return page.locator(f".st-key-{key}")

    yield visit("Links to add")
    yield "  open a link's evidence", control("why-1").locator("label").click
    yield visit("Patterns")
    yield "  δ", nudge("delta")
    yield "  search", enter("search", f"section-{round_number + 1}")
    yield "  another kind", click("Seen together", "radio")
    yield "  rules", click("Rules", "tab")
    yield "  what changed", click("What changed", "tab")
    yield "  gallery", click("Gallery", "tab")
    yield "  the first kind again", click("Routes", "radio")
    yield (
        "  a pattern's visits",
        page.get_by_role("link", name="Visits and trend").nth(round_number).click,
    )
    yield visit("Page explorer")
    yield "  more steps", nudge("steps")
    yield "  fewer steps", nudge("steps", "ArrowLeft")
    yield visit("Site map")
    yield "  sections", click("Sections", "radio")
    yield "  pages", click("Pages", "radio")
    yield visit("Data health")
    yield visit("Overview")
    yield "  other days", choose(control("period"), PERIODS[round_number % len(PERIODS)])
    yield "  all days", choose(control("period"), "All days")


def processor_seconds() -> tuple[float, float]:
    """The CPU time used so far by the server and by the browser. Other load barely affects it."""
    server = browser = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            used = sum(process.cpu_times()[:2])
            server += used * ("streamlit" in process.cmdline())
            browser += used * ("chrom" in process.name())
    return server, browser


def measure(store: Path, rounds: int) -> dict[str, list[ActionTiming]]:
    timings = defaultdict(list)
    with served(store) as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.add_init_script(RECORD_INPUT_TIME)
        began = time.time()
        page.goto(address)
        print(f"First page of a new server: {drawn(page) - began:.2f} s")
        for round_number in range(rounds + 1):
            for name, act in actions(page, round_number):
                before = processor_seconds()
                act()
                clock = drawn(page) - page.evaluate("window.inputAt")
                after = processor_seconds()
                server, chrome = after[0] - before[0], after[1] - before[1]
                timings[name].append(ActionTiming(clock, server, chrome))
                if page.get_by_test_id("stException").count():
                    sys.exit(f"The page failed at: {name}")
    return timings


def describe(store: Path) -> None:
    with read_store(store) as snapshot:
        of_run = f"WHERE run_id = {snapshot.latest_analysis()}"
        sessions = scalar(snapshot.db, f"SELECT sessions FROM analyses {of_run}")
        found = snapshot.db.execute(f"SELECT kind, patterns FROM searches {of_run}").fetchall()
    print(f"{sessions:,} sessions; patterns:", ", ".join(f"{n:,} {kind}" for kind, n in found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", type=Path)
    parser.add_argument("--sessions", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 8))
    arguments = parser.parse_args()
    if CHROMIUM is None:
        sys.exit("This benchmark needs Chromium on the PATH.")
    if not store_exists(arguments.store):
        make_store(arguments.store, arguments.sessions)
    describe(arguments.store)
    titles = ("first", "warm", "warm worst", "server CPU", "browser CPU")
    timings = measure(arguments.store.resolve(), arguments.rounds)
    print(f"{'Seconds (medians)':26}", *(f"{title:>11}" for title in titles))
    slowest = 0.0
    for name, (first, *warm) in timings.items():
        usual = ActionTiming(*map(statistics.median, zip(*warm, strict=True)))
        figures = (first.clock, usual.clock, max(warm).clock, usual.server, usual.browser)
        print(f"{name:26}", *(f"{seconds:11.2f}" for seconds in figures))
        slowest = max(slowest, usual.clock)
    sys.exit(slowest > LIMIT_SECONDS)


if __name__ == "__main__":
    main()
