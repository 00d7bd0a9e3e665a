"""Builds sessions from short descriptions, and runs the advice stage on them."""

import random
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pipeline.advice.history import read_history
from pipeline.advice.stage import advise, save_advice
from pipeline.results.queries.edits import run_verdict
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions, SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.settings.advice import AdviceSettings
from pipeline.settings.combined import Settings
from pipeline.settings.general import GeneralSettings
from pipeline.settings.sessions import SessionSettings
from pipeline.site.crawls import crawls_for_run
from pipeline.store.database import append, rows
from pipeline.store.reading import Snapshot
from pipeline.store.writing import write_store

GLANCE, READ = 5, 120
START = 1_741_000_000


class Visit(NamedTuple):
    """`route` is like "/a /b* /c</a": * marks a page that is read, and < names a referrer.

    The referrer is otherwise the page before; "<-" is none, and "<search" is another site.
    """

    route: str
    visitor: int | None = None


def visits(route, count=30):
    return [Visit(route)] * count


def make_sessions(all_visits, *, referrers=True, day=0, days=1):
    routes = [[step.partition("<") for step in visit.route.split()] for visit in all_visits]
    pages = sorted({page.rstrip("*") for route in routes for page, _, _ in route})
    ids = {page: index for index, page in enumerate(pages)} | {"-": NO_REFERRER}
    steps, seconds, sources = [], [], []
    for route in routes:
        previous, now = "-", 0
        for page, _, referrer in route:
            steps.append(ids[page.rstrip("*")])
            seconds.append(now)
            sources.append(ids.get(referrer or previous, OTHER_REFERRER))
            previous, now = page.rstrip("*"), now + (READ if page.endswith("*") else GLANCE)
    names = [
        -n - 1 if visit.visitor is None else visit.visitor for n, visit in enumerate(all_visits)
    ]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    starts = START + 86_400 * np.linspace(day, day + days, len(routes))
    visitors = np.array([numbers[name] for name in names], np.int64)
    return Sessions(
        pages=pages,
        offsets=np.array([0, *accumulate(map(len, routes))], np.int64),
        starts=starts.astype(np.int64) * 1_000_000,
        visitors=visitors,
        subnet_visitors=visitors,
        doubts=np.zeros(len(routes), np.int8),
        inferred=np.zeros(len(steps), bool),
        page_views=np.array(list(map(len, routes)), np.int32),
        steps=np.array(steps, np.int32),
        seconds=np.array(seconds, np.int32),
        referrers=np.array(sources if referrers else [NO_REFERRER] * len(steps), np.int32),
    )


def mixed(*groups, seed=0):
    together = [visit for group in groups for visit in group]
    return random.Random(seed).sample(together, len(together))


def random_walks(count, *, seed=0, pages=60, links=6, mark=""):
    """Random walks along the links of a random site."""
    rng = random.Random(seed)
    site = [rng.sample([to for to in range(pages) if to != at], links) for at in range(pages)]
    walks = []
    for _ in range(count):
        walk = [rng.randrange(pages)]
        while rng.random() < 0.75:
            walk.append(rng.choice(site[walk[-1]]))
        walks.append(Visit(" ".join(f"/p{page}{mark}" for page in walk)))
    return walks


class Advice(NamedTuple):
    rows: list
    verdict: dict
    backtests: list
    broken_links: list
    history: dict
    warnings: list
    templates: list
    patterns: dict

    @property
    def links(self):
        return [(row["source"], row["target"]) for row in self.rows]

    @property
    def confirmed(self):
        rows = self.rows + self.templates
        return [(row["source"], row["target"]) for row in rows if row["grade"] == "confirmed"]

    @property
    def template_links(self):
        return [(row["source"], row["target"]) for row in self.templates]


def run_stage(folder, sessions, *, evidence=None, sites=("example.org",), group=(), **options):
    sessions = sessions if isinstance(sessions, Sessions) else make_sessions(sessions)
    settings = Settings(
        general=GeneralSettings(store=str(folder)),
        advice=AdviceSettings(**options),
        sessions=SessionSettings(group=group),
    )
    site = SiteEvidence(namer=PageNamer(settings.sessions, sites), **(evidence or {}))
    reporter = Reporter()
    with write_store(folder) as transaction:
        db, run = transaction.db, transaction.run_id
        crawls = crawls_for_run(sessions, site, transaction, settings, reporter, may_crawl=False)
        found = advise(sessions, site, crawls, read_history(transaction), settings)
        save_advice(found, transaction, reporter)
        times = {"started": "2025-03-03", "finished": "2025-03-03"}
        about = {"command": "run", "version": "0", "new_lines": 0, "settings": "{}"}
        append(db, "runs", [{"run_id": run} | times | about])
        return Advice(
            rows(db, f"FROM recommendations WHERE run_id = {run} ORDER BY rank"),
            run_verdict(Snapshot(folder, db), run),
            rows(db, f"FROM backtests WHERE run_id = {run}"),
            rows(db, f"FROM broken_links WHERE run_id = {run} ORDER BY rank"),
            {(row["source"], row["target"]): row for row in rows(db, "FROM link_history")},
            [notice.code for notice in reporter.warnings],
            rows(db, f"FROM template_links WHERE run_id = {run} ORDER BY rank"),
            {row["pattern_id"]: row for row in rows(db, f"FROM patterns WHERE run_id = {run}")},
        )
