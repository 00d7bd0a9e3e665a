import pytest

from pipeline.results.figures.patterns import detour_figure
from pipeline.results.wording import advice as wording
from pipeline.sessions.model import BrokenLink
from pipeline.store import vocabulary
from tests.pipeline.advice.support import Visit, make_sessions, mixed, random_walks, visits


def test_a_shortcut_comes_with_its_evidence(advice):
    regular = [Visit("/a /b /c", visitor=1)] * 4
    sessions = make_sessions(visits("/a /b /c", 20) + regular + visits("/a /x /y /c", 6), days=4)
    found = advice(sessions)
    [row] = found.rows
    route = found.patterns[row["pattern_ids"][0]]
    edges = {
        (route["nodes"][u], route["nodes"][v], label)
        for u, v, label in map(dict.values, route["edges"])
    }
    assert edges == {("/a", "/b", "direct"), ("/b", "/c", "direct"), ("/a", "/c", "virtual")}
    assert (route["miner"], route["support"], row["grade"]) == ("closed", 21, vocabulary.CONFIRMED)
    assert (row["source"], row["target"], row["kind"]) == ("/a", "/c", vocabulary.SHORTCUT)
    assert (row["sessions"], row["visitors"], row["clicks_saved"]) == (30, 27, 36)
    assert row["clicks_per_day_low"] < row["clicks_per_day"] == 9 < row["clicks_per_day_high"]
    assert row["detours"] == [{"via": ["/b"], "sessions": 24}, {"via": ["/x", "/y"], "sessions": 6}]
    assert row["example_sessions"] == [23, 22, 21, 20, 19]
    assert wording.recommendation_sentence(row) == (
        "On page /a, link to /c: 30 sessions went there by a detour, 24 of them by way of /b; "
        "about 8 clicks a day saved."
    )


def test_a_route_that_few_took_is_neither_named_nor_drawn(advice):
    [row] = advice([Visit(f"/a /hub{number % 16} /c") for number in range(33)]).rows
    assert ": 33 sessions went there by various routes;" in wording.recommendation_sentence(row)
    texts = [text for trace in detour_figure(row).data for text in trace.text or ()]
    assert "<i>various routes</i>" in texts
    assert not [text for text in texts if "hub" in text]


def test_a_corridor_longer_than_the_lookahead_gets_one_link_from_end_to_end(advice):
    found = advice(mixed(random_walks(300), visits("/a /b /c /d /e /f /g /h /i*")))
    [row] = found.rows
    assert (row["source"], row["target"], row["clicks_saved"]) == ("/a", "/i", 30 * 7)
    journey = found.patterns[row["pattern_ids"][0]]
    assert (journey["miner"], len(journey["nodes"])) == ("grew", 9)


def test_a_page_that_is_read_is_no_detour(advice):
    assert advice(visits("/a* /b* /c")).links == []
    assert advice(visits("/a* /b* /c", 100) + visits("/a* /b /c", 12)).links == []
    assert advice(visits("/a* /b* /c"), pass_through_seconds=120).links == [("/a", "/c")]


def test_only_those_who_pass_through_count_as_saved(advice):
    [row] = advice(visits("/a /b* /c", 30) + visits("/a /b /c", 25)).rows
    assert row["clicks_saved"] == row["sessions"] == 25


def test_a_wrong_turn_gets_the_link_where_visitors_looked_first(advice):
    logged_back = "/ /support /<- /products /manual"
    cached_back = "/ /support /products</ /manual"
    for route in (logged_back, cached_back, "/ /support / /products /manual"):
        [row] = advice(visits(route)).rows
        assert (row["source"], row["target"]) == ("/support", "/manual")
        assert (row["kind"], row["clicks_saved"]) == (vocabulary.WRONG_TURN, 60)


def test_coming_back_by_a_search_engine_is_no_detour(advice):
    assert advice(visits("/a /b /c<search")).links == []


def test_pages_read_together_get_one_link_between_their_groups(advice):
    both = visits("/k* /g* /f*<search /h*", 40)
    found = advice(mixed(random_walks(1000, mark="*"), visits("/k* /g*"), visits("/f* /h*"), both))
    assert found.links == [("/g", "/f")]
    assert found.rows[0]["kind"] == vocabulary.RELATED
    assert found.rows[0]["lift"] == pytest.approx(40 * 1100 / (70 * 70))
    group = found.patterns[found.rows[0]["pattern_ids"][0]]
    assert (group["miner"], sorted(group["nodes"]), group["support"]) == ("agm", ["/f", "/g"], 40)
    assert "read both pages" in wording.recommendation_sentence(found.rows[0])


def test_pages_with_a_link_either_way_are_not_related(advice):
    together = visits("/g* /f*<search", 40)
    assert advice(mixed(random_walks(1000, mark="*"), together, visits("/f* /g*", 1))).links == []


def test_the_ends_of_a_long_tutorial_are_not_related(advice):
    tutorial = visits(" ".join(f"/lesson-{number}*" for number in range(9)), 60)
    assert advice(mixed(random_walks(1000, mark="*"), tutorial)).links == []


def test_broken_links_are_ranked_by_visitors(advice):
    broken = [BrokenLink("/a", "/gone", 2, 50), BrokenLink("/b", "/lost", 9, 9)]
    found = advice(visits("/a /b"), evidence={"broken_links": broken}).broken_links
    assert [(row["rank"], row["source"], row["visitors"]) for row in found] == [
        (1, "/b", 9),
        (2, "/a", 2),
    ]
