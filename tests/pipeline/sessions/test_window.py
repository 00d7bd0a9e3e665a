from pathlib import Path

from pipeline.store.reading import read_store
from tests.command import DAY, busy_site, hit, visit


def daily_sessions():
    with read_store(Path("trodden-store")) as store:
        query = "SELECT day::VARCHAR, sessions FROM daily_totals ORDER BY day"
        return store.db.execute(query).fetchall()


def test_the_window_ends_at_the_newest_view(trodden):
    trodden.run_lines([hit(day, day * DAY, f"/{day}") for day in (0, 9, 10, 20, 38)])
    assert trodden.sessions() == [["/10"], ["/20"], ["/38"]]
    assert trodden.summary()["filtered"] == {"outside window": 2}
    trodden("run", "--days", "all")
    assert len(trodden.sessions()) == 5


def test_a_session_that_reaches_into_the_window_is_whole(trodden):
    trodden.run_lines([*visit(1, -10, ["/a", "/b", "/c"]), hit(2, DAY, "/d")], "--days", 1)
    assert trodden.sessions() == [["/a", "/b", "/c"], ["/d"]]


def test_a_future_date_warns_once_and_moves_nothing(trodden):
    lines = [*visit(1, 0, ["/a", "/b"]), hit(2, 70 * 365 * DAY, "/future")]
    assert "Warning: Left out 1 page view" in trodden.run_lines(lines).err
    assert trodden.sessions() == [["/a", "/b"]]
    assert "Warning" not in trodden("run").err


def test_a_stray_date_that_is_already_past_moves_nothing_either(trodden):
    trodden.run_lines([*busy_site(), hit(99, 200 * DAY, "/stray")])
    assert trodden.summary()["sessions"] == 30


def test_too_many_views_shorten_the_window(trodden):
    trodden.configure(max_window_views=3)
    outcome = trodden.run_lines([hit(day, day * DAY, f"/{day}") for day in range(5)])
    assert trodden.sessions() == [["/2"], ["/3"], ["/4"]]
    assert "starts on 2025-03-05" in outcome.err


def test_daily_totals_follow_the_display_zone_and_outlive_the_window(trodden):
    trodden.configure(display_timezone="Asia/Tokyo", days=1)
    trodden.run_lines([hit(1, 0, "/"), hit(2, 3600, "/"), hit(3, 4 * 3600, "/")], name="1.log")
    trodden.run_lines([hit(4, DAY + 1800, "/")], name="2.log")
    assert daily_sessions() == [("2025-03-03", 2), ("2025-03-04", 2)]
