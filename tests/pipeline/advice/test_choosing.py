import pytest

from pipeline.results.wording import advice as wording
from pipeline.store import vocabulary
from tests.pipeline.advice.support import Visit, make_sessions, mixed, random_walks, visits


def test_overlapping_links_are_credited_once(advice):
    found = advice(visits("/a /b /c /d", 40) + visits("/b /c /d", 25))
    assert found.links == [("/a", "/d"), ("/b", "/d")]
    assert [row["clicks_saved"] for row in found.rows] == [80, 25]
    assert found.verdict["clicks_saved"] == 105


def test_the_list_and_each_page_have_a_cap(advice):
    sessions = mixed(*(visits(f"/a /hub /t{number}", 40 - number) for number in range(8)))
    assert advice(sessions).links == [("/a", f"/t{number}") for number in range(5)]
    assert len(advice(sessions, max_links_per_page=7).links) == 7
    assert advice(sessions, max_links=1).links == [("/a", "/t0")]


def test_a_few_visitors_are_not_enough_however_often_they_come(advice):
    habit = [Visit("/a /b /c", visitor=number % 4) for number in range(200)]
    assert advice(habit).links == []
    assert advice(habit, min_visitors=3).links == [("/a", "/c")]


def test_a_long_detour_of_a_few_is_trusted_less_than_a_short_one_of_many(advice):
    thin, common = visits("/a /b /c /d /e /f", 7), visits("/x /y /z", 26)
    assert advice(thin + common, max_links=1).links == [("/x", "/z")]


@pytest.mark.parametrize("sessions", [[], visits("/a", 1), visits("/a /b /c", 3)])
def test_too_little_data_is_said_so(sessions, advice):
    found = advice(sessions)
    assert (found.links, found.backtests) == ([], [])
    assert wording.verdict_sentence(found.verdict).startswith("Too little data")


@pytest.mark.parametrize("seed", range(3))
def test_random_walkers_get_no_advice(seed, advice):
    found = advice(random_walks(3000, seed=seed))
    assert (found.links, found.verdict["verdict"]) == ([], vocabulary.NOTHING_MISSING)


def test_one_missing_link_is_found_among_random_walkers_and_not_padded(advice):
    found = advice(mixed(random_walks(3000), visits("/p1 /p2 /p3 /p4*", 40)))
    assert found.links == [("/p1", "/p4")]


def test_a_few_rare_oddities_on_a_big_site_are_not_padded(advice):
    oddities = [visits(f"/a{n} /b{n} /c{n}", 7) for n in range(3)]
    ordinary = [visits(f"/x /hub /t{n}", 5) for n in range(4)]
    small = mixed(*oddities, *ordinary)
    assert len(advice(small).links) == 7
    assert len(advice(small + visits("/", 8000)).links) == 3


def test_the_backtest_chooses_from_the_earlier_sessions_alone(advice):
    earlier = visits("/a /b /c /d", 40) + visits("/x /y* /z", 60)
    later = visits("/a /b /c /d", 10) + visits("/new /m /n", 39) + visits("/a /d", 1)
    [row] = advice(earlier + later).backtests
    assert (row["earlier_sessions"], row["later_sessions"], row["links"]) == (100, 50, 1)
    assert (row["clicks_saved"], row["baseline_clicks_saved"]) == (20, 0)
    assert "would have saved 20 clicks" in wording.backtest_sentence(row)


def test_the_same_sessions_give_the_same_advice(advice):
    planted = [visits(f"/p{n} /p{n + 20} /p{n + 40}", 20) for n in range(5)]
    sessions = make_sessions(mixed(random_walks(2000), *planted))
    first, second = advice(sessions), advice(sessions)
    assert len(first.rows) == 20
    for row in first.rows + second.rows:
        del row["run_id"], row["status"]
    assert first.rows == second.rows
