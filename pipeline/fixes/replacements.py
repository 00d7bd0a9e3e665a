"""Guesses which page a dead address was meant to be."""

import math
import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher, get_close_matches
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.fixes.facts import SiteFacts
from pipeline.sessions.model import Failure
from pipeline.sessions.pages import path_of, site_before
from pipeline.site.phrases import stem
from pipeline.store import vocabulary

MAX_KNOWN_PAGES = 50_000
COMPARED_PAGES = 50
# Any related page is better than an error, but a link should lead to the very page that it names.
LIKE, SAME = 0.6, 0.85
MIN_SPELLING_SIMILARITY = 0.85
# Where visitors end up counts if this many do, and this share of them.
MIN_FINDERS, FINDERS_SHARE = 3, 0.3
_SUFFIX = re.compile(r"\.(?:[sx]?html?|php|aspx?|jsp|cfm)$")
_WORD = re.compile(r"[^\W\d_]+|\d+")


class Replacement(NamedTuple):
    address: str | None = None
    by: str | None = None


class ReplacementGuesser:
    def __init__(self, facts: SiteFacts) -> None:
        self._facts = facts

    def guess(self, dead: str, failure: Failure | None = None) -> Replacement:
        """A page with a like address, or else where its visitors ended up, or else its section."""
        if failure and failure.meant:
            return Replacement(self._facts.address_of(failure.meant), vocabulary.OTHER_ENDING)
        site = site_before(dead)
        found = (
            (self._most_similar(dead, LIKE), vocabulary.SIMILAR_ADDRESS),
            (site + end if (end := _usual_end(failure)) else None, vocabulary.VISITORS_GO_THERE),
            *((section, vocabulary.ITS_SECTION) for section in sections_of(dead)),
        )
        for page, by in found:
            if page and page != dead and page in self._pages and path_of(page) != "/":
                return Replacement(self._facts.address_of(page), by)
        return Replacement()

    def same_page(self, dead: str) -> Replacement:
        """The page that a broken link must have meant, if there is little doubt."""
        page = self._most_similar(dead, SAME)
        return (
            Replacement(self._facts.address_of(page), vocabulary.SIMILAR_ADDRESS)
            if page
            else Replacement()
        )

    def _most_similar(self, dead: str, needed: float) -> str | None:
        if "?" in dead:  # A number in a query is like no other page's.
            return None
        slug, shared = _slug(dead), defaultdict[str, float](float)
        words = set(_words(dead))
        if not self._pages_by_word.keys() >= set(_words(slug)):
            alike = [
                own for own in self._slugs if abs(len(own) - len(slug)) < 3 and own[:1] == slug[:1]
            ]
            for misspelt in get_close_matches(slug, alike, 3, MIN_SPELLING_SIMILARITY):
                words.update(_words(misspelt))
        for word in sorted(words):
            for page in self._pages_by_word.get(word, [])[:1000]:
                shared[page] += self._weight(word)
        on_site = (p for p in shared if p != dead and p.partition("/")[0] == dead.partition("/")[0])
        likely = sorted(on_site, key=lambda page: (-shared[page], page))[:COMPARED_PAGES]
        scored = [(self._similarity(dead, page), self._pages[page], page) for page in likely]
        similarity, _, best = max(scored, default=(0, 0, None))
        return best if similarity >= needed else None

    def _similarity(self, dead: str, page: str) -> float:
        """How alike the last parts of two addresses are. The rest only decides between equals."""
        slugs = _slug(dead), _slug(page)
        old, new = (set(_words(slug)) for slug in slugs)
        numbers = [{word for word in own if word.isdigit()} for own in (old, new)]
        if all(numbers) and numbers[0].isdisjoint(numbers[1]):
            return 0  # /item-12 is not /item-13.
        # A slip of the finger seldom hits the first letters, and "uninstall" is not "install".
        spelling = SequenceMatcher(None, *slugs).ratio() * (slugs[0][:2] == slugs[1][:2])
        titles = self._facts.crawled.titles if self._facts.crawled else {}
        by_words = max(self._overlap(old, own) for own in (new, set(_words(titles.get(page, "")))))
        alike = max(by_words, spelling * (spelling >= MIN_SPELLING_SIMILARITY))
        whole = self._overlap(set(_words(dead)), set(_words(page)))
        # Where many pages end alike, as in /…/images, the rest must agree too.
        is_common = self._slugs[slugs[1]] > 3
        return whole * alike if is_common else 0.95 * alike + 0.05 * whole

    def _overlap(self, first: set[str], second: set[str]) -> float:
        """The Dice coefficient of two sets of words, in which rare words weigh more."""
        shared, *own = (
            math.fsum(map(self._weight, one)) for one in (first & second, first, second)
        )
        return 2 * shared / sum(own) if shared else 0

    def _weight(self, word: str) -> float:
        return math.log(1 + len(self._pages) / max(1, len(self._pages_by_word.get(word, ()))))

    @cached_property
    def _pages(self) -> dict[str, int]:
        """The pages that can be linked to, with their visitors, the busiest first."""
        facts = self._facts
        allowed = np.flatnonzero(facts.site.restrictions.may_link_to)
        busiest = allowed[np.argsort(-facts.visitor_counts[allowed], kind="stable")][
            :MAX_KNOWN_PAGES
        ]
        read = facts.crawled.pages if facts.crawled else {}
        pages = {facts.sessions.pages[page]: int(facts.visitor_counts[page]) for page in busiest}
        return {page: visitors for page, visitors in pages.items() if visitors or page in read}

    @cached_property
    def _pages_by_word(self) -> dict[str, list[str]]:
        titles, pages = self._facts.crawled.titles if self._facts.crawled else {}, defaultdict(list)
        for page in self._pages:
            for word in {*_words(page), *_words(titles.get(page, ""))}:
                pages[word].append(page)
        return dict(pages)

    @cached_property
    def _slugs(self) -> Counter[str]:
        return Counter(map(_slug, self._pages))


def sections_of(page: str) -> list[str]:
    """The folders above a page, the nearest first, without the home page."""
    parts = page.partition("?")[0].split("/")
    return ["/".join(parts[:end]) for end in range(len(parts) - 1, 1, -1)]


def _usual_end(failure: Failure | None) -> str | None:
    if failure and (failure.usual_end_visitors or 0) >= max(
        MIN_FINDERS, FINDERS_SHARE * failure.visitors
    ):
        return failure.usual_end
    return None


def _slug(page: str) -> str:
    return _SUFFIX.sub("", page.lower().rpartition("/")[2][:200].rstrip(".,;:)"))


def _words(text: str) -> list[str]:
    return list(map(stem, _WORD.findall(_SUFFIX.sub("", text.lower()))))
