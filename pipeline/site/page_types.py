"""Learns page types from the addresses: /recipes/soup/print is of the type /recipes/*/print.

The pages of a type come from one template, so one edit changes them all. A page's *key* is what
the stars stand for. Pages of different types that share a key belong together, as a recipe and its
own print page do.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NO_TYPE = -1
MIN_TYPE_PAGES = 3
# Top-level names are mostly sections that have little in common, so it takes more to make a type.
TOP_LEVEL_WEIGHT = 0.1

_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"(?<=[/=])\d[\d_-]*+(?=[/?&]|\.[a-z]{3,4}$|$)")
_SEGMENT = re.compile(r"(?<=[/=])[^/?&=*]++(?=[/?&]|$)")
_EXTENSION = re.compile(r"(?<=.)\.[a-z]{3,4}$")
_NUMBERED_NAME = re.compile(r"[^/]*+/[^/?\d]++(\d++)")
Key = tuple[str, ...]
Typed = tuple[str, Key]  # a type's name, and what its stars stand for


class PageTypes(NamedTuple):
    """One way of sorting the pages into types."""

    names: list[str]
    of_page: NDArray[np.int32]  # an index into `names`, or NO_TYPE
    keys: NDArray[np.int32]  # for each page: a number that it shares with its own pages

    def pages_of(self, name: str) -> NDArray[np.int64]:
        return np.flatnonzero(self.of_page == self.names.index(name))


def learn_page_types(pages: list[str], is_group: NDArray[np.bool_]) -> list[PageTypes]:
    """The narrow types, such as /shop/pots/*, and then the broad ones, such as /shop/*/*.

    A page that stands for a `group` of the user's is a narrow type by itself.
    """
    plain = [page for page in pages if "*" not in page]
    narrow = _best_types(plain, [list(_narrow_options(page)) for page in plain])
    names = sorted({name for name, _ in narrow.values()})
    widened = _best_types(names, [list(_broad_options(name)) for name in names])
    broad = {
        page: (widened[name][0], widened[name][1] + key)
        for page, (name, key) in narrow.items()
        if name in widened
    }
    # In a small section, too few pages may have had their subpage visited for a narrow type.
    for page in plain:
        parent, _, last = page.rpartition("/")
        if parent in broad and page not in narrow:
            broad[page] = (f"{broad[parent][0]}/{last}", broad[parent][1])
    narrow |= {pages[page]: (pages[page], (pages[page],)) for page in np.flatnonzero(is_group)}
    return [_numbered(pages, typed) for typed in (narrow, broad) if typed]


class _Option(NamedTuple):
    """A type that an address could have, if `value` is the part of it that varies."""

    name: str
    key: Key
    value: str
    weight: float = 1


def _narrow_options(page: str) -> Iterator[_Option]:
    """Numbers and dates always vary. Besides them, one segment may."""
    has_digit = _DIGIT.search(page)
    numbers = tuple(_NUMBER.findall(page)) if has_digit else ()
    shape = _NUMBER.sub("*", page) if numbers else page
    if numbers:
        yield _Option(shape, numbers, "/".join(numbers))
    elif has_digit and (found := _NUMBERED_NAME.match(page)):  # as in /product-12.html
        yield _Option(f"{page[: found.start(1)]}*{page[found.end() :]}", (found[1],), found[1])
    top = shape.find("/") + 1
    for segment in _SEGMENT.finditer(shape):
        name, value = _with_star(shape, segment)
        weight = TOP_LEVEL_WEIGHT if segment.start() == top else 1
        yield _Option(name, (*numbers, value), value, weight)


def _broad_options(narrow: str) -> Iterator[_Option]:
    """One of the folders between the top one and the first star may vary."""
    top, star = narrow.find("/") + 1, narrow.find("*")
    for segment in _SEGMENT.finditer(narrow):
        if top < segment.start() < star:
            name, value = _with_star(narrow, segment)
            yield _Option(name, (value,), value)


def _with_star(address: str, segment: re.Match[str]) -> tuple[str, str]:
    """The address with a star for the segment and for its repeats, as in /*/mission-*.html."""
    value = _EXTENSION.sub("", segment[0]) if "." in segment[0] else segment[0]
    rest = address[segment.start() + len(value) :]
    if value in rest:
        rest = re.sub(rf"(?<![^\W_]|\.){re.escape(value)}(?![^\W_])", "*", rest)
    return f"{address[: segment.start()]}*{rest}", value


def _best_types(addresses: list[str], options: Sequence[list[_Option]]) -> dict[str, Typed]:
    """Give each address the type in which its varying part takes most values, if enough."""
    distinct = {(option.name, option.value) for own in options for option in own}
    values = Counter(name for name, _ in distinct)
    best = {}
    for address, own in zip(addresses, options, strict=True):
        scores = [values[option.name] * option.weight for option in own]
        if scores and max(scores) >= MIN_TYPE_PAGES:
            best[address] = own[scores.index(max(scores))][:2]
    sizes = Counter(name for name, _ in best.values())
    return {address: typed for address, typed in best.items() if sizes[typed[0]] >= MIN_TYPE_PAGES}


def _numbered(pages: list[str], typed: dict[str, Typed]) -> PageTypes:
    names = sorted({name for name, _ in typed.values()})
    numbers = {name: number for number, name in enumerate(names)}
    keys: dict[Key, int] = {}
    rows = [
        (numbers[found[0]], keys.setdefault(found[1], len(keys))) if found else (NO_TYPE, NO_TYPE)
        for found in map(typed.get, pages)
    ]
    return PageTypes(names, *np.array(rows, np.int32).T.copy())
