"""A column: the values that one place in a line, or one key, has across a sample."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from pipeline.ingest.inference.values import EMPTY, Kind, kind_of
from pipeline.runtime.text import printable

# The share of a column's values that must be of its kind. Clients may send anything as their
# request or agent.
_MIN_SHARES = {Kind.REQUEST: 0.4, Kind.AGENT: 0.2}
_MIN_SHARE = 0.7
_MAX_LOOKED_AT = 20
_NO_RESPONSE = ("0", "-1")  # in the place of a status


@dataclass(eq=False)
class Column:
    """`values` has an entry for each line, which is "" where the line has none.

    `name` is its key, its heading or the word before it. `place` counts a line's columns from 1,
    `starts` are its values' offsets, and `is_quoted` says that some have quotes which others lack;
    these are only for lines of text. `known` is the field that the present format reads from it,
    and `is_guessed` says that this format was itself inferred.
    """

    values: list[str]
    name: str = ""
    place: int = 0
    starts: list[int] = field(default_factory=list)
    is_quoted: bool = False
    known: int | None = None
    is_guessed: bool = False

    @cached_property
    def filled(self) -> Counter[str]:
        """How often each value comes, apart from those that stand for none."""
        return Counter(value for value in self.values if value not in EMPTY)

    @property
    def fill(self) -> float:
        """The share of lines that have a value."""
        return self.filled.total() / len(self.values)

    @cached_property
    def kinds(self) -> Counter[Kind]:
        """How many values are of each kind. Of many different ones, only some are looked at."""
        kinds: Counter[Kind] = Counter()
        for value, count in self.filled.most_common(_MAX_LOOKED_AT):
            if value not in _NO_RESPONSE:
                kinds[kind_of(value)] += count
        return kinds

    @cached_property
    def kind(self) -> Kind:
        """The kind of most of its values, or OTHER."""
        for kind, _ in self.kinds.most_common():
            if kind != Kind.OTHER and self.share(kind) >= _MIN_SHARES.get(kind, _MIN_SHARE):
                return kind if kind != Kind.STATUS or self._has_only_statuses() else Kind.OTHER
        return Kind.OTHER

    def _has_only_statuses(self) -> bool:
        """Whether nearly all its numbers are statuses. Many a size is one by chance."""
        numbers = [value for value in self.values if value.isdigit() and value not in _NO_RESPONSE]
        return sum(kind_of(value) != Kind.STATUS for value in numbers) * 20 <= len(numbers)

    def share(self, *kinds: Kind) -> float:
        """The share of its values that are of these kinds."""
        return sum(self.kinds[kind] for kind in kinds) / max(1, self.kinds.total())

    def follows(self, other: "Column | None") -> bool:
        return other is not None and other.place > 0 and self.place == other.place + 1

    @property
    def title(self) -> str:
        return f"field {self.place}" if self.place else f"`{printable(self.name[:60])}`"
