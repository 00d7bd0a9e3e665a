"""Keeps what strangers wrote in a log from acting as anything but text."""

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def printable(text: str) -> str:
    """Spell out control and direction-changing characters, which terminals and pages obey."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def spreadsheet_safe(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    is_formula = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    return "'" + printable(cell) if is_formula else printable(cell)


def counted(number: int, noun: str) -> str:
    """For example, "1 session" or "3,200 sessions"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
