"""A large store, made by a real run from a simulated log: seeded random walks over a site."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pipeline.job import run_job
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override

SECTIONS, PAGES, LINKS_PER_PAGE = 25, 5_000, 8
DAYS, FIRST_MIDNIGHT = 27, 1_740_960_000
MEAN_STEPS, MAX_STEPS = 4, 30
DETOURS, DETOUR_STEPS, DETOUR_SHARE = 30, 4, 0.05
# Low enough for the complete miners to reach their budget of 50,000 patterns.
MIN_SUPPORT = 30


def make_store(store: Path, sessions: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "simulated.log")
        with log.open("w", encoding="utf-8") as file:
            file.writelines(_lines(sessions))
        values = {"store": str(store), "min_support": MIN_SUPPORT}
        run_job([str(log)], override(Settings(), values), Reporter())


def _walks(sessions: int) -> Iterator[list[int]]:
    """Yield each session's pages. As on real sites, a few pages and links take most traffic."""
    random = np.random.default_rng(0)
    links = (PAGES * random.random((PAGES, LINKS_PER_PAGE)) ** 4).astype(np.int32)
    walks = np.empty((sessions, MAX_STEPS), np.int32)
    walks[:, 0] = (random.zipf(1.4, sessions) - 1) % PAGES
    for step in range(1, MAX_STEPS):
        choices = (random.geometric(0.4, sessions) - 1) % LINKS_PER_PAGE
        walks[:, step] = links[walks[:, step - 1], choices]
    lengths = random.geometric(1 / MEAN_STEPS, sessions)
    # Random walks alone would leave nothing to advise, so some sessions follow fixed detours.
    detours = random.integers(PAGES, size=(DETOURS, DETOUR_STEPS))
    purposeful = np.flatnonzero(random.random(sessions) < DETOUR_SHARE)
    walks[purposeful, :DETOUR_STEPS] = random.choice(detours, len(purposeful))
    lengths[purposeful] = DETOUR_STEPS
    for walk, steps in zip(walks, lengths, strict=True):
        yield walk[:steps].tolist()


def _lines(sessions: int) -> Iterator[str]:
    for number, walk in enumerate(_walks(sessions)):
        address = f"10.{number >> 16}.{number >> 8 & 255}.{number & 255}"
        start = FIRST_MIDNIGHT + number * DAYS * 86_400 // sessions
        for step, page in enumerate(walk):
            clock = time.gmtime(start + 7 * step + page % 5)
            yield (
                f"{address} - - [{time.strftime('%d/%b/%Y:%H:%M:%S', clock)} +0000] "
                f'"GET /section-{page % SECTIONS}/page-{page} HTTP/1.1" 200 512\n'
            )
