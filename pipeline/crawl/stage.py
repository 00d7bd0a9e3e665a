"""Keeps a store's crawls current, and never lets a bad crawl replace a good one."""

from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from pipeline.crawl.crawler import Crawler
from pipeline.crawl.folder import FolderSource
from pipeline.crawl.model import Crawl, CrawlError, CrawlHints, CrawlStopped
from pipeline.crawl.storage import crawl_file, load_crawl, save_crawl, without_addresses
from pipeline.crawl.web import WebSource
from pipeline.ingest.urls import site_of, split_url
from pipeline.runtime.progress import Notice, Reporter
from pipeline.runtime.text import counted
from pipeline.settings.combined import Settings
from pipeline.store.erasures import Erasures

# A crawl is bad if more than this share of the pages that the last one read now fail.
MAX_FAILING_SHARE = 0.25
# One that nobody watches is also bad if it finds less than this share of the last one's pages.
MIN_PAGE_SHARE = 0.5


def current_crawls(
    hints: CrawlHints, settings: Settings, erasures: Erasures, reporter: Reporter, may_crawl: bool
) -> list[Crawl]:
    """What a run knows of the site: the latest crawl, and then the files in `site_root`.

    With `may_crawl`, `site_url` is crawled first. A crawl that fails is only warned of.
    """
    store, crawls = Path(settings.general.store), []
    try:
        if may_crawl and settings.crawl.site_url:
            crawls.append(crawl_site(hints, settings, erasures, reporter, is_watched=False))
    except (CrawlError, OSError) as error:
        cure = "This run uses the last good crawl, if there is one."
        reporter.warn(Notice("crawl-failed", f"The site was not crawled. {error}", cure))
    try:
        crawls = crawls or list(filter(None, [load_crawl(store)]))
    except CrawlError as error:
        reporter.warn(Notice("crawl-damaged", "This run does without the crawl.", str(error)))
    if settings.advice.site_root:
        crawls.append(_read_files(hints, settings, erasures, reporter))
    return crawls


def crawl_site(
    hints: CrawlHints, settings: Settings, erasures: Erasures, reporter: Reporter, is_watched: bool
) -> Crawl:
    """Crawl `site_url`, and store the result. Raises CrawlError, and then stores nothing."""
    reporter.stage("Crawling the site")
    store = Path(settings.general.store)
    last = _last_crawl(store, is_of_files=False)
    with closing(WebSource(settings.crawl.site_url, settings.crawl)) as source:
        is_same_site = last and urlsplit(last.url)[:2] == urlsplit(source.url)[:2]
        known = last.pages if last and is_same_site else {}
        try:
            source.read_robots()
            crawl = Crawler(source, hints, known, reporter).crawl(settings.crawl.crawl_max_pages)
        except CrawlStopped as stop:
            raise CrawlError(f"No page was read, because {stop}. Try again later.") from None
    crawl = _without_erased(crawl, erasures)
    if last:
        _require_as_good(crawl, last, is_watched)
    save_crawl(crawl, store)
    return crawl


def erase_from_crawls(store: Path, erasures: Erasures) -> None:
    """Take the pages that `trodden forget` erased out of the stored crawls."""
    crawl_file(store, is_of_files=True).unlink(missing_ok=True)  # The next run reads them again.
    if crawl := _last_crawl(store, is_of_files=False):
        save_crawl(_without_erased(crawl, erasures), store)
    else:
        crawl_file(store).unlink(missing_ok=True)  # If it is damaged, it cannot be checked.


def _read_files(
    hints: CrawlHints, settings: Settings, erasures: Erasures, reporter: Reporter
) -> Crawl:
    """Read `site_root`. Its last reading is stored only so that unchanged files can be skipped."""
    reporter.stage("Reading the site's files")
    store, root = Path(settings.general.store), settings.advice.site_root
    last = _last_crawl(store, is_of_files=True)
    crawler = Crawler(FolderSource(Path(root)), hints, last.pages if last else {}, reporter)
    crawl = replace(_without_erased(crawler.crawl(max_pages=None), erasures), url=root)
    if not last or last.pages != crawl.pages:
        save_crawl(crawl, store)
    if unread := [page for page in crawl.pages.values() if page.problem]:
        message = (
            f"{counted(len(unread), 'HTML file')} could not be read, such as {unread[0].address} "
            f"({unread[0].problem}), so a link there may be advised again."
        )
        reporter.warn(Notice("site-files-unreadable", message, "Give them read access."))
    return crawl


def _last_crawl(store: Path, is_of_files: bool) -> Crawl | None:
    with suppress(CrawlError):
        return load_crawl(store, is_of_files)
    return None


def _require_as_good(crawl: Crawl, last: Crawl, is_watched: bool) -> None:
    """Raise CrawlError if the crawl seems to show an outage, and not what the site now is."""
    cure = "The last good crawl is kept. Try again when the site is well."
    if crawl.server_gave_up:
        raise CrawlError(f"The crawl stopped, because {crawl.stopped_because}. {cure}")
    again = [
        crawl.pages[to] for to, page in last.pages.items() if page.is_readable and to in crawl.pages
    ]
    if (failing := sum(page.has_failed for page in again)) > max(1, MAX_FAILING_SHARE * len(again)):
        raise CrawlError(f"{failing:,} of {len(again):,} pages that used to work failed. {cure}")
    # During maintenance, every address may give the same page, and with the status 200.
    now, before = _distinct_pages(crawl), _distinct_pages(last)
    if now == 1 < before and not crawl.pages[crawl.start].links:
        raise CrawlError(f"The site showed just one page, as during maintenance. {cure}")
    if not is_watched and now < MIN_PAGE_SHARE * before:
        raise CrawlError(
            f"The site showed {counted(now, 'page')}, and {before:,} the last time. If it has "
            "shrunk that much, run `trodden crawl` once."
        )


def _distinct_pages(crawl: Crawl) -> int:
    return len({(page.title, page.paragraphs) for page in crawl.pages.values() if page.is_html})


def _without_erased(crawl: Crawl, erasures: Erasures) -> Crawl:
    if not erasures.patterns:
        return crawl

    @cache
    def is_erased(address: str) -> bool:
        host, page = split_url(address)
        sites = [site_of(host)] if host else crawl.aliases or [""]
        return any(erasures.covers(site, path) for site in sites for path in {page, address})

    return without_addresses(crawl, is_erased)
