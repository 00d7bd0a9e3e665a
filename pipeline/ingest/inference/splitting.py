"""Cuts lines of text into columns, and the literal text between them.

All lines are cut together. Whatever their values have in common is taken off: a key, quotes or
brackets. Then they are cut at a separator that they have equally often, and so on with each part.
"""

import re
from collections import Counter

from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.pieces import Cell, Literal, Mark, Piece, columns_among
from pipeline.ingest.inference.separators import Separator, masked, separator_of
from pipeline.ingest.inference.values import Kind, addresses_in

Cells = list[Cell | None]  # one for each line, or None where the line has another shape

_KEY = re.compile(r"[A-Za-z_@][\w.()-]{0,40}(?:=|: ?)", re.ASCII)
_PAIRS = {'"': '"', "'": "'", "[": "]", "(": ")", "{": "}", "<": ">"}
_NEVER_CUT = (Kind.JSON, Kind.REQUEST, Kind.TIME, Kind.CLOCK, Kind.ADDRESS)
_MAX_DEPTH = 8


def split_columns(lines: list[Cell]) -> tuple[list[int], list[Piece]]:
    """Cut the lines that have the commonest shape. Returns their indexes, and the pieces."""
    pieces = _pieces(list(lines), 0)
    [(is_cut, _)] = Counter(
        tuple(start >= 0 for start in column.starts) for column in columns_among(pieces)
    ).most_common(1)
    kept = [index for index, is_kept in enumerate(is_cut) if is_kept]
    if len(kept) < len(lines):
        pieces = _pieces([lines[index] for index in kept], 0)
    label = ""
    for place, column in enumerate(columns_among(pieces), 1):
        column.place, column.name = place, column.name or label
        label = _label_in(column)
    return kept, pieces


def _label_in(column: Column) -> str:
    """The word that a column has on every line, if any. It may name the next, as "Client" does."""
    word = column.values[0]
    is_word = word.replace("-", "").isalpha() and column.kind == Kind.OTHER
    return word if is_word and len(set(column.values)) == 1 else ""


def _pieces(cells: Cells, depth: int, name: str = "") -> list[Piece]:
    """Cut the cells as far as that brings fields to light. `name` is their key."""
    texts = [cell.text for cell in cells if cell]
    masks = {text: masked(text) for text in set(texts)}
    whole = _column(cells, masks, name)
    if depth == _MAX_DEPTH or not any(texts):
        return [whole]
    if any(text != text.strip(" ") for text in masks):
        return _without_padding(cells, depth, name)
    if wrapped := _without_wrapping(cells, masks, depth, name):
        return wrapped
    if depth and (whole.kind in _NEVER_CUT or whole.is_quoted):
        return [whole]
    # grep puts a file's path and a colon before each line, and so before the address.
    is_vague = whole.kind in (Kind.OTHER, Kind.LINE, Kind.AGENT) or (
        whole.kind == Kind.PATH and bool(addresses_in(texts[0].partition(":")[2]))
    )
    key = _shared_key(texts, whole)
    each = [masks[text] for text in texts]
    is_one_pair = key.endswith(" ") and all(mask.count(" ") == 1 for mask in masks.values())
    separator = separator_of(each, are_lines=not depth, may_cut_words=is_vague and not key)
    if separator and not (is_one_pair and separator.text == " "):
        parts = _cut(cells, masks, separator, depth, name)
        telling = [part for part in columns_among(parts) if part.kind != Kind.OTHER]
        # A URL or an agent may hold separators of its own.
        if len(telling) >= (1 if whole.kind in (Kind.OTHER, Kind.QUERY) else 2):
            return parts
    if not key:
        return [whole]
    values = [cell and cell.part(len(key)) for cell in cells]
    return [Literal(Mark.KEY, key), *_pieces(values, depth + 1, key.rstrip("=: "))]


def _column(cells: Cells, masks: dict[str, str], name: str) -> Column:
    """The cells as a column, without the quotes that only some of them have."""
    bare = [cell.part(1, -1) if cell and _is_quoted(masks[cell.text]) else cell for cell in cells]
    values = [cell.text.strip(" ") if cell else "" for cell in bare]
    starts = [cell.start if cell else -1 for cell in bare]
    return Column(values, name, starts=starts, is_quoted=bare != cells)


def _is_quoted(mask: str) -> bool:
    return mask.count('"') == 2 and mask[0] == mask[-1] == '"'


def _without_padding(cells: Cells, depth: int, name: str) -> list[Piece]:
    inner = _pieces([cell and cell.stripped() for cell in cells], depth + 1, name)
    padding = Literal(Mark.PADDING)
    # The scanner trims a bare value's end by itself.
    return [padding, *inner, padding] if isinstance(inner[-1], Literal) else [padding, *inner]


def _without_wrapping(cells: Cells, masks: dict[str, str], depth: int, name: str) -> list[Piece]:
    """The pieces within the quotes, brackets or closing punctuation that all cells have, or []."""
    edges = {(mask[0], mask[-1]) if len(mask) > 1 else ("", "") for mask in masks.values()}
    opening, closing = next(iter(edges))
    is_one_group = all(closing not in mask[1:-1] for mask in masks.values())
    if not (len(edges) == 1 and _PAIRS.get(opening) == closing and is_one_group):
        opening = ""
        if {last for _, last in edges} not in ({":"}, {","}, {";"}):
            return []
    inner = _pieces([cell and cell.part(len(opening), -1) for cell in cells], depth + 1, name)
    return [Literal(Mark.WRAPPING, opening), *inner, Literal(Mark.WRAPPING, closing)]


def _shared_key(texts: list[str], whole: Column) -> str:
    """The key that all texts start with, as in `status=`, or ""."""
    keys = {found[0] if found else "" for found in map(_KEY.match, texts)}
    is_key = len(keys) == 1 and whole.kind not in (Kind.URL, Kind.HOST)  # "https:" is none.
    return keys.pop() if is_key else ""


def _cut(
    cells: Cells, masks: dict[str, str], separator: Separator, depth: int, name: str
) -> list[Piece]:
    """Cut the cells that have the separator the usual number of times, and then their parts."""
    found = [separator.spans(masks[cell.text]) if cell else [] for cell in cells]
    [(count, _)] = Counter(len(spans) for spans in found if spans).most_common(1)
    rows = [
        _parts(cell, spans) if cell and len(spans) == count else [None] * (count + 1)
        for cell, spans in zip(cells, found, strict=True)
    ]
    pieces = _pieces([row[0] for row in rows], depth + 1, name)
    for place in range(count):
        pieces.append(Literal(Mark.SEPARATOR, separator.text))
        gaps = (spans[place] for spans in found if len(spans) == count)
        if any(end - start > len(separator.text) for start, end in gaps):
            pieces.append(Literal(Mark.PADDING))
        pieces += _pieces([row[place + 1] for row in rows], depth + 1, name)
    return pieces


def _parts(cell: Cell, separators: list[tuple[int, int]]) -> Cells:
    starts = [0, *(end for _, end in separators)]
    ends = [*(start for start, _ in separators), None]
    return list(map(cell.part, starts, ends))
