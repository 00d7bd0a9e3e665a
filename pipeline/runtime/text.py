"""Helpers for text that is shown to users.

Anyone can put text into a log by sending a request, so it must not be able to control a terminal or
run in a spreadsheet.
"""

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def printable(text: str) -> str:
    """Escape control and direction-changing characters, which terminals and browsers obey."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def spreadsheet_safe(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    is_formula = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    return "'" + printable(cell) if is_formula else printable(cell)


def counted(number: int, noun: str) -> str:
    """A number with its noun in the singular or plural: "1 session", "3,200 sessions"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
