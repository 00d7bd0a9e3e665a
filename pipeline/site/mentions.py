"""Finds the words on one page that name another, and judges whether they deserve a link.

A page is named by its title, and by the words in which other pages link to it. A phrase is trusted
as far as the site's authors do link it where it stands in a sentence: its *link probability*.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pipeline.site.crawled_site import CrawledSite
from pipeline.site.link_html import likely_title
from pipeline.site.phrases import (
    Phrase,
    PhraseFinder,
    Sighting,
    links_in_sentences,
    phrase_of,
)

# Before any page links it, a title of so many words is taken to have this link probability.
TITLE_PRIORS = {1: 0.45, 2: 0.7}
LONG_TITLE_PRIOR = 0.9
# Those priors, and that of 0 for other phrases, weigh as much as this many pages.
PRIOR_PAGES = 3
# A title of one everyday word, such as "site", is suspect if pages often use it without a link.
PLAIN_WORD_DOUBT = 3
MIN_SCORE = 0.33  # for a mention to be suggested
# A paragraph on more pages than this is part of a template.
MAX_PARAGRAPH_REPEATS = 3
_NUMBERING = re.compile(r"^(?:(?:Chapter|Part|Appendix) )?(?:(?:\d+|[A-Z]|[IVX]+)\.)+\s")
_PLAIN_WORD = re.compile(r"[^\W\d_][a-zß-ÿа-я]*")
_SUBTITLE = re.compile(r"\s[|–—-]\s|:\s|\s\(")


class Mention(NamedTuple):
    """Words on `source` that name `target`, and are no link."""

    source: str
    target: str
    score: float  # from 0 to 1
    place: Sighting


class MentionFinder:
    def __init__(self, site: CrawledSite) -> None:
        self._site = site

    def unlinked_mentions(self, min_score: float = MIN_SCORE) -> Iterator[Mention]:
        """The best mention on each page of each page that it does not link to."""
        meanings: dict[Phrase, tuple[float, str]] = {}
        for target, scores in self._scores.items():
            for phrase, score in scores.items():
                meanings[phrase] = max(meanings.get(phrase, (0, "")), (score, target))
        for source, sightings in self._sightings.items():
            linked = self._site.targets[source] | self._site.twins(source)
            best: dict[str, Mention] = {}
            for phrase in sorted(sightings.keys() - self._titles[source], key=meanings.__getitem__):
                score, target = meanings[phrase]
                if score >= min_score and linked.isdisjoint(self._site.twins(target)):
                    best[target] = Mention(source, target, score, sightings[phrase])
            yield from best.values()

    def best_mention(self, source: str, target: str) -> Mention | None:
        """The words on `source` that are likeliest to mean `target`, however unlikely."""
        on, to = map(self._site.canonical_of, (source, target))
        scores, sightings = self._scores.get(to, {}), self._sightings.get(on, {})
        phrases = (scores.keys() & sightings.keys()) - self._titles.get(on, set())
        found = [(scores[phrase], phrase) for phrase in phrases]
        score, phrase = max(found, default=(0, ()))
        return Mention(source, target, score, sightings[phrase]) if phrase else None

    @cached_property
    def _scores(self) -> dict[str, dict[Phrase, float]]:
        """For each page, the link probability of each phrase that names it."""
        title_uses = Counter(phrase for own in self._titles.values() for phrase in own)
        pages_with, targets = defaultdict(set), self._site.targets
        for page, sightings in self._sightings.items():
            for phrase in sightings:
                pages_with[phrase].add(page)
        for phrases in self._phrases.values():
            for phrase, linking in phrases.items():
                pages_with[phrase] |= linking

        def link_probability(target: str, phrase: Phrase, linking: set[str]) -> float:
            prior = 0.0
            if phrase in self._titles[target]:
                prior = TITLE_PRIORS.get(len(phrase), LONG_TITLE_PRIOR) / title_uses[phrase]
            # Authors link a page once, so a second mention without a link is no refusal.
            refusing = sum(target not in targets[page] for page in pages_with[phrase] - {target})
            if len(phrase) == 1 and _PLAIN_WORD.fullmatch(phrase[0]) and prior:
                refusing += PLAIN_WORD_DOUBT * max(0, refusing - 1)
            return (len(linking) + PRIOR_PAGES * prior) / (len(linking) + refusing + PRIOR_PAGES)

        return {
            target: {own: link_probability(target, own, pages) for own, pages in phrases.items()}
            for target, phrases in self._phrases.items()
        }

    @cached_property
    def _titles(self) -> dict[str, set[Phrase]]:
        """The phrases that each page's title, heading and address give."""

        def phrases(page: str, heading: str) -> set[Phrase]:
            titles = [_NUMBERING.sub("", t) for t in (self._site.titles.get(page, ""), heading)]
            short = [_SUBTITLE.split(title)[0] for title in titles]
            # Of an address, one word is too often a mere abbreviation.
            spelt = [words for words in [likely_title(page)] if " " in words]
            return set(filter(None, map(phrase_of, [*titles, *short, *spelt])))

        return {name: phrases(name, page.heading) for name, page in self._site.originals.items()}

    @cached_property
    def _phrases(self) -> dict[str, dict[Phrase, set[str]]]:
        """The phrases that name each page, each with the pages that link it in a sentence."""
        site = self._site
        phrases = {page: {own: set[str]() for own in names} for page, names in self._titles.items()}
        for source, paragraphs in self._paragraphs.items():
            in_sentences = links_in_sentences(paragraphs)
            for link in (link for link in site.links[source] if link.text in in_sentences):
                end = site.destination(link.address).end
                target = site.canonical_of(site.names[end.address] or "") if end else None
                if (
                    target not in phrases
                    or target == source
                    or not (phrase := phrase_of(link.text))
                ):
                    continue
                # An everyday word such as "options" meant this page only where it was linked.
                if phrase in self._titles[target] or not _PLAIN_WORD.fullmatch(link.text):
                    phrases[target].setdefault(phrase, set()).add(source)
        return phrases

    @cached_property
    def _sightings(self) -> dict[str, dict[Phrase, Sighting]]:
        """On each page, the first place where each phrase stands in running text."""
        finder = PhraseFinder(phrase for own in self._phrases.values() for phrase in own)
        return {page: finder.first_sightings(own) for page, own in self._paragraphs.items()}

    @cached_property
    def _paragraphs(self) -> dict[str, list[str]]:
        """Each page's own paragraphs, which are not its template's."""
        pages = self._site.originals
        repeats = Counter(text for page in pages.values() for text in set(page.paragraphs))
        return {
            name: [text for text in page.paragraphs if repeats[text] <= MAX_PARAGRAPH_REPEATS]
            for name, page in pages.items()
        }
