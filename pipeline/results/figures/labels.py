"""Turns page names into labels and hover texts that fit, and that Plotly cannot take for markup."""

import re
from html import escape

from pipeline.runtime.text import printable

HOVER_WIDTH, HOVER_LINES = 60, 6


def shortened(page: str, width: int) -> str:
    """A one-line label of at most `width` letters. The start is cut, since the end says more."""
    name = _display_name(page)
    if len(name) > width:
        tail = name[1 - width :]
        name = "…" + (tail[tail.index("/") :] if "/" in tail[: width // 2] else tail)
    return _escaped(name)


def wrapped(page: str, width: int, most_lines: int) -> list[str]:
    """The lines of a label, broken at slashes where possible, and otherwise at punctuation.

    If there are more than `most_lines`, lines are dropped from the middle.
    """
    lines = [""]
    for segment in re.split(r"(?<=.)(?=/)", _display_name(page)):
        words = [segment] if len(segment) <= width else re.split(r"(?<=[-_ &])|(?=[.?])", segment)
        for word in words:
            for start in range(0, len(word), width):
                piece = word[start : start + width]
                if len(lines[-1]) + len(piece) > width:
                    lines.append("")
                lines[-1] += piece
    if len(lines) > most_lines:
        lines = [lines[0] + "…", *lines[1 - most_lines :]]
    return [_escaped(line) for line in lines]


def hover_text(page: str) -> str:
    """A page's name, wrapped for a tooltip."""
    return "<br>".join(wrapped(page, HOVER_WIDTH, HOVER_LINES))


def _escaped(text: str) -> str:
    """Escape text, since Plotly interprets tags and entities in every label and tooltip."""
    return escape(printable(text), quote=False)


def _display_name(page: str) -> str:
    """A page's name made printable. The root is "/ (home)", as a lone slash is easy to miss."""
    return "/ (home)" if page == "/" else printable(page)
