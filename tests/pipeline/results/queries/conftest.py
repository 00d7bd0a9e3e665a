from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.command import NOON
from tests.dashboard.stores import lines_of, open_scope, publish, random_visits
from tests.naive_sessions import steps_of

ZONE = "Pacific/Auckland"


@pytest.fixture(scope="session")
def random_store(tmp_path_factory):
    store = tmp_path_factory.mktemp("queries") / "store"
    settings = {"display_timezone": ZONE, "min_support": 12, "lookahead": 3, "delta": 0.1}
    return publish(store, lines_of(random_visits()), **settings)


@pytest.fixture
def scope(random_store):
    with open_scope(random_store) as scope:
        yield scope


@pytest.fixture
def some_days(scope):
    return scope.during(scope.window.last_days(3).earlier_by(1))


@pytest.fixture
def visits_in():
    """Gives the (day, steps, page views) of a period's visits, straight from their source."""

    def visits_in(period):
        dated = [
            (datetime.fromtimestamp(NOON + at, UTC).astimezone(ZoneInfo(ZONE)).date(), pages)
            for at, pages in random_visits()
        ]
        return [
            (day, steps_of(pages), len(pages))
            for day, pages in dated
            if period.first <= day <= period.last
        ]

    return visits_in
