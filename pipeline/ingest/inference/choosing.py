"""Picks one column for a field from those that could hold it, and notes why."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.names import suitability
from pipeline.log_formats import fields

FIELD_TITLES = {
    fields.CLIENT: "client's address",
    fields.FORWARDED: "forwarded address",
    fields.HOST: "host",
    fields.URL: "URL",
    fields.REQUEST: "request",
    fields.QUERY: "query",
    fields.REFERRER: "referrer",
    fields.AGENT: "user agent",
    fields.METHOD: "method",
    fields.STATUS: "status",
    fields.TIME: "time",
    fields.DATE: "date",
}


class Test(NamedTuple):
    """A way to tell candidates apart: those with the highest `score` stay.

    `reason` finishes "because it ...". A pick that rests on a test that `is_weak` is in doubt.
    """

    reason: str
    score: Callable[[Column], float]
    is_weak: bool = False


FULLEST = Test("is filled on more lines", lambda column: column.fill)
MOST_VARIED = Test("has more different values", lambda column: len(column.filled), is_weak=True)


@dataclass
class Assignment:
    """The column of each field, with `remarks` on clear picks and `doubts` about the others."""

    columns: list[Column]
    chosen: dict[int, Column] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def free(self) -> list[Column]:
        return [column for column in self.columns if column not in self.chosen.values()]

    def known(self, wanted: int) -> Column | None:
        """The free column from which the present format reads this field."""
        return next((column for column in self.free if column.known == wanted), None)

    def choose(
        self,
        wanted: int,
        candidates: Sequence[Column],
        tests: Sequence[Test] = (),
        named_as: int | None = None,
        is_order_enough: bool = False,
    ) -> Column | None:
        """Give the field to the best candidate, if there is any.

        A known format is believed first, then the columns' names, and then the `tests` in order.
        The names are judged as for the field `named_as`, if that is given. Last, the first
        candidate is taken, which is a doubtful pick unless `is_order_enough`.
        """
        if not candidates:
            return None
        known = [
            column for column in candidates if column.known == wanted and not column.is_guessed
        ]
        left, deciding = known or list(candidates), None
        by_name = Test("has the fitting name", lambda c: suitability(c, named_as or wanted))
        as_before = Test("was taken before", lambda column: column.known == wanted)
        first = Test("comes first", lambda column: -self.columns.index(column), not is_order_enough)
        strong, weak = ([test for test in tests if test.is_weak == kind] for kind in (False, True))
        for test in (by_name, *strong, as_before, *weak, first):
            best = max(map(test.score, left))
            losers = [column for column in left if test.score(column) < best]
            left = [column for column in left if column not in losers]
            if rivals := [column for column in losers if column.values != left[0].values]:
                deciding = (test, rivals[0]) if test not in (by_name, as_before) else None
        self.chosen[wanted] = left[0]
        if deciding:
            test, rival = deciding
            (self.doubts if test.is_weak else self.remarks).append(
                f"The {FIELD_TITLES[wanted]} could be {left[0].title} or {rival.title}. "
                f"The former is taken, because it {test.reason}."
            )
        return left[0]
