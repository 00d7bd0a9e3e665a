"""`trodden crawl`: reads the site itself, for later runs to use."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import UsageError
from pipeline.runtime.text import counted
from pipeline.settings.loading import load_settings, override

if TYPE_CHECKING:
    from pipeline.crawl.model import Crawl


@click.command()
@click.argument("url", required=False, help="The site or a staging copy. Otherwise `site_url`.")
@options.store
@options.config
@options.whole("--max-pages", "Ask for at most N addresses.  [default: 5000]", least=1)
@options.text("--delay", "SECONDS", "The pause between requests.  [default: 0.5]", type=float)
def crawl(
    url: str | None,
    store: str | None,
    config: Path | None,
    max_pages: int | None,
    delay: float | None,
) -> None:
    """Read your site's pages and links, so that runs can find more to fix."""
    settings = load_settings(config, store=store, crawl_max_pages=max_pages)
    if delay is not None:
        settings = override(settings, {"crawl_delay": delay}, "--delay")
    if url:
        settings = override(
            settings, {"site_url": url if "://" in url else f"https://{url}"}, "URL"
        )
    if not settings.crawl.site_url:
        raise UsageError("Name the site, as in `trodden crawl https://example.org/`.")

    from pipeline.cli.progress import progress_reporter
    from pipeline.site.crawls import crawl_now

    with progress_reporter() as reporter:
        crawled = crawl_now(settings, reporter)
    _show_crawl(crawled)
    say("The next `trodden run` uses this crawl, and lists what to fix.")


def _show_crawl(crawled: "Crawl") -> None:
    from pipeline.crawl.model import MISSING_STATUSES
    from pipeline.results.wording.fixes import crawl_limits

    pages = crawled.pages.values()
    read = [page for page in pages if page.is_readable]
    links = counted(sum(len(page.links) for page in read), "link")
    say(f"Read      {counted(len(read), 'page')} of {crawled.url}, with {links}")
    others = Counter(
        page.problem
        or ("redirected" if page.redirect else "missing" if page.status in MISSING_STATUSES else "")
        or ("not HTML" if page.status == 200 else f"status {page.status}")
        for page in pages
        if not page.is_readable
    )
    for title, counts in ("Others   ", others), ("Skipped  ", Counter(crawled.skipped)):
        if counts:
            say(f"{title} {', '.join(f'{count:,} {what}' for what, count in counts.most_common())}")
    for sentence in crawl_limits(crawled.stopped_because, crawled.pages[crawled.start].is_scripted):
        say(sentence)
