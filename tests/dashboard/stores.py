"""Small stores made by real runs, for the tests of queries, figures, the report and the pages."""

import random
from contextlib import contextmanager
from urllib.parse import quote

from pipeline.job import run_job
from pipeline.results.queries.runs import analysed_runs
from pipeline.results.queries.scope import scope_of_run
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override
from pipeline.store.reading import read_store
from tests.command import DAY, visit

# Should any of these act as markup, it adds an element with the mark "owned" or asks for /owned.
HOSTILE_PAGES = [
    '/<img src="/owned" class="owned" onerror="window.owned=1">',
    "/![owned](/owned)**bold**[owned](/owned):red[x]$x$",
    '/</script><a href="/owned">&lt;</a><b class="owned">',
    "/=cmd|' calc'!A0%1B[31m%E2%80%AE'\"{{7*7}}",
]


def publish(store, lines, *, analyse=True, **settings):
    """Write `lines` to a log and run Trodden on it, or only ingest it. Returns `store`."""
    log = store.parent / f"{store.name}-{len(list(store.parent.iterdir()))}.log"
    log.write_text("".join(lines), encoding="utf-8")
    run_job(
        [str(log)],
        override(Settings(), {"store": str(store), **settings}),
        Reporter(),
        "run" if analyse else "ingest",
    )
    return store


@contextmanager
def open_scope(store, run_id=None):
    with read_store(store) as snapshot:
        runs = analysed_runs(snapshot)
        yield scope_of_run(snapshot, runs[run_id or max(runs)])


def random_visits(seed=0, visits=500, days=6):
    """Make visits as (seconds after NOON, pages). A visit may repeat a page or return to one."""
    rng = random.Random(seed)
    pages = ["/", "/a", "/a/one", "/a/two", "/b", "/b/one", "/c"]
    weights = range(len(pages), 0, -1)
    return [
        (number * days * DAY // visits, rng.choices(pages, weights, k=rng.randint(1, 9)))
        for number in range(visits)
    ]


def lines_of(visits, first_visitor=1):
    numbered = enumerate(visits, first_visitor)
    return [line for who, (at, pages) in numbered for line in visit(who, at, pages, gap=3)]


def hostile_lines():
    """A detour through the hostile pages, among enough other visits for it to stand out."""
    route = [quote(page, safe="/%") for page in HOSTILE_PAGES]
    visits = [
        (number * 1500, route if number % 3 == 0 else [f"/x/{number % 11}", f"/y/{number % 7}"])
        for number in range(240)
    ]
    return lines_of(visits)
