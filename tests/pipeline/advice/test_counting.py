"""The compiled counts against plain ones, on random sessions."""

import random
from collections import Counter, defaultdict
from itertools import pairwise
from math import comb

import numpy as np
import pytest

from benchmarks.advice_scoring import clicks_saved, direct_steps
from pipeline.advice import chance
from pipeline.advice.finding.detours import detour_model
from pipeline.advice.finding.routes import mine_routes
from pipeline.advice.navigation import subpaths
from pipeline.advice.navigation.links import single_link
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.navigation.routes import END
from pipeline.advice.navigation.savings import SavingsCounter
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.settings.combined import Settings
from pipeline.site.model import learn_site
from tests.pipeline.advice.support import Visit, make_sessions, random_walks


def random_navigation(seed):
    rng = random.Random(seed)
    walks = [
        Visit(" ".join(page + rng.choice(["", "", "*"]) for page in walk.route.split()), n % 40)
        for n, walk in enumerate(random_walks(150, seed=seed, pages=12, links=3))
    ]
    sessions, settings = make_sessions(walks), Settings()
    evidence = SiteEvidence(namer=PageNamer(settings.sessions))
    site, _ = learn_site(sessions, evidence, [], settings, Reporter())
    paths = [walk.route.replace("*", "").split() for walk in walks]
    return walks, paths, sessions.pages, Navigation(sessions, site, 5, 2)


@pytest.mark.parametrize("seed", range(4))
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
    found = navigation.missing_pairs.where(navigation.missing_pairs.passing > 1)
    links = [(pages[u], pages[v]) for u, v in zip(found.sources, found.targets, strict=True)]
    assert len(expected) > 3
    assert dict(zip(links, found.passing.tolist(), strict=True)) == expected


@pytest.mark.parametrize("seed", range(4))
def test_savings_are_steps_less_the_shortest_route(seed):
    _, paths, pages, navigation = random_navigation(seed)
    goes_on = navigation.routes.left_by != END
    reach = subpaths.reach_of(goes_on, goes_on)
    savings, links, total = SavingsCounter(navigation.routes), set(), 0
    pairs = [(u, v) for u in range(len(pages)) for v in range(len(pages)) if u != v]
    for source, target in random.Random(seed).sample(pairs, 25):
        found = navigation.ways_of(single_link(pages, source, target), reach, 5)
        total += savings.add(found).total
        links.add((pages[source], pages[target]))
        assert total == clicks_saved(paths, links)
    assert total > 0


def test_the_null_model_gives_the_share_of_a_pages_views_that_lead_to_the_target():
    _, _, pages, navigation = random_navigation(0)
    steps, skippable = navigation.routes.pages.tolist(), navigation.skippable

    def leads_to(step, target, clicks=4):
        if steps[step] == target:
            return True
        return clicks and skippable[step] and leads_to(step + 1, target, clicks - 1)

    starts = np.flatnonzero(navigation.goes_on)
    wanted = np.random.default_rng(0).integers(len(pages), size=len(starts))
    expected = [
        np.mean([leads_to(view, target) for view in navigation.routes.views_of(steps[start + 1])])
        for start, target in zip(starts, wanted, strict=True)
    ]
    assert detour_model(navigation, 5).chances(starts, wanted) == pytest.approx(expected)
    assert 0.1 < np.mean(expected) < 0.9


def test_mined_routes_have_the_support_of_their_ways_and_miss_no_usual_first_step():
    _, _, pages, navigation = random_navigation(1)
    routes, pairs = navigation.routes, navigation.missing_pairs
    links = [single_link(pages, *pair) for pair in zip(pairs.sources, pairs.targets, strict=True)]
    ways = [navigation.ways_of(link, navigation.at_any_pace, 3) for link in links]
    links, ways = zip(
        *[both for both in zip(links, ways, strict=True) if len(both[1].starts) > 1], strict=True
    )
    assert len(links) > 10
    for own, mined in zip(ways, mine_routes(navigation, links, ways, 2), strict=True):
        walks = [
            [pages[page] for page in routes.pages[start : start + length + 1]]
            for start, length in zip(*own, strict=True)
        ]
        graphs = [
            {*((u, v, "direct") for u, v in pairwise(walk)), (walk[0], walk[-1], "virtual")}
            for walk in walks
        ]
        found = []
        for (_, support, nodes, edges), _ in mined:
            found.append({(nodes[u], nodes[v], label) for u, v, label in edges})
            assert support == sum(found[-1] <= graph for graph in graphs)
        for second, count in Counter(walk[1] for walk in walks).items():
            if count >= max(2, len(walks) / 2):
                assert any((walks[0][0], second, "direct") in pattern for pattern in found)


@pytest.mark.parametrize(("count", "trials", "share"), [(9, 10, 0.5), (12, 300, 0.01), (6, 6, 0.6)])
def test_the_p_value_is_a_close_bound_on_the_binomial_tail(count, trials, share):
    terms = (
        comb(trials, k) * share**k * (1 - share) ** (trials - k) for k in range(count, trials + 1)
    )
    assert 0.999 <= chance.binomial_tail(count, trials, share) / sum(terms) < 10


def test_discoveries_step_up_to_the_last_p_value_that_passes():
    assert chance.discoveries([0.014, 0.2, 0.012, 0.001], 10) == [True, False, True, True]
    assert chance.discoveries([0.014, 0.2, 0.012, 0.001], 20) == [False, False, False, True]
