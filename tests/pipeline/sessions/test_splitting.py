import random
from datetime import UTC, datetime

import numpy as np
import pytest

from pipeline.sessions.requests.loading import _sort_order
from tests.command import DAY, NOON, hit, visit
from tests.naive_sessions import split_sessions


def test_exactly_the_timeout_keeps_a_session_and_one_second_more_ends_it(trodden):
    trodden.run_lines([hit(1, 0, "/a"), hit(1, 300, "/b"), hit(1, 601, "/c")])
    assert trodden.sessions() == [["/a", "/b"], ["/c"]]
    trodden("run", "--timeout", 301)
    assert trodden.sessions() == [["/a", "/b", "/c"]]


def test_views_are_ordered_by_time_and_then_by_line(trodden):
    trodden.run_lines([hit(1, 9, "/z"), hit(1, 9, "/y"), hit(1, 0, "/b"), hit(1, 0, "/a")])
    assert trodden.sessions() == [["/b", "/a", "/z", "/y"]]


def test_a_reload_is_a_page_view_but_not_a_step(trodden):
    trodden.run_lines(visit(1, 0, ["/a", "/a", "/a", "/b", "/a"], gap=200))
    [session] = trodden.export("sessions")
    assert session["pages"] == ["/a", "/b", "/a"]
    assert session["seconds"] == [0, 600, 800]
    assert session["page_views"] == trodden.summary()["page_views"] == 5


def test_midnight_files_and_runs_split_nothing(trodden):
    trodden.run_lines([hit(1, DAY // 2 - 5, "/before")], name="first.log")
    trodden.run_lines([hit(1, DAY // 2 + 5, "/after")], name="second.log")
    [session] = trodden.export("sessions")
    assert (session["start"], session["pages"]) == ("2025-03-03T23:59:55Z", ["/before", "/after"])


def test_one_second_across_a_rotation_keeps_its_order_when_the_older_file_is_late(trodden):
    trodden.run_lines([hit(1, 10, "/c"), hit(1, 20, "/d")], name="access.log")
    trodden.run_lines([hit(1, 0, "/a"), hit(1, 10, "/b")], name="access.log.1")
    assert trodden.sessions() == [["/a", "/b", "/c", "/d"]]


def test_agents_tell_visitors_apart_only_when_asked(trodden):
    trodden.run_lines([hit(1, 0, "/a"), hit(1, 1, "/b", agent="Mozilla/5.0 (iPhone) Safari/604.1")])
    assert trodden.sessions() == [["/a", "/b"]]
    trodden.configure(visitor="ip+agent")
    trodden("run")
    assert trodden.sessions() == [["/a"], ["/b"]]


def test_an_overlong_session_is_counted_and_warned_of(trodden):
    trodden.configure(max_session_views=3)
    outcome = trodden.run_lines(visit(1, 0, ["/a", "/b"] * 2) + visit(2, 0, ["/a", "/b", "/c"]))
    assert trodden.sessions() == [["/a", "/b", "/c"]]
    assert trodden.summary()["filtered"] == {"session too long": 4}
    assert "max_session_views" in outcome.err


@pytest.mark.parametrize(("seed", "threads"), [(0, 1), (1, 2), (2, 5)])
def test_random_logs_give_the_naive_sessions(trodden, many_shards, seed, threads):
    chance = random.Random(seed)
    views = [
        (chance.randrange(40), DAY // 2 + 100 * chance.randint(-40, 40), f"/{chance.randrange(4)}")
        for _ in range(1500)
    ]
    trodden.run_lines([hit(*view) for view in views], "--keep-bots", "--threads", threads)
    expected = [
        (f"{datetime.fromtimestamp(NOON + start, UTC):%Y-%m-%dT%H:%M:%SZ}", steps)
        for start, steps in split_sessions(views)
    ]
    assert [(row["start"], row["pages"]) for row in trodden.export("sessions")] == expected
    assert trodden.summary()["page_views"] == len(views)


@pytest.mark.parametrize("seed", range(20))
def test_the_packed_sort_of_requests_equals_a_sort_by_every_key(seed):
    draw = np.random.default_rng(seed).integers
    count, span = draw(0, 300), 10 ** draw(1, 19)
    client, micros = draw(0, 6, count), draw(-span, span, count) // 1000 * 1000
    alike, position = draw(0, 3, count), draw(0, 50, count)
    expected = np.lexsort((position, alike, micros, client))
    assert np.array_equal(_sort_order(client, micros, alike, position), expected)
