from collections import Counter
from itertools import pairwise

import pytest

from pipeline.results.queries import advice
from pipeline.results.queries.flows import ENTRY, EXIT, OTHER, find_page, page_flows
from pipeline.results.queries.site_map import site_map
from pipeline.store.dismissals import dismiss
from tests.dashboard.stores import HOSTILE_PAGES, hostile_lines, open_scope, publish


def naive_moves(visits, page, depth):
    moves = Counter()
    for _, steps, _ in visits:
        if page in steps:
            route = [ENTRY, *steps, EXIT]
            for step, move in enumerate(pairwise(route), -route.index(page)):
                if -depth <= step < depth:
                    moves[step, *move] += 1
    return moves


@pytest.mark.parametrize(("page", "depth"), [("/", 1), ("/b", 3), ("/c", 4)])
def test_flows_count_the_steps_around_the_first_view(some_days, visits_in, page, depth):
    flows = page_flows(some_days, page, depth=depth, width=20)
    moves = {(row["step"], row["source"], row["target"]): row["sessions"] for row in flows.moves}
    assert moves == naive_moves(visits_in(some_days.period), page, depth)
    assert flows.sessions == sum(page in steps for _, steps, _ in visits_in(some_days.period))
    assert (flows.began_here, flows.ended_here) == (moves[-1, ENTRY, page], moves[0, page, EXIT])


def test_rarer_pages_are_pooled_and_no_visit_is_lost(scope, visits_in):
    every = naive_moves(visits_in(scope.window), "/b", 1)
    onward = Counter({target: count for (step, _, target), count in every.items() if step == 0})
    left = onward.pop(EXIT)
    [(commonest, most)] = onward.most_common(1)
    moves = page_flows(scope, "/b", depth=1, width=1).moves
    assert {row["target"]: row["sessions"] for row in moves if row["step"] == 0} == {
        commonest: most,
        OTHER: onward.total() - most,
        EXIT: left,
    }


def test_a_page_is_found_by_its_name_before_a_part_of_it(scope):
    found = [find_page(scope, text) for text in ("/b/one", "ONE", "/nowhere")]
    assert found == ["/b/one", "/a/one", None]


@pytest.mark.parametrize("level", ["page", "section"])
def test_the_site_map_counts_clicks_among_the_busiest(some_days, visits_in, level):
    def place(page):
        return page if level == "page" else "/ (top level)" if page in ("/", "/c") else page[:2]

    routes = [list(map(place, steps)) for _, steps, _ in visits_in(some_days.period)]
    views = dict(Counter(name for route in routes for name in route).most_common(3))
    clicks = Counter(move for route in routes for move in pairwise(route) if {*move} <= {*views})
    site = site_map(some_days, level, limit=3, links=0)
    assert {row["name"]: row["views"] for row in site.nodes} == views
    assert {(row["source"], row["target"]): row["clicks"] for row in site.clicks} == clicks


def test_a_dismissed_link_leaves_the_list_and_the_map_at_once(tmp_path):
    with open_scope(publish(tmp_path / "store", hostile_lines())) as scope:
        best = advice.links_to_add(scope)[0]
        ends = best["source"], best["target"]
        [drawn] = site_map(scope, "page", limit=1, links=1).advised
        assert (drawn["start"], drawn["end"]) == ends
        assert advice.example_sessions(scope, best)[0]["pages"] == HOSTILE_PAGES
        dismiss(scope.snapshot.folder, *ends)
        assert best not in advice.links_to_add(scope)
        assert drawn not in site_map(scope, "page").advised
        statuses = {(row["source"], row["target"]): row for row in advice.link_history(scope)}
        assert statuses[ends]["status"] == "dismissed"
