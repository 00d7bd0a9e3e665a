from datetime import UTC, datetime

import pytest

from tests.command import NOON
from tests.pipeline.browsing.scoring import Score, score

VISIT = [("entry", "a", NOON), ("click", "b", NOON), ("back", "a", NOON), ("click", "c", NOON)]


def session(seconds, pages):
    return {"start": datetime.fromtimestamp(NOON + seconds, UTC).isoformat(), "pages": list(pages)}


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        ("abac", Score(1, 1, 0)),
        ("abc", Score(1, 1, 0)),
        ("abbc", Score(1, 1, 0)),
        ("abxc", Score(3 / 4, 1, 0)),
        ("ac", Score(1, 2 / 3, 0)),
        ("acb", Score(2 / 3, 2 / 3, 0)),
    ],
)
def test_steps_count_in_order_and_going_back_is_optional(pages, expected):
    assert score([VISIT], [session(0, pages)]) == expected


def test_sessions_belong_to_the_visit_that_began_nearest():
    truth = [VISIT, [("entry", "a", NOON + 1200)]]
    assert score(truth, [session(9, "c"), session(-1, "ab")]) == Score(1, 3 / 4, 1)
    assert score(truth, []) == Score(0, 0, 2)
