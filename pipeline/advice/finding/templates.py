"""Shortlists template links, by counting detours from page types."""

from collections.abc import Iterator

import numpy as np

from pipeline.advice.finding.shortlist import promise, shortlist_size
from pipeline.advice.navigation.links import NewLink, link_named
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import Indexes, group_steps
from pipeline.advice.navigation.subpaths import PairCounts
from pipeline.advice.parameters import MIN_SPREAD, TEMPLATE_VIEWS, USUAL_SHARE
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import Link, contains, count_keys, counts_of, pair_keys, split_keys
from pipeline.site.page_types import MIN_TYPE_PAGES, NO_TYPE, PageTypes
from pipeline.store.vocabulary import LATEST_PAGE, OWN_PAGE, SAME_PAGE

Count = tuple[str, list[str], list[str], PairCounts]


def shortlist_template_links(
    navigation: Navigation, settings: AdviceSettings
) -> tuple[list[NewLink], int]:
    """The most promising template links, and how many pairs were looked at."""
    room = shortlist_size(settings)
    ranked: list[tuple[int, Link, str]] = []
    hypotheses = 0
    for types in navigation.site.types:
        for kind, sources, targets, pairs in _counts(navigation, types, settings.min_visitors):
            scores = promise(pairs, settings)
            if kind == SAME_PAGE:
                scores *= navigation.site.restrictions.may_link_to[pairs.targets]
                scores *= _linked_pages(navigation, types, pairs) <= USUAL_SHARE * pairs.passing
            hypotheses += pairs.seen
            for pair in np.argsort(-scores, kind="stable")[:room]:
                name = (sources[pairs.sources[pair]], targets[pairs.targets[pair]])
                if scores[pair] and name not in navigation.dismissed:
                    ranked.append((-int(scores[pair]), name, kind))
    found: dict[Link, NewLink] = {}
    views = 0
    # Chance seldom leads to a page's own page or to the latest, so those are looked at first.
    for _, name, kind in sorted(ranked, key=lambda row: (row[2] == SAME_PAGE, row))[:room]:
        link = link_named(navigation.site, name, kind)
        if not link or name in found:
            continue
        if _suits_its_type(navigation, link := where_missing(navigation, link)):
            found[name] = link
            views += navigation.view_counts[link.sources].sum()
            if views > TEMPLATE_VIEWS and len(found) >= settings.max_links // 2:
                break
    return list(found.values()), hypotheses


def _counts(navigation: Navigation, types: PageTypes, minimum: int) -> Iterator[Count]:
    """Count the pairs of each kind. Yields the kind, the names of both ends, and the counts."""
    pages, names = navigation.routes.pages, navigation.sessions.pages
    step_types = types.of_page[pages]
    by_type = group_steps(step_types, len(types.names))
    yield SAME_PAGE, types.names, names, navigation.count_pairs(minimum, by_type)
    if np.bincount(types.keys[types.keys != NO_TYPE]).max() > 1:
        counted = navigation.count_pairs(minimum, by_type, step_types, types.keys[pages])
        yield OWN_PAGE, types.names, types.names, counted
    if dated := navigation.site.editions.keys() & set(types.names):
        latest = np.full_like(pages, NO_TYPE)
        for number in map(types.names.index, dated):
            steps = by_type[1][by_type[0][number] : by_type[0][number + 1]]
            editions = navigation.site.editions[types.names[number]]
            latest[steps[pages[steps] == editions.latest_at(navigation.times_of(steps))]] = number
        for sources, grouped in ((types.names, by_type), (names, None)):
            counted = navigation.count_pairs(minimum, grouped, latest)
            yield LATEST_PAGE, sources, types.names, counted


def _linked_pages(navigation: Navigation, types: PageTypes, pairs: PairCounts) -> Indexes:
    """For each pair of a type and a page: how many pages of the type link to that page."""
    sources, targets = split_keys(navigation.existing)
    linked = count_keys(pair_keys(types.of_page[sources], targets))
    return counts_of(*linked, pair_keys(pairs.sources, pairs.targets))


def where_missing(navigation: Navigation, link: NewLink) -> NewLink:
    """The template link on just those pages that lack it and may get it."""
    has_link = contains(navigation.existing, link.keys)
    if link.editions:  # A link to the latest page has been clicked under other names too.
        for page in link.editions.pages[-MIN_TYPE_PAGES:]:
            has_link |= contains(navigation.existing, pair_keys(link.sources, page))
    link = link._replace(linked_pages=int(has_link.sum()))
    return link.on_pages(navigation.may_add(link.sources, link.targets) & ~has_link)


def _suits_its_type(navigation: Navigation, link: NewLink) -> bool:
    """Whether the link is missing from the template, and wanted on its pages in general.

    A link that is in the template is clicked on some pages, and just not seen on the others.
    And what one busy page needs is no reason to change all the others.
    """
    if not link.types or not len(link.sources):
        return False
    starts = navigation.detours_of(link).starts
    detours = np.bincount(navigation.routes.pages[starts], minlength=len(navigation.view_counts))
    detours, views = detours[link.sources], navigation.view_counts[link.sources]
    if navigation.site.is_declared[link.sources].all():
        most_linked = len(link.sources) / USUAL_SHARE  # Beyond that, they are odd ones out.
    else:
        most_linked = USUAL_SHARE * np.count_nonzero(detours)
    if not len(starts) or link.linked_pages > most_linked:
        return False
    if link.name[0] in navigation.site.ids:  # One page, or a `group`, whose pages are not known.
        return True
    if np.count_nonzero(detours) < MIN_TYPE_PAGES:
        return False
    parts = [(detours, views)]
    if link.types is not navigation.site.types[0]:
        sections = navigation.site.types[0].of_page[link.sources] + 1
        parts.append((np.bincount(sections, detours), np.bincount(sections, views)))
    return all(_spread(*part) >= MIN_SPREAD for part in parts)


def _spread(detours: Indexes, views: Indexes) -> float:
    """How evenly the detours are spread over some pages: near 1 if in proportion to their views.

    Each page scores its detours as a share of its due, and at most 1.
    """
    due = views * detours.sum() / views.sum()
    return float(np.minimum(detours / np.maximum(due, 1), 1).sum() / np.minimum(due, 1).sum())
