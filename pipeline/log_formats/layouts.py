"""The types that describe a line of text: a sequence of fields, each ended by literal text."""

from typing import NamedTuple

# The shapes of a field, which say how its end is found. The scanner relies on their order.
NOTHING = 0  # there is no field, only the literal
WORD = 1  # holds no more spaces than the step allows, besides those after a comma
TEXT = 2  # anything up to the literal
QUOTED = 3  # like TEXT, but a backslash hides the next byte
CELL = 4  # in quotes or bare, as in CSV
IF_QUOTED = 5  # the next value in quotes, or a dash; other bare values are passed over
BEFORE_DATE = 6  # like TEXT, up to a literal that a date follows
BEFORE_PATH = 7  # up to a slash, which belongs to the next field
BEFORE_PORT = 8  # up to the last colon of a word, since an IPv6 address has more
BEFORE_KEY = 9  # like TEXT, up to a literal such as `status=` that is not the end of a longer key
FROM_END = 10  # free text without quotes, whose end is found by counting back from the line's
PADDING = 11  # any number of spaces, or none

# How a server escapes URLs, where that cannot be told from the URL itself.
ENCODED_TWICE = "encoded twice"  # CloudFront writes %20 as %2520
PLUS_FOR_SPACE = "plus for space"  # IIS decodes the path, and then writes its spaces as +


class LayoutStep(NamedTuple):
    """One field of a line, and the `literal` text that follows it.

    `field` is a constant from `fields`, and `shape` is one from above. `spaces` is how many spaces
    a WORD may hold. For other shapes it counts the literal's first character: how often that comes
    within a TEXT, or after a FROM_END.
    """

    field: int
    shape: int
    literal: str
    spaces: int = 0


class LineLayout(NamedTuple):
    """One text format, as the steps that a line must match in order.

    A line may end after the first `required` steps. It may go on after the last one, unless
    `is_exact`. With `always_utc`, the `log_timezone` setting does not apply to it. `escaping` is
    one of the constants above, or empty.
    """

    name: str
    steps: tuple[LayoutStep, ...]
    required: int
    always_utc: bool = False
    is_exact: bool = False
    escaping: str = ""
