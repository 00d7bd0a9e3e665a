"""`python -m benchmarks.mentions`: are unlinked mentions better guesses than similar pages?

A tenth of a real site's in-text links are made plain text. Each method then ranks the pairs of
pages without a link, and is scored on how many of the hidden ones it puts first.
"""

import random
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.feature_extraction.text import TfidfVectorizer

from pipeline.crawl.crawler import Crawler
from pipeline.crawl.folder import FolderSource
from pipeline.crawl.model import TAKEN_END, TAKEN_START, Crawl, CrawledPage, CrawlHints
from pipeline.runtime.progress import Reporter
from pipeline.sessions.pages import PageNamer
from pipeline.settings.sessions import SessionSettings
from pipeline.site.crawled_site import CrawledSite
from pipeline.site.mentions import MentionFinder
from pipeline.site.page_pairs import Link
from pipeline.site.phrases import links_in_sentences

SITES = ("/usr/share/doc/python3.11/html", "/usr/share/doc/postgresql-doc-15/html")
SEEDS = range(1, 6)
HIDDEN_SHARE = 0.1
GUESSES_PER_PAGE = 3
Scores = NDArray[np.float64]  # by source and target; 0 for no guess
_TAKEN = re.compile(f"{TAKEN_START}([^{TAKEN_START}{TAKEN_END}]*){TAKEN_END}")


def named(crawl: Crawl) -> CrawledSite:
    return CrawledSite(crawl, PageNamer(SessionSettings(), ("example.org",)), ())


def in_text_links(site: CrawledSite) -> list[Link]:
    """The links that stand in sentences, and not also in their page's navigation."""
    found = set()
    for source, page in site.pages.items():
        texts = links_in_sentences(page.paragraphs)
        links = [(site.names[link.address], link) for link in site.links[source]]
        in_text = {target for target, link in links if link.in_content and link.text in texts}
        in_text -= {target for target, link in links if not link.in_content}
        found |= {(source, str(target)) for target in in_text if target in site.pages}
    return sorted(link for link in found if link[0] != link[1])


def without_links(site: CrawledSite, hidden: set[Link]) -> CrawledSite:
    """The site with these links made plain text."""

    def edited(page: CrawledPage) -> CrawledPage:
        source = site.names[page.address]
        gone = {link for link in page.links if (source, site.names[link.address]) in hidden}
        texts = {link.text for link in gone}
        return page._replace(
            links=tuple(link for link in page.links if link not in gone),
            paragraphs=tuple(
                _TAKEN.sub(lambda taken: taken[1] if taken[1] in texts else taken[0], paragraph)
                for paragraph in page.paragraphs
            ),
        )

    return named(replace(site.crawl, pages={to: edited(p) for to, p in site.crawl.pages.items()}))


def by_mentions(site: CrawledSite, names: list[str]) -> Scores:
    scores, numbers = np.zeros((len(names), len(names))), {name: n for n, name in enumerate(names)}
    for mention in MentionFinder(site).unlinked_mentions(min_score=0.01):
        scores[numbers[mention.source], numbers[mention.target]] = mention.score
    return scores


def by_similarity(site: CrawledSite, names: list[str]) -> Scores:
    """The baseline: the TF-IDF cosine of the texts, for the pairs without a link."""
    texts = [" ".join([site.pages[name].title, *site.pages[name].paragraphs]) for name in names]
    vectors = TfidfVectorizer(sublinear_tf=True, stop_words="english").fit_transform(texts)
    is_open = [[to != on and to not in site.targets[on] for to in names] for on in names]
    # Indexes are like every page, so as targets they would only hold the baseline back.
    is_prose = [len(site.targets[name]) < len(names) / 10 for name in names]
    return (vectors @ vectors.T).toarray() * is_open * is_prose


def shares_found(scores: Scores, is_hidden: NDArray[np.bool_]) -> tuple[float, float]:
    """The share of hidden links in the whole site's best guesses, and in their own page's."""
    found = is_hidden & (scores > 0)
    of_site = np.argsort(-scores, axis=None, kind="stable")[: is_hidden.sum()]
    of_page = np.argsort(-scores, axis=1, kind="stable")[:, :GUESSES_PER_PAGE]
    counts = found.ravel()[of_site].sum(), np.take_along_axis(found, of_page, axis=1).sum()
    return counts[0] / is_hidden.sum(), counts[1] / is_hidden.sum()


def trial(site: CrawledSite, seed: int) -> list[float]:
    """How many links were hidden, and each method's two shares."""
    links = in_text_links(site)
    hidden = set(random.Random(seed).sample(links, round(HIDDEN_SHARE * len(links))))
    site, names = without_links(site, hidden), sorted(site.pages)
    is_hidden = np.array([[(on, to) in hidden for to in names] for on in names])
    ours, baseline = by_mentions(site, names), by_similarity(site, names)
    return [len(hidden), *shares_found(ours, is_hidden), *shares_found(baseline, is_hidden)]


def main() -> None:
    for root in map(Path, sys.argv[1:] or SITES):
        if not root.is_dir():
            sys.exit(f"There is no {root}: apt-get install python3.11-doc postgresql-doc-15")
        site = named(Crawler(FolderSource(root), CrawlHints({}), {}, Reporter()).crawl(None))
        hidden, *shares = np.mean([trial(site, seed) for seed in SEEDS], axis=0)
        print(f"{root}: {len(site.pages):,} pages, {hidden:,.0f} hidden links")
        for method, (of_site, of_page) in ("mentions", shares[:2]), ("TF-IDF", shares[2:]):
            print(f"  {method:<9} whole site {of_site:.0%}, for each page {of_page:.0%}")


if __name__ == "__main__":
    main()
