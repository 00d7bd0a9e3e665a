"""The compiled counts against plain ones, on random sessions."""

import random
from collections import defaultdict

import numpy as np
import pytest
from pipeline.advice.choosing.null_model import NOWHERE, expected_arrivals

from benchmarks.advice_scoring import clicks_saved, direct_steps
from pipeline.advice.navigation import subpaths
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import END
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.settings.combined import Settings
from pipeline.site.model import learn_site
from pipeline.site.page_pairs import pair_keys, split_keys
from tests.pipeline.advice.support import Visit, make_sessions, random_walks


def random_navigation(seed):
    rng = random.Random(seed)
    walks = [
        Visit(" ".join(page + rng.choice(["", "", "*"]) for page in walk.route.split()), n % 40)
        for n, walk in enumerate(random_walks(150, seed=seed, pages=12, links=3))
    ]
    sessions, settings = make_sessions(walks), Settings()
    evidence = SiteEvidence(namer=PageNamer(settings.sessions))
    site, _ = learn_site(sessions, evidence, settings, Reporter())
    paths = [walk.route.replace("*", "").split() for walk in walks]
    return walks, paths, sessions.pages, Navigation(sessions, site, settings.mining.lookahead)


@pytest.mark.parametrize("seed", range(8))
def test_pairs_are_counted_by_distinct_visitors_who_passed_through(seed, monkeypatch):
    monkeypatch.setattr(subpaths, "INITIAL_CAPACITY", 3)
    walks, paths, pages, navigation = random_navigation(seed)
    visitors = defaultdict(set)
    for walk, path in zip(walks, paths, strict=True):
        for start in range(len(path)):
            for end in range(start + 2, min(start + 6, len(path))):
                if walk.route.split()[end - 1].endswith("*") or path[end] == path[end - 2]:
                    break
                visitors[path[start], path[end]].add(walk.visitor)
    taken = direct_steps(paths) | {(page, page) for page in pages}
    expected = {link: len(by) for link, by in visitors.items() if len(by) > 1 and link not in taken}
    found = subpaths.count_pairs(navigation.routes, navigation.detours, navigation.addable, 2)
    links = [(pages[u], pages[v]) for u, v in zip(*split_keys(found.keys), strict=True)]
    assert len(expected) > 3
    assert dict(zip(links, found.visitors.tolist(), strict=True)) == expected


@pytest.mark.parametrize("seed", range(8))
def test_savings_are_steps_less_the_shortest_route(seed):
    _, paths, pages, navigation = random_navigation(seed)
    goes_on = navigation.routes.left_by != END
    bounds = subpaths.detour_bounds(goes_on, goes_on, 5)
    savings, links, total = SavingsCounter(navigation.routes), set(), 0
    pairs = [(u, v) for u in range(len(pages)) for v in range(len(pages)) if u != v]
    for source, target in random.Random(seed).sample(pairs, 25):
        found = subpaths.find_subpaths(navigation.routes, bounds, source, target)
        total += savings.add(found).total
        links.add((pages[source], pages[target]))
        assert total == clicks_saved(paths, links)
    assert total > 0


def test_walkers_arrive_as_often_as_the_chain_of_clicks_predicts():
    _, _, pages, navigation = random_navigation(0)
    routes, size = navigation.routes, len(pages)
    next_pages = np.where(navigation.goes_on, np.roll(routes.pages, -1), np.int32(NOWHERE))
    views = np.diff(routes.view_offsets)

    def moves(among):
        counts = np.zeros((size, size))
        np.add.at(counts, (routes.pages[among], next_pages[among]), 1)
        return counts / views[:, None]

    keys = pair_keys(0, np.arange(1, size))
    found = expected_arrivals(routes, keys, next_pages, navigation.skippable, 4)
    for estimates, may_pass in zip(found, (True, routes.is_quick), strict=True):
        for target in range(1, size):
            where, arrived = moves(navigation.goes_on)[0], 0
            for _ in range(4):
                arrived, where[target] = arrived + where[target], 0
                where = where @ moves(navigation.skippable & may_pass)
            assert estimates[target - 1] / views[0] == pytest.approx(arrived, abs=0.04)
