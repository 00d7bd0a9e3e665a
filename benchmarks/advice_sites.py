"""Simulates the logs of large sites made of templates, and of visitors who click at random."""

import csv
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.advice_scoring import Link

START, DAY, DAYS = 1_740_960_000, 86_400, 28  # from 3 March 2025
AGENT = "Mozilla/5.0 (X11; Linux x86_64; rv:135.0) Gecko/20100101 Firefox/135.0"
SECTIONS = [
    "recipes",
    "shops",
    "films",
    "walks",
    "books",
    "towns",
    "plants",
    "games",
    "jobs",
    "art",
]
SUBPAGES = ["print", "reviews", "photos"]
HELP = [f"/help/{topic}" for topic in ("hours", "returns", "terms", "maps", "prices", "access")]
PAGES_A_SECTION, VISITS, MOST_DETOURS = 120, 8_000, 4
TAKE_UP = 0.8  # of a link that exists
CORRIDOR = [f"/tour/{stop}" for stop in "abcdefgh"]
Steps = list[tuple[str, bool]]  # each page, and whether it was read


class Need(NamedTuple):
    """What some visitors of a section want next, and the way round to it."""

    name: Link
    way: Callable[[str, int], list[str]]  # from a page and a day, to the pages after it


class TemplateSite:
    """Ten sections, each with a need for one template link. A `complete` site has those links.

    No page has more than four visitors with its need, and the others wander along the links at
    random. An incomplete site also has a corridor of seven clicks, and two busy pages that lack the
    link to their own /more page.
    """

    def __init__(self, seed: int, *, complete: bool = False) -> None:
        self.rng, self.complete = (rng := random.Random(seed)), complete
        self.pages = {
            section: [f"/{section}/{_name(rng)}" for _ in range(PAGES_A_SECTION)]
            for section in SECTIONS
        }
        self.links: dict[str, list[str]] = {
            "/": [f"/{name}" for name in (*SECTIONS, "help", "news")]
        }
        self.links |= {"/help": HELP, "/news": []} | {page: ["/help"] for page in HELP}
        for section, pages in self.pages.items():
            self.links[f"/{section}"] = pages
            for page in pages:
                self.links[page] = [f"/{section}", f"{page}/more", *rng.sample(pages, 3)]
                self.links[f"{page}/more"] = [f"{page}/{name}" for name in SUBPAGES]
                self.links |= {f"{page}/{name}": [page] for name in SUBPAGES}
        sections = rng.sample(SECTIONS, len(SECTIONS))
        self.needs = {section: self._need(section, place) for place, section in enumerate(sections)}
        self.demand = {section: rng.uniform(0.06, 0.15) for section in SECTIONS}
        self.odd_ones = [] if complete else self.pages[sections[-1]][:2]
        for page in self.odd_ones:
            self.links[page].remove(f"{page}/more")

    @property
    def planted(self) -> set[Link]:
        return set() if self.complete else {need.name for need in self.needs.values()}

    def write(self, folder: Path, *, referrers: bool = True) -> None:
        """Write access.log, with new visitors each time, and the last day's links.csv."""
        _write_log(folder, self._visits(), self.rng, referrers)
        with (folder / "links.csv").open("w", newline="") as file:
            pairs = ((page, to) for page in self.links for to in self._links_on(page, DAYS - 1))
            csv.writer(file).writerows([("source", "target"), *pairs])

    def _need(self, section: str, place: int) -> Need:
        source, subpage, topic = f"/{section}/*", self.rng.choice(SUBPAGES), self.rng.choice(HELP)
        if place < 4:
            return Need(
                (source, f"{source}/{subpage}"), lambda p, _: [f"{p}/more", f"{p}/{subpage}"]
            )
        if place == 4:
            return Need((source, "/news/*"), lambda _, day: ["/", "/news", _news(day)])
        way = ["/help", topic] if place % 2 else ["/", "/help", topic]
        return Need((source, topic), lambda *_: way)

    def _links_on(self, page: str, day: int) -> list[str]:
        links = [*self.links.get(page, []), "/", "/help"]
        if page == "/news":
            links += [_news(earlier) for earlier in range(day - 28, day + 1, 4)]
        if self.complete and page in self.pages.get(section := page.split("/")[1], ()):
            links.append(self.needs[section].way(page, day)[-1])
        return [link for link in dict.fromkeys(links) if link != page]

    def _visits(self) -> Iterator[tuple[int, Steps]]:
        rng, detours = self.rng, Counter[str]()
        for visit in range(VISITS):
            start, section = START + visit * DAYS * DAY // VISITS, rng.choice(SECTIONS)
            page, day = rng.choice(self.pages[section]), (start - START) // DAY
            steps: Steps = [(page, True)]
            if rng.random() < self.demand[section] and detours[page] < MOST_DETOURS:
                detours[page] += 1
                *way, goal = self.needs[section].way(page, day)
                is_direct = self.complete and rng.random() < TAKE_UP
                steps += [(step, False) for step in way if not is_direct] + [(goal, True)]
            elif rng.random() < 0.005 and not self.complete:
                steps = [(stop, False) for stop in CORRIDOR[:-1]] + [(CORRIDOR[-1], True)]
            elif rng.random() < 0.1 and self.odd_ones:
                steps = [(rng.choice(self.odd_ones), True)]
            while rng.random() < 0.6:
                steps.append((rng.choice(self._links_on(steps[-1][0], day)), rng.random() < 0.5))
            yield start, steps


def write_random_walks(folder: Path, seed: int) -> None:
    """A log of visitors without any goal, on a site of 60 to 1,000 pages with 3 to 8 links each."""
    rng = random.Random(seed)
    pages = [f"/p/{_name(rng)}" for _ in range(rng.randint(60, 1000))]
    links = {
        page: rng.sample([to for to in pages if to != page], rng.randint(3, 8)) for page in pages
    }

    def visits() -> Iterator[tuple[int, Steps]]:
        for visit in range(VISITS):
            steps = [(rng.choice(pages), rng.random() < 0.3)]
            while rng.random() < 0.75:
                steps.append((rng.choice(links[steps[-1][0]]), rng.random() < 0.3))
            yield START + visit * DAYS * DAY // VISITS, steps

    _write_log(folder, visits(), rng, referrers=True)


def _write_log(
    folder: Path, visits: Iterator[tuple[int, Steps]], rng: random.Random, referrers: bool
) -> None:
    lines = []
    for visitor, (start, steps) in enumerate(visits):
        address, referrer = f"10.0.{visitor >> 8}.{visitor & 255}", "-"
        for page, is_read in steps:
            when = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(start))
            tail = f' "{referrer}" "{AGENT}"' if referrers else ""
            lines.append((start, f'{address} - - [{when}] "GET {page} HTTP/1.1" 200 512{tail}\n'))
            start += rng.randint(70, 200) if is_read else rng.randint(3, 12)
            referrer = f"https://example.org{page}"
    (folder / "access.log").write_text("".join(line for _, line in sorted(lines)))


def _name(rng: random.Random) -> str:
    return "".join(rng.choice("bdfgklmnprstv") + rng.choice("aeiou") for _ in range(4))


def _news(day: int) -> str:
    """The latest newsletter on a day. One comes out every four days."""
    return time.strftime("/news/%Y-%m-%d", time.gmtime(START + day // 4 * 4 * DAY))
