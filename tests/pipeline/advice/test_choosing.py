import pytest

from pipeline.results.wording import verdicts as wording
from pipeline.store import vocabulary
from tests.pipeline.advice.support import Visit, make_sessions, mixed, random_walks, visits


def test_overlapping_links_are_credited_once(advice):
    found = advice(visits("/a /b /c /d", 40) + visits("/b /c /d", 25))
    assert found.links == [("/a", "/d"), ("/b", "/d")]
    assert [row["clicks_saved"] for row in found.rows] == [80, 25]
    assert found.verdict["clicks_saved"] == 105


def test_the_list_and_each_page_have_a_cap(advice):
    sessions = mixed(*(visits(f"/a /hub /t{number}", 40 - number) for number in range(8)))
    assert advice(sessions).links == [("/a", f"/t{number}") for number in range(8)]
    assert len(advice(sessions, max_links_per_page=7).links) == 7
    assert advice(sessions, max_links=1).links == [("/a", "/t0")]


def test_a_few_visitors_are_not_enough_however_often_they_come(advice):
    habit = [Visit("/a /b /c", visitor=number % 4) for number in range(200)]
    assert advice(habit).links == []
    assert advice(habit, min_visitors=3).links == [("/a", "/c")]


def test_a_small_count_is_trusted_less_if_chance_predicts_fewer(advice):
    lucky = visits("/a /hub /c", 6) + visits("/hub /elsewhere", 12)
    others = [Visit(f"/x /y /z{number}") for number in range(9)]
    steady = visits("/x /y /z", 5) + others + visits("/y /z", 9)
    found = advice(mixed(lucky, steady), max_links=1)
    assert (found.links, found.confirmed) == ([("/x", "/z")], [])


@pytest.mark.parametrize("sessions", [[], visits("/a /b /c", 3)])
def test_too_little_data_is_said_so(sessions, advice):
    found = advice(sessions)
    assert (found.links, found.backtests) == ([], [])
    assert wording.verdict_sentence(found.verdict, []).startswith("Too little data")


def test_months_of_rare_detours_get_no_link_and_no_call_for_more_days(advice):
    sessions = mixed(visits("/a /b /c", 30), visits("/a", 600))
    assert advice(make_sessions(sessions, days=28)).confirmed == [("/a", "/c")]
    found = advice(make_sessions(sessions, days=300))
    assert (found.links, found.verdict["verdict"]) == ([], vocabulary.NOTHING_MISSING)
    assert "more days of logs would not help" in wording.verdict_sentence(found.verdict, [])


def test_random_walkers_get_their_commonest_detours_as_tentative(advice):
    found = advice(random_walks(3000))
    assert (len(found.links), found.confirmed) == (20, [])
    assert "None is confirmed" in wording.verdict_sentence(found.verdict, found.rows)


def test_one_missing_link_is_found_among_random_walkers_and_not_padded(advice):
    found = advice(mixed(random_walks(3000), visits("/p1 /p2 /p3 /p4*", 40)))
    assert found.links + found.template_links == found.confirmed == [("/p1", "/p4")]


def test_the_forecast_uses_the_sites_own_carry_over_and_take_up(advice):
    linked = mixed(visits("/m /n", 100), visits("/m /k /n", 100))
    found = advice(visits("/a /b /c", 200) + linked + visits("/a /b /c", 25) + visits("/a", 175))
    # Of 100 clicks forecast, 25 came; and 750 clicks stand against 100 detours round a link.
    carry_over, take_up = (25 + 24) / (100 + 30), (750 + 24) / (850 + 30)
    assert (found.verdict["carry_over"], found.verdict["take_up"]) == (carry_over, take_up)
    [row] = found.rows
    assert row["expected_clicks_saved"] == pytest.approx(225 * carry_over * take_up)
    assert row["clicks_per_day_low"] < 225 * carry_over < 225 < row["clicks_per_day_high"]


def test_the_backtest_chooses_from_the_earlier_sessions_alone(advice):
    earlier = visits("/a /b /c /d", 40) + visits("/x /y* /z", 60)
    later = visits("/a /b /c /d", 10) + visits("/new /m /n", 39) + visits("/a /d", 1)
    [row] = advice(earlier + later).backtests
    assert (row["earlier_sessions"], row["later_sessions"], row["links"]) == (100, 50, 1)
    # The baseline may not choose /x → /z either, whose detours would not be scored.
    assert (row["clicks_saved"], row["baseline_clicks_saved"]) == (20, 10)
    assert "would have saved 20 clicks" in wording.backtest_sentence(row)


def test_the_same_sessions_give_the_same_advice(advice):
    planted = [visits(f"/p{n} /p{n + 20} /p{n + 40}", 20) for n in range(5)]
    sessions = make_sessions(mixed(random_walks(2000), *planted))
    first, second = advice(sessions), advice(sessions)
    assert len(first.rows) == 5
    for row in first.rows + second.rows:
        del row["run_id"], row["status"]
    assert first.rows == second.rows
