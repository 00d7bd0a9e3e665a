"""Says where a new link goes and what it reads, and finds the mentions that could be links."""

from collections.abc import Iterator
from typing import NamedTuple

from pipeline.fixes.facts import SiteFacts
from pipeline.fixes.model import Fix
from pipeline.site.link_html import likely_title, link_html
from pipeline.store import vocabulary


class Placement(NamedTuple):
    """The columns of the same names in `recommendations`. The crawl gives all but two."""

    title: str | None = None
    address: str | None = None
    html: str | None = None
    quote: str | None = None
    words: str | None = None


def place_link(source: str | None, target: str, facts: SiteFacts) -> Placement:
    address = facts.address_of(target)
    title = facts.crawled.titles.get(target) if facts.crawled and "*" not in target else None
    mention = facts.mentions.best_mention(source, target) if facts.mentions and source else None
    words, quote = mention.place.words_and_sentence() if mention else (None, None)
    return Placement(
        title, address, link_html(address, title or likely_title(target)), quote, words
    )


def unlinked_mentions(facts: SiteFacts) -> Iterator[Fix]:
    """The mentions on the busiest pages first. Nobody is known to have missed their links."""
    if not facts.mentions or not facts.crawled or facts.is_scripted:
        return
    pages = facts.crawled.pages
    found = sorted(
        facts.mentions.unlinked_mentions(),
        key=lambda one: (-facts.visitors_of(one.source), -one.score, one.source, one.target),
    )
    for source, target, *_ in found:
        is_fit = pages[target].is_readable and pages[target].is_indexable
        if is_fit and (source, target) not in facts.clicks and facts.may_link(source, target):
            fix = Fix(
                vocabulary.MENTION, target, 0, vocabulary.TEXT, source, is_for_page_alone=True
            )
            yield fix._replace(pages=(source,), page_count=1)
