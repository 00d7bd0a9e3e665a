"""Related pages: read together more than chance explains, with no link or usual route between."""

from collections import Counter

import numpy as np

import miners
from miners import GraphSet
from pipeline.advice.chance import NullModel, try_link
from pipeline.advice.finding.candidate import Candidate, MinedPattern
from pipeline.advice.finding.shortlist import best_pairs
from pipeline.advice.finding.this_thread import THIS_THREAD
from pipeline.advice.navigation.links import single_link
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import ELSEWHERE, END, Routes, StepMask
from pipeline.advice.navigation.subpaths import Subpaths, reach_of
from pipeline.advice.parameters import CHANCE_FACTOR, LONGEST_WAY
from pipeline.settings.advice import AdviceSettings
from pipeline.site.page_pairs import contains, count_keys, pair_keys, split_keys
from pipeline.store import vocabulary

SAMPLED_WAYS = 200


def related_candidates(navigation: Navigation, settings: AdviceSettings) -> list[Candidate]:
    """A link for each of AGM's rules "who reads this page also reads that one"."""
    routes, pages = navigation.routes, navigation.sessions.pages
    may_skip = navigation.site.restrictions.may_skip[routes.pages]
    is_read = may_skip & ~routes.is_quick if routes.shows_reading() else may_skip
    groups = miners.agm(
        _pages_read(navigation, is_read), settings.min_visitors, max_vertices=2, workers=THIS_THREAD
    )
    rules = miners.association_rules(groups, min_confidence=0, min_lift=CHANCE_FACTOR)
    columns, table = rules.columns(), groups._table
    first_page = table.vertex_labels[table.vertex_offsets[:-1]]
    sources, targets = first_page[columns["body_index"]], first_page[columns["head_index"]]
    is_open = navigation.may_add(sources, targets)
    is_open &= ~contains(navigation.existing, pair_keys(targets, sources))

    goes_on = routes.left_by != END
    reach = reach_of(goes_on, goes_on & may_skip)
    # Those who come back from a search engine are compared with all who arrive from outside.
    is_entry = np.roll(np.isin(routes.left_by, (END, ELSEWHERE)), 1)
    places = np.where(is_entry, np.int32(len(pages)), routes.pages)
    null_model = NullModel(routes, places, reach, LONGEST_WAY)
    candidates = []
    for rule in best_pairs(sources, columns["support"] * is_open, settings).tolist():
        link = single_link(pages, sources[rule], targets[rule], vocabulary.RELATED)
        ways = navigation.ways_of(link, reach, LONGEST_WAY, shortest=1)
        # What a shortcut could replace is a detour, and does not count here.
        longest_detour = np.minimum(navigation.without_reading[ways.starts], navigation.lookahead)
        are_read = is_read[ways.starts] & is_read[ways.starts + ways.lengths]
        ways = ways.where(are_read & (ways.lengths > longest_detour))
        is_frequent = routes.count_visitors(ways.starts) >= settings.min_visitors
        if not is_frequent or _has_usual_stop(routes, ways, is_read):
            continue
        views = routes.views_of(sources[rule])
        starts = views[is_read[views] & goes_on[views]].astype(np.int64)
        chances = null_model.chances(starts, link.targets.repeat(len(starts)))
        trial = try_link(routes, starts, contains(ways.starts, starts), chances)
        patterns = [MinedPattern.of("agm", rules[rule].pattern)]
        detours, uses = navigation.detours_of(link), routes.count_visitors(ways.starts)
        candidates.append(Candidate(link, patterns, detours, trial, ways, uses))
    # Of two pairs that the same visitors read, the nearer one is preferred.
    return sorted(candidates, key=lambda one: one.evidence.lengths.mean())


def _pages_read(navigation: Navigation, is_read: StepMask) -> GraphSet:
    """For each session, a graph without edges of the pages that were read."""
    routes = navigation.routes
    read = count_keys(pair_keys(routes.route_of[is_read], routes.pages[is_read]))[0]
    sessions, pages = split_keys(read)
    none = np.zeros(0, dtype=np.int32)
    return GraphSet(
        directed=True,
        vertex_offsets=np.searchsorted(sessions, np.arange(len(routes.offsets))),
        vertex_labels=pages.astype(np.int32),
        edge_offsets=np.zeros_like(routes.offsets),
        edge_sources=none,
        edge_targets=none,
        edge_labels=none,
        weights=np.ones(len(routes.session_ids), np.int64),
        vertex_label_names=navigation.sessions.pages,
        edge_label_names=(),
    )


def _has_usual_stop(routes: Routes, ways: Subpaths, is_read: StepMask) -> bool:
    """Whether half of the ways or more read the same page between their ends.

    The pages between are then what visitors came for, as in a tutorial.
    """
    stride = len(ways.starts) // SAMPLED_WAYS + 1
    starts, lengths = ways.starts[::stride], ways.lengths[::stride]
    stops: Counter[int] = Counter()
    for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
        between = slice(start + 1, start + length)
        stops.update(set(routes.pages[between][is_read[between]].tolist()))
    return 2 * max(stops.values(), default=0) >= len(starts)
