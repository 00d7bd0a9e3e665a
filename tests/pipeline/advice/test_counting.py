"""The compiled counts against plain ones, on random sessions."""

import random
from collections import defaultdict

import numpy as np
import pytest

from benchmarks.advice_scoring import clicks_saved, direct_steps
from pipeline.advice import detours
from pipeline.advice.chance import NOWHERE, expected_spans
from pipeline.advice.routes import END, reach
from pipeline.advice.savings import Savings
from pipeline.advice.traffic import study_traffic
from pipeline.sessions.model import SiteEvidence
from pipeline.sessions.pages import PageNamer
from pipeline.settings.combined import Settings
from pipeline.site.model import learn_site
from pipeline.site.page_pairs import pair_keys, split_keys
from tests.pipeline.advice.support import Visit, aimless, make_sessions


def studied(seed):
    rng = random.Random(seed)
    walks = [
        Visit(" ".join(page + rng.choice(["", "", "*"]) for page in walk.route.split()), n % 40)
        for n, walk in enumerate(aimless(150, seed=seed, pages=12, links=3))
    ]
    sessions, settings = make_sessions(walks), Settings()
    site, _ = learn_site(sessions, SiteEvidence(namer=PageNamer(settings.sessions)), [], settings)
    paths = [walk.route.replace("*", "").split() for walk in walks]
    return walks, paths, sessions.pages, study_traffic(sessions, site, settings)


@pytest.mark.parametrize("seed", range(8))
def test_the_tally_counts_distinct_visitors_who_passed_through(seed, monkeypatch):
    monkeypatch.setattr(detours, "FIRST_ROOM", 3)
    walks, paths, pages, traffic = studied(seed)
    visitors = defaultdict(set)
    for walk, path in zip(walks, paths, strict=True):
        for start in range(len(path)):
            for end in range(start + 2, min(start + 6, len(path))):
                if walk.route.split()[end - 1].endswith("*") or path[end] == path[end - 2]:
                    break
                visitors[path[start], path[end]].add(walk.visitor)
    taken = direct_steps(paths) | {(page, page) for page in pages}
    expected = {link: len(by) for link, by in visitors.items() if len(by) > 1 and link not in taken}
    found = detours.tally(traffic.routes, traffic.detours, traffic.allowed, 2)
    links = [(pages[u], pages[v]) for u, v in zip(*split_keys(found.keys), strict=True)]
    assert len(expected) > 3
    assert dict(zip(links, found.visitors.tolist(), strict=True)) == expected


@pytest.mark.parametrize("seed", range(8))
def test_savings_are_steps_less_the_shortest_route(seed):
    _, paths, pages, traffic = studied(seed)
    goes_on = traffic.routes.left_by != END
    window = detours.detour_window(reach(goes_on, goes_on, 5))
    savings, links, total = Savings(traffic.routes), set(), 0
    pairs = [(u, v) for u in range(len(pages)) for v in range(len(pages)) if u != v]
    for source, target in random.Random(seed).sample(pairs, 25):
        total += savings.add(detours.spans_of(traffic.routes, window, source, target)).total
        links.add((pages[source], pages[target]))
        assert total == clicks_saved(paths, links)
    assert total > 0


def test_walkers_arrive_as_often_as_the_chain_of_clicks_predicts():
    _, _, pages, traffic = studied(0)
    routes, size = traffic.routes, len(pages)
    next_pages = np.where(traffic.goes_on, np.roll(routes.pages, -1), np.int32(NOWHERE))
    views = np.diff(routes.view_offsets)

    def moves(among):
        counts = np.zeros((size, size))
        np.add.at(counts, (routes.pages[among], next_pages[among]), 1)
        return counts / views[:, None]

    keys = pair_keys(0, np.arange(1, size))
    found = expected_spans(routes, keys, next_pages, traffic.skippable, 4)
    for estimates, may_pass in zip(found, (True, routes.is_quick), strict=True):
        for target in range(1, size):
            where, arrived = moves(traffic.goes_on)[0], 0
            for _ in range(4):
                arrived, where[target] = arrived + where[target], 0
                where = where @ moves(traffic.skippable & may_pass)
            assert estimates[target - 1] / views[0] == pytest.approx(arrived, abs=0.04)
