from collections import Counter
from datetime import date

import pytest

from pipeline.results.queries import health
from pipeline.results.queries.periods import Period, periods_to_compare
from pipeline.results.queries.traffic import entry_or_exit_pages, traffic
from tests.command import DAY, hit
from tests.dashboard.stores import lines_of, open_scope, publish

MIDNIGHT = -DAY // 2


def march(first, last):
    return Period(date(2025, 3, first), date(2025, 3, last))


def test_totals_and_days_follow_the_display_time_zone(some_days, visits_in):
    visits, counts = visits_in(some_days.period), traffic(some_days)
    assert counts.totals == {
        "visitors": len(visits),
        "sessions": len(visits),
        "page_views": sum(views for *_, views in visits),
    }
    by_day = {row["time"].date(): row["sessions"] for row in counts.series}
    assert by_day == Counter(day for day, *_ in visits)


@pytest.mark.parametrize(("end", "place"), [("entry", 0), ("exit", -1)])
def test_entry_and_exit_pages(some_days, visits_in, end, place):
    expected = Counter(steps[place] for _, steps, _ in visits_in(some_days.period))
    assert {row["page"]: row["sessions"] for row in entry_or_exit_pages(some_days, end)} == expected
    [top] = entry_or_exit_pages(some_days, end, 1)
    assert top["share"] == pytest.approx(max(expected.values()) / expected.total())


@pytest.mark.parametrize(
    ("chosen", "known", "expected"),
    [
        (march(8, 14), march(1, 14), (march(1, 7), march(8, 14))),
        (march(8, 14), march(1, 13), (march(1, 6), march(8, 13))),
        (march(1, 14), march(1, 14), (march(1, 7), march(8, 14))),
        (march(1, 20), march(1, 20), (march(7, 13), march(14, 20))),
        (march(1, 1), march(1, 14), None),
        (march(14, 14), march(1, 13), None),
    ],
)
def test_periods_are_compared_over_whole_days(chosen, known, expected):
    assert periods_to_compare(chosen, known) == expected


def test_a_day_that_has_only_begun_is_marked_and_not_compared(tmp_path):
    hourly = [(MIDNIGHT + hour * 3600, ["/"]) for hour in range(4 * 24 + 5)]
    with open_scope(publish(tmp_path / "store", lines_of(hourly))) as scope:
        counts = traffic(scope)
    assert [row["partial"] for row in counts.series] == [False] * 4 + [True]
    assert counts.comparison == (march(3, 4), march(5, 6))
    assert counts.changes["sessions"] == 0


def test_the_period_before_may_lie_outside_the_window(tmp_path):
    def day(number, gap):
        return [(MIDNIGHT + number * DAY + at, ["/"]) for at in range(0, DAY, gap)]

    store = tmp_path / "store"
    publish(store, lines_of([visit for number in range(4) for visit in day(number, 7200)]))
    later = [visit for number in range(4, 7) for visit in day(number, 3600)]
    with open_scope(publish(store, lines_of(later, 1000), days=3)) as scope:
        counts = traffic(scope.during(march(7, 9)))
    assert counts.comparison == (march(4, 6), march(7, 9))
    assert counts.changes["sessions"] == 1
    assert [row["earlier_sessions"] for row in counts.series] == [12] * 3


def test_a_returning_visitor_counts_once_a_day_and_once_in_all(tmp_path):
    times = {1: (0, 900, DAY, 3 * DAY), 2: (DAY, DAY + 900), 3: (2 * DAY,)}
    lines = [hit(who, at, "/") for who, visits in times.items() for at in visits]
    with open_scope(publish(tmp_path / "store", lines)) as scope:
        counts = traffic(scope.during(march(4, 6)))
    assert counts.totals == {"visitors": 3, "sessions": 5, "page_views": 5}
    assert [row["visitors"] for row in counts.series] == [2, 1, 1]


def test_quiet_hours_are_zeros(tmp_path):
    with open_scope(publish(tmp_path / "store", [hit(1, 0, "/"), hit(2, 3 * 3600, "/")])) as scope:
        assert [row["sessions"] for row in traffic(scope).series] == [1, 0, 0, 1]


def test_every_line_is_in_one_outcome(tmp_path):
    lines = [*(hit(n, n, "/") for n in range(20)), hit(1, 1, "/a.png"), "not a log line\n"]
    with open_scope(publish(tmp_path / "store", lines, timeout=60)) as scope:
        outcomes = {row["outcome"]: row["lines"] for row in health.line_outcomes(scope)}
        assert outcomes == {"page view": 20, "asset": 1, "rejected": 1}
        assert [row["line"] for row in health.rejects(scope)] == [22]
        changed = {row["setting"] for row in health.settings_used(scope) if row["changed"]}
        assert changed == {"store", "timeout"}
