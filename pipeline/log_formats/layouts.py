"""A layout describes a line of text as steps: a field, then the literal text that ends it."""

from typing import NamedTuple

# How a field's end is found.
NOTHING = 0  # there is no field, only the literal
WORD = 1  # holds no more spaces than the step allows, besides those after a comma
TEXT = 2  # anything up to the literal
QUOTED = 3  # like TEXT, but a backslash hides the next byte
CELL = 4  # in quotes or bare, as in CSV
IF_QUOTED = 5  # the next value in quotes, or a dash; other bare values are passed over
BEFORE_DATE = 6  # like TEXT, up to a literal that a date follows
BEFORE_PATH = 7  # up to a slash, which belongs to the next field
BEFORE_PORT = 8  # up to the last colon of a word, since an IPv6 address has more


class Step(NamedTuple):
    field: int
    shape: int
    literal: str
    spaces: int = 0


class Layout(NamedTuple):
    """A line may end after `required` steps, and may go on after the last unless `is_exact`."""

    name: str
    steps: tuple[Step, ...]
    required: int
    always_utc: bool = False
    is_exact: bool = False
