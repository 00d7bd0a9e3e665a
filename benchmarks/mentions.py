"""`python -m benchmarks.mentions`: are unlinked mentions better guesses than similar pages?

A tenth of a real site's in-text links are made plain text. Each method then ranks the pairs of
pages without a link, and is scored on how many of the hidden ones it puts first.
"""

import random
import re
import sys
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer

from pipeline.crawl.crawler import Crawler
from pipeline.crawl.folder import FolderSource
from pipeline.crawl.model import TAKEN_END, TAKEN_START, Crawl, CrawledPage, CrawlHints
from pipeline.runtime.progress import Reporter
from pipeline.sessions.pages import PageNamer
from pipeline.settings.sessions import SessionSettings
from pipeline.site.crawled_site import CrawledSite
from pipeline.site.mentions import MIN_SCORE, MentionFinder
from pipeline.site.page_pairs import Link
from pipeline.site.phrases import links_in_sentences

SITES = ("/usr/share/doc/python3.11/html", "/usr/share/doc/postgresql-doc-15/html")
SEEDS = range(1, 6)
HIDDEN_SHARE = 0.1
TOP = 20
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


def by_similarity(site: CrawledSite, count: int) -> list[Link]:
    """The baseline: the unlinked pairs whose texts have the highest TF-IDF cosine."""
    names = sorted(site.pages)
    texts = [" ".join([site.pages[name].title, *site.pages[name].paragraphs]) for name in names]
    vectors = TfidfVectorizer(sublinear_tf=True, stop_words="english").fit_transform(texts)
    cosines = (vectors @ vectors.T).toarray()
    # Indexes are alike and link to everything, so they would only hold the baseline back.
    is_prose = [len(site.targets[name]) < len(names) / 10 for name in names]
    cosines *= np.outer(is_prose, is_prose)
    ranked: list[Link] = []
    for place in np.argsort(-cosines, axis=None):
        source, target = (names[number] for number in divmod(place, len(names)))
        if source != target and target not in site.targets[source]:
            ranked.append((source, target))
        if len(ranked) == count:
            break
    return ranked


def score(site: CrawledSite, seed: int) -> dict[str, float]:
    links = in_text_links(site)
    hidden = set(random.Random(seed).sample(links, round(HIDDEN_SHARE * len(links))))
    site = without_links(site, hidden)
    mentions = sorted(MentionFinder(site).unlinked_mentions(0.01), key=lambda one: -one.score)
    ranked = [(mention.source, mention.target) for mention in mentions]
    offered = sum(mention.score >= MIN_SCORE for mention in mentions)
    figures = {"hidden": float(len(hidden)), "offered": float(offered)}
    for method, guesses in ("mentions", ranked), ("TF-IDF", by_similarity(site, len(ranked))):
        for cut, count in (f"top {TOP}", TOP), ("offered", offered), ("hidden", len(hidden)):
            figures[f"{method} at {cut}"] = len(hidden.intersection(guesses[:count])) / max(
                1, count
            )
    return figures


def main() -> None:
    for root in map(Path, sys.argv[1:] or SITES):
        if not root.is_dir():
            sys.exit(f"There is no {root}: apt-get install python3.11-doc postgresql-doc-15")
        site = named(Crawler(FolderSource(root), CrawlHints({}), {}, Reporter()).crawl(None))
        runs = [score(site, seed) for seed in SEEDS]
        print(f"{root}: {len(site.pages):,} pages; precision, as the mean of {len(runs)} seeds")
        for name in runs[0]:
            print(f"  {name:<22}{mean(run[name] for run in runs):>9.2f}")


if __name__ == "__main__":
    main()
