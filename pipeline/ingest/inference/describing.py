"""Writes an assignment of columns as a `log_format` and as `json_keys`.

Both are stored, so neither holds any value from the log: only punctuation and keys.
"""

import re
from collections import Counter
from itertools import takewhile

from pipeline.ingest.inference.choosing import Assignment
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.pieces import Literal, Mark, Piece, has_mark
from pipeline.ingest.inference.values import Kind
from pipeline.log_formats import fields
from pipeline.log_formats.templates import AGENT_PUNCTUATION, JSON, SKIP, SPACES

_TIME, _DATE = "time", "date"
_VARIABLES = {
    fields.CLIENT: "remote_addr",
    fields.FORWARDED: "http_x_forwarded_for",
    fields.HOST: "host",
    fields.URL: "request_uri",
    fields.QUERY: "args",
    fields.REFERRER: "http_referer",
    fields.AGENT: "http_user_agent",
    fields.DESTINATION: "http_sec_fetch_dest",
    fields.PURPOSE: "http_sec_purpose",
    fields.CONTENT_TYPE: "sent_http_content_type",
    fields.REQUEST: "request",
    fields.METHOD: "request_method",
    fields.STATUS: "status",
    fields.DATE: _DATE,
    fields.TIME: _TIME,
    fields.WRAPPED: JSON,
}
_COMMON_TIME = re.compile(r"\d\d/\w+/\d{4}:\S+ [+-]\d{4}")
_ANY_TEXT = Literal(Mark.KEY, f"${{{SKIP}}}")
_SPACE = Literal(Mark.SEPARATOR, " ")
# The scanner takes a key for a whole one only after these.
_BEFORE_KEYS = [Literal(Mark.SEPARATOR, t) for t in (" ", "\t", "|", " | ", ",", ", ", ";", "; ")]


def json_keys_of(assignment: Assignment) -> dict[str, str]:
    """The keys that differ from those in force. An empty one stops a field from being read."""
    keys = {}
    dropped = {column.known for column in assignment.free if not column.place} - {fields.WRAPPED}
    for key, field in fields.SETTING_NAMES.items():
        column = assignment.chosen.get(field)
        if column and not column.place:
            # Once the status is named, a line without one is no longer taken for a 200.
            if column.known != field or (field == fields.STATUS and "" in column.values):
                keys[key] = column.name
        elif field in dropped:
            keys[key] = ""
    return keys


def template_of(pieces: list[Piece], chosen: dict[int, Column]) -> str:
    """The format of the lines that were cut into these pieces."""
    names = {column: _VARIABLES[field] for field, column in chosen.items()}
    if zone := zone_after_time(pieces, chosen):
        names[zone] = _TIME
    after_agent, counted = _after_bare_agent(pieces, chosen)
    pieces, text = pieces if counted else _shortened(pieces, names), ""
    for piece, following in zip(pieces, [*pieces[1:], _SPACE], strict=True):
        if isinstance(piece, Literal):
            text += f"${{{SPACES}}}" if piece.mark == Mark.PADDING else piece.text
            continue
        joint = following.text if isinstance(following, Literal) else ""
        is_counted = piece in after_agent and counted in piece.values[0] and '"' not in joint
        text += _variables(piece, names.get(piece, SKIP), counted if is_counted else joint)
    return re.sub(r"\$\{(\w+)\}(?![\w$])", r"$\1", text)


def zone_after_time(pieces: list[Piece], chosen: dict[int, Column]) -> Column | None:
    """The column of time zones that only a separator parts from the time, if there is one."""
    for before, joint, column in zip(pieces, pieces[1:], pieces[2:], strict=False):
        is_next = before is chosen[fields.TIME] and has_mark(joint, Mark.SEPARATOR)
        if is_next and isinstance(column, Column) and column.kind == Kind.ZONE:
            return column
    return None


def _after_bare_agent(pieces: list[Piece], chosen: dict[int, Column]) -> tuple[list[Piece], str]:
    """The pieces after an agent that may hold its own separator, and that separator.

    The scanner finds such an agent's end by counting the separators after it, so all must stay.
    """
    agent = chosen.get(fields.AGENT)
    after = pieces[pieces.index(agent) + 1 :] if agent and agent.place else []
    literals = takewhile(lambda piece: isinstance(piece, Literal) and piece.mark != Mark.KEY, after)
    text = "".join(piece.text for piece in literals if isinstance(piece, Literal))
    return (after, text[0]) if text and not text.strip(AGENT_PUNCTUATION) else ([], "")


def _shortened(pieces: list[Piece], names: dict[Column, str]) -> list[Piece]:
    """Leave out the unused fields before a key and at the end, where other lines may differ."""
    kept: list[Piece] = []
    unused: list[Piece] = []
    for piece in pieces:
        if not (isinstance(piece, Column) and piece in names):
            unused.append(piece)
            continue
        cuts = [at for at, other in enumerate(unused[:-1]) if has_mark(other, Mark.SEPARATOR)]
        if cuts and unused[cuts[-1]] in _BEFORE_KEYS and has_mark(unused[cuts[-1] + 1], Mark.KEY):
            unused[cuts[0] + 1 if kept else 0 : cuts[-1] + 1] = [_ANY_TEXT]
        kept, unused = [*kept, *unused, piece], []
    return kept + _ending(unused)


def _ending(unused: list[Piece]) -> list[Piece]:
    """As much of what follows the last used field as shows where that field ends."""
    if closing := list(takewhile(lambda piece: has_mark(piece, Mark.WRAPPING), unused)):
        return closing
    shown = [piece for piece in unused if isinstance(piece, Literal) and piece.text][:1]
    return [] if shown in ([], [_SPACE]) else [*shown, _ANY_TEXT]


def _variables(column: Column, name: str, joint: str) -> str:
    """A variable for the column; or one for each part, if its values hold the `joint` after it."""
    variable = f"${{{name}}}"
    if not joint or column.is_quoted or name not in (SKIP, _TIME, _DATE) or not column.filled:
        return variable
    if name == _TIME and all(map(_COMMON_TIME.fullmatch, column.filled)):
        return "${time_local}"
    # The scanner passes over a space after a comma, unless it is told of that space.
    pattern = "(?<!,) " if (name, joint) == (SKIP, " ") else re.escape(joint)
    counts = Counter(len(re.findall(pattern, value)) for value in column.filled)
    return joint.join([variable] * (counts.most_common(1)[0][0] + 1))
