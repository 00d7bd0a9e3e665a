"""Odd ones out: the few pages of a type that lack a link which all the others have."""

import numpy as np

import miners
from miners import GraphSet
from pipeline.advice.chance import Trial
from pipeline.advice.finding.candidate import Candidate, MinedPattern
from pipeline.advice.finding.detours import clicks_without_habits
from pipeline.advice.finding.single_graph import graph_of_links
from pipeline.advice.finding.templates import where_missing
from pipeline.advice.finding.this_thread import THIS_THREAD
from pipeline.advice.navigation.links import NewLink, link_named
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.parameters import CHANCE_FACTOR, FALSE_DISCOVERY_RATE, USUAL_SHARE
from pipeline.mining.stage import MAX_MOTIF_PAGES
from pipeline.site.page_pairs import Link, contains, split_keys
from pipeline.site.page_types import MIN_TYPE_PAGES, NO_TYPE, PageTypes
from pipeline.store.vocabulary import ODD_ONE_OUT


def odd_candidates(navigation: Navigation) -> list[Candidate]:
    """For each link in GREW's motifs of the site graph, the pages that are the exception."""
    motifs: dict[Link, MinedPattern] = {}
    for types in navigation.site.types:
        graph = _own_links(navigation, types)
        if len(graph.edge_labels) < MIN_TYPE_PAGES:
            continue
        # The largest come first, so each link is left with its smallest motif.
        for motif in miners.grew(
            graph, MIN_TYPE_PAGES, max_vertices=MAX_MOTIF_PAGES, workers=THIS_THREAD
        ):
            found = MinedPattern.of("grew", motif)
            motifs |= {(found.nodes[u], found.nodes[v]): found for u, v, _ in found.edges}
    links = ((link_named(navigation.site, name, ODD_ONE_OUT), motifs[name]) for name in motifs)
    candidates = (_odd_pages(navigation, link, motif) for link, motif in links if link)
    return [one for one in candidates if one and one.link.name not in navigation.dismissed]


def _own_links(navigation: Navigation, types: PageTypes) -> GraphSet:
    """The site graph, labelled by type, with just the links between pages that belong together."""
    sources, targets = split_keys(navigation.existing)
    is_own = (types.keys[sources] == types.keys[targets]) & (sources != targets)
    is_own &= types.keys[sources] != NO_TYPE
    pages, ends = np.unique([sources[is_own], targets[is_own]], return_inverse=True)
    ends = ends.reshape(2, -1).astype(np.int32)
    return graph_of_links(types.of_page[pages], types.names, ends[0], ends[1])


def _odd_pages(navigation: Navigation, link: NewLink, motif: MinedPattern) -> Candidate | None:
    """The link on the pages that surely lack it, if it is unusual for a page to.

    The user's files may say that a page lacks it. Otherwise the page must have had so many views
    that, with the link, the lack of any click would be more than chance.
    """
    odd, views = where_missing(navigation, link), navigation.view_counts
    if not len(odd.sources):
        return None
    clicks = np.count_nonzero(contains(np.sort(link.keys), navigation.clicks.keys))
    rate = min(1.0, clicks / max(views[link.sources].sum(), 1))
    # If every page had the link, this is how likely each would be to show it.
    would_show = np.maximum(navigation.site.is_declared, 1 - (1 - rate) ** views)[link.sources]
    unclicked = (1 - rate / CHANCE_FACTOR) ** views[odd.sources] * len(link.sources)
    p_values = np.where(navigation.site.is_declared[odd.sources], 0, unclicked)
    odd = odd.on_pages(is_sure := p_values <= FALSE_DISCOVERY_RATE)
    enough = (1 - USUAL_SHARE) * max(would_show.sum(), odd.linked_pages + len(odd.sources))
    if not len(odd.sources) or odd.linked_pages < enough:
        return None
    trial = Trial(0, 0, float(p_values[is_sure].max()))
    detours, uses = navigation.detours_of(odd), rate * views[odd.sources].sum()
    worth = clicks_without_habits(navigation.routes, detours)
    return Candidate(odd, [motif], detours, trial, uses=uses, worth=worth)
