"""The parts into which a line of text is cut: columns, and the literal text between them."""

from enum import Enum, auto
from typing import NamedTuple

from pipeline.ingest.inference.columns import Column


class Cell(NamedTuple):
    """A part of one line, and its offset there."""

    start: int
    text: str

    def part(self, start: int, end: int | None = None) -> "Cell":
        return Cell(self.start + start, self.text[start:end])

    def stripped(self) -> "Cell":
        return Cell(self.start + len(self.text) - len(self.text.lstrip(" ")), self.text.strip(" "))


class Mark(Enum):
    """What a literal is for."""

    SEPARATOR = auto()
    KEY = auto()  # as in `status=`
    WRAPPING = auto()  # quotes, brackets and closing punctuation
    PADDING = auto()  # any number of spaces


class Literal(NamedTuple):
    mark: Mark
    text: str = ""


Piece = Literal | Column


def columns_among(pieces: list[Piece]) -> list[Column]:
    return [piece for piece in pieces if isinstance(piece, Column)]


def has_mark(piece: Piece, mark: Mark) -> bool:
    return isinstance(piece, Literal) and piece.mark == mark
