"""Finds what separates the fields in some texts, and where it cannot be a separator."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

from pipeline.ingest.inference.values import PHRASE

_USUAL = ("\t", "\x01", " | ", "|", "; ", ";", ", ", ",")
# These are more often part of a word, so they must come several times.
_RARE, _FEWEST_RARE = "^~#", 3
_MAX_SEPARATORS = 100


class Separator(NamedTuple):
    """A separator's text, and a pattern for it. If the pattern has a group, that is the match."""

    text: str
    pattern: str

    def spans(self, mask: str) -> list[tuple[int, int]]:
        return [found.span(found.lastindex or 0) for found in re.finditer(self.pattern, mask)]


# As in the scanner, a space after a comma is within a list.
_SPACE, _SPACES = Separator(" ", "(?<!,) "), Separator(" ", "(?<![, ]) +")
_WITHIN_WORDS = (
    Separator("", r"(?<=[\])}])(?=[^:])|(?<=.)(?=[\[({])"),  # [GET][/docs]
    Separator("->", "->"),
    Separator("@", "@"),
    Separator("/", r"^[A-Za-z_]+(/)(?=[^/]*$)"),  # TCP_HIT/200
    Separator(":", r"^[^:]*(:)"),  # access.log:203.0.113.7, as grep writes
)


def separator_of(masks: list[str], *, are_lines: bool, may_cut_words: bool) -> Separator | None:
    """The strongest separator that most of the masked texts have equally often.

    Whole lines need agree less than their parts, since some may be another program's.
    """

    def agreement(separator: Separator, fewest: int = 1) -> float:
        counts = Counter(len(separator.spans(mask)) for mask in masks)
        [(count, texts)] = counts.most_common(1)
        return texts / len(masks) if fewest <= count < _MAX_SEPARATORS else 0

    enough, joined = 0.6 if are_lines else 0.8, "\n".join(masks)
    for text in (text for text in (*_USUAL, *_RARE) if text in joined):
        separator = Separator(text, re.escape(text))
        if agreement(separator, _FEWEST_RARE if text in _RARE else 1) >= enough:
            return separator
    if " " in joined:
        # Two spaces are an empty field, or else they align the next one.
        single, padded = agreement(_SPACE), agreement(_SPACES)
        if max(single, padded) > (0 if are_lines else enough):
            return _SPACES if padded > single or "   " in joined else _SPACE
    within = _WITHIN_WORDS if may_cut_words else ()
    return next((separator for separator in within if agreement(separator) >= enough), None)


def masked(text: str) -> str:
    """The text with an x for each character that cannot be a separator.

    Those are within quotes, brackets and phrases. The outer quotes and brackets stay.
    """

    def mask(found: re.Match[str]) -> str:
        part = found[0]
        return f"{part[0]}{'x' * (len(part) - 2)}{part[-1]}" if found["group"] else "x" * len(part)

    return text if text.isalnum() else _unbreakable().sub(mask, text)


@cache
def _unbreakable() -> re.Pattern[str]:
    # As in the scanner, a quote closes nothing if a word follows it, or the next quote ends a word.
    raw_quote = r'"(?=[^\s"|,;:\])}>\x01^~#]| [^"]*[^\s="]"(?: |$))'
    groups = (
        r'(?<![\w"])""[^\s",;|][^"]*+""',  # within a cell of CSV
        rf'(?<![\w"])"(?:[^"\\]++|\\.|""|{raw_quote})*"',
        r"(?<!\w)'[^']*+'(?!\w)",
        r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*\]",
        r"\((?:[^()]++|\([^()]*+\))*\)",
        r"\{[^{}]*+\}",
    )
    json = r'\{\s*".*\}$'
    return re.compile(rf"{json}|(?P<group>{'|'.join(groups)})|(?<![\w./-])(?:{PHRASE})", re.ASCII)
