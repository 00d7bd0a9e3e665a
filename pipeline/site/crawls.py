"""Starts crawls, and tells them which pages people visit: no link may lead to some of those."""

from collections.abc import Container, Iterable
from pathlib import Path

import numpy as np

from pipeline.crawl.model import Crawl, CrawlHints
from pipeline.ingest.urls import site_of, split_url
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Doubt, Sessions, SiteEvidence
from pipeline.sessions.pages import path_of, site_before
from pipeline.settings.combined import Settings
from pipeline.site.link_html import likely_address
from pipeline.site.roles import PageRole, roles_of
from pipeline.store import layout
from pipeline.store.database import Connection, scalar
from pipeline.store.erasures import Erasures, load_erasures
from pipeline.store.key import read_key
from pipeline.store.reading import read_store, store_exists
from pipeline.store.writing import Transaction, check_folder

LIVE_SITE = "SELECT arg_max(site, run_id) FROM analyses"
VISITED = """
SELECT page FROM (SELECT unnest(pages) AS page FROM {sessions} WHERE doubt IS NULL)
GROUP BY page ORDER BY count(*) DESC, page LIMIT {limit}
"""
# Only a request for a missing address can show at once that it has been mended.
STILL_MISSING = """
SELECT DISTINCT target FROM fix_history
WHERE kind IN ('missing-page', 'broken-link') AND status IN ('new', 'standing') ORDER BY target
"""


def crawls_for_run(
    sessions: Sessions,
    evidence: SiteEvidence,
    transaction: Transaction,
    settings: Settings,
    reporter: Reporter,
    may_crawl: bool,
) -> list[Crawl]:
    """The crawls that a run should use. With `may_crawl`, it refreshes that of `site_url`."""
    has_crawl = settings.crawl.site_url or (transaction.folder / layout.CRAWLS).exists()
    if not (has_crawl or settings.advice.site_root):
        return []
    from pipeline.crawl.stage import current_crawls  # Its libraries are slow to load.

    is_trusted = np.repeat(sessions.doubts == Doubt.NONE, np.diff(sessions.offsets))
    views = np.bincount(sessions.steps[is_trusted], minlength=len(sessions.pages))
    busiest = np.argsort(-views, kind="stable")[: np.count_nonzero(views)]
    pages = _still_missing(transaction.db) + [sessions.pages[page] for page in busiest.tolist()]
    hints = _hints(pages, evidence.folder_pages, scalar(transaction.db, LIVE_SITE), settings)
    return current_crawls(hints, settings, transaction.erasures(), reporter, may_crawl)


def crawl_now(settings: Settings, reporter: Reporter) -> Crawl:
    """Crawl `site_url` for the store, which need not exist yet."""
    from pipeline.crawl.stage import crawl_site

    folder, pages, site, erasures = Path(settings.general.store), [], None, Erasures(b"")
    check_folder(folder)
    if store_exists(folder):
        with read_store(folder) as snapshot:
            db, pages = snapshot.db, _still_missing(snapshot.db)
            if run_id := snapshot.latest_analysis():
                limit, sessions = settings.crawl.crawl_max_pages, snapshot.sessions_source(run_id)
                visited = db.execute(VISITED.format(sessions=sessions, limit=limit)).fetchall()
                pages, site = pages + [page for (page,) in visited], scalar(db, LIVE_SITE)
        erasures = load_erasures(folder, read_key(folder) or b"")[0]
    return crawl_site(
        _hints(pages, (), site, settings), settings, erasures, reporter, is_watched=True
    )


def _still_missing(db: Connection) -> list[str]:
    return [target for (target,) in db.execute(STILL_MISSING).fetchall()]


def _hints(
    pages: Iterable[str], folders: Container[str], site: str | None, settings: Settings
) -> CrawlHints:
    """The hints for these pages. `site` is the live site's host, if the logs show just one."""
    hosts = [site] if site else settings.sessions.hosts[:1]
    ours = {"", *map(site_of, filter(None, [*hosts, split_url(settings.crawl.site_url)[0]]))}
    pages = [page for page in pages if "*" not in page and site_before(page) in ours]
    # The address of a thank-you page may be one customer's own, and asking for it may do something.
    visited = {
        path_of(page): likely_address(path_of(page), page in folders)
        for page, roles in zip(pages, roles_of(pages), strict=True)
        if not roles & PageRole.END_PAGE
    }
    return CrawlHints(visited, tuple(hosts), settings.ingest.keep_query)
