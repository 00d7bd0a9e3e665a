"""`NewLink`: one edit to the site, be it a link on one page or on every page of a type."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.site.editions import Editions
from pipeline.site.model import SiteModel
from pipeline.site.page_pairs import Link, PairKeys, pair_keys
from pipeline.site.page_types import PageTypes
from pipeline.store import vocabulary


class NewLink(NamedTuple):
    """A link from each page in `sources` to the page at the same place in `targets`."""

    name: Link  # its source and target as users see them: pages, or page types
    kind: str  # a word of `vocabulary`
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    types: PageTypes | None = None  # for a template link: the types among which it was found
    editions: Editions | None = None  # if it leads to the latest page, which `targets` then holds
    span: int = 0  # the most clicks that it replaces, if that is more than the lookahead
    linked_pages: int = 0  # the pages of its type that have it already

    @property
    def keys(self) -> PairKeys:
        return pair_keys(self.sources, self.targets)

    def on_pages(self, kept: NDArray[np.bool_]) -> "NewLink":
        return self._replace(sources=self.sources[kept], targets=self.targets[kept])


def single_link(
    pages: list[str], source: int, target: int, kind: str = vocabulary.SHORTCUT
) -> NewLink:
    return NewLink((pages[source], pages[target]), kind, *np.array([[source], [target]], np.int64))


def link_named(site: SiteModel, name: Link, kind: str) -> NewLink | None:
    """The link of this name and kind, or None if the site has no such pages or types.

    A template link is on every page that could have it, whether or not it does.
    """
    source, target = name
    is_template = kind in vocabulary.TEMPLATE_KINDS
    levels = [types for types in site.types if is_template and source in types.names]
    if levels:
        sources = levels[0].pages_of(source)
    elif source in site.ids:
        sources = np.array([site.ids[source]])
    else:
        return None
    types = next(iter(levels or site.types), None) if is_template else None
    editions = site.editions.get(target) if kind == vocabulary.LATEST_PAGE else None
    if editions:
        targets = np.full(len(sources), editions.pages[-1])
    elif kind in (vocabulary.OWN_PAGE, vocabulary.ODD_ONE_OUT) and types and target in types.names:
        page_by_key = np.full(len(types.keys), -1)
        page_by_key[types.keys[types.pages_of(target)]] = types.pages_of(target)
        targets = page_by_key[types.keys[sources]]
    elif target in site.ids:
        targets = np.full(len(sources), site.ids[target])
    else:
        return None
    link = NewLink(name, kind, sources, targets, types, editions)
    return link.on_pages((targets >= 0) & (targets != sources))
