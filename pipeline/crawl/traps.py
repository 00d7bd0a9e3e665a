"""Finds the parts of a site that never end, such as calendars and facets.

They have one thing in common: page after page says nothing new. So the links on such a *barren*
page are followed only within a budget, while those on other pages go on.
"""

import re
from collections import Counter
from itertools import pairwise

from pipeline.crawl.model import TAKEN_START, CrawledPage

MIN_NEW_WORDS = 12
MAX_BARREN_RUN = 20  # barren pages, each found on the one before
# For each section of the site. Addresses with a query or a date are the likeliest to be made up.
MADE_UP_BUDGET, OTHER_BUDGET = 40, 500
# Facets combine their parameters freely, whereas a site that names pages by query has a few forms.
MAX_PARAMETER_LISTS = 50
_VALUES = re.compile(r"=[^&]*")
_NUMBERS = re.compile(r"\d+")
_WORD = re.compile(r"[\u2e80-\ud7ff]|[^\W\d]+")  # Chinese has no spaces between words.
_DATED = re.compile(r"(?<!\d)(?:19|20)\d\d(?:[/_-]?\d\d?){1,2}/?$")
_PAGING = re.compile(r"(?:/page[/-]?|[?&](?:paged?|pg|start|offset)=)\d+")
_LATER_PAGE = re.compile(rf"^[^?]*{_PAGING.pattern}(?:/|\.html?)?$")


class TrapDetector:
    def __init__(self) -> None:
        self._seen: set[int] = set()
        self._parameter_lists: dict[str, set[str]] = {}
        self._spent: Counter[tuple[str, bool]] = Counter()

    def is_barren(self, page: CrawledPage) -> bool:
        """Whether the page adds hardly a paragraph, numbers aside, nor entries to a list."""
        new_words = 0
        for paragraph in page.paragraphs:
            if self._is_new(_NUMBERS.sub("", paragraph)) and new_words < MIN_NEW_WORDS:
                words = _WORD.findall(paragraph[:300])
                # A facet's links and headings put the same few words in ever new orders.
                is_label = paragraph.startswith(TAKEN_START)
                new_words += sum(map(self._is_new, pairwise(words))) if is_label else len(words)
        return new_words < MIN_NEW_WORDS and not self._lists_more(page)

    def _lists_more(self, page: CrawledPage) -> bool:
        """Whether this later page of a list has new entries, however alike they read."""
        if not _LATER_PAGE.search(page.address):
            return False
        entries = (to for to, *_ in page.links if not (_PAGING.search(to) or _DATED.search(to)))
        return sum(self._is_new((entry,)) for entry in entries) > 1

    def allows(self, address: str, barren_run: int) -> bool:
        """Whether to fetch an address that was found at the end of so many barren pages."""
        if _LATER_PAGE.search(address):  # It may be all that links to its entries.
            return barren_run <= MAX_BARREN_RUN
        path, _, query = address.partition("?")
        if query:
            lists = self._parameter_lists.setdefault(path, set())
            if len(lists) < MAX_PARAMETER_LISTS:
                lists.add(_VALUES.sub("", query))
            if _VALUES.sub("", query) not in lists:
                return False
        if not barren_run:
            return True
        is_made_up = bool(query or _DATED.search(address))
        section = _NUMBERS.sub("", re.split("[/?]", address)[1]), is_made_up
        self._spent[section] += 1
        budget = MADE_UP_BUDGET if is_made_up else OTHER_BUDGET
        return barren_run <= MAX_BARREN_RUN and self._spent[section] <= budget

    def _is_new(self, text: object) -> bool:
        is_new = hash(text) not in self._seen
        self._seen.add(hash(text))
        return is_new
