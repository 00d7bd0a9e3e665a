"""Turns an Apache `LogFormat` or an nginx `log_format` into a layout."""

import re
from typing import NamedTuple

from pipeline.log_formats import fields, layouts
from pipeline.log_formats.layouts import LayoutStep, LineLayout

_NGINX_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|(\w+))")
_APACHE_DIRECTIVE = re.compile(r"%[<>]?!?[\d,]*(?:\{([^}]*)\})?[<>]?(\^t[io]|[A-Za-z%])")
_QUOTED_PIECE = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\"""", re.DOTALL)
_DIRECTIVE_LINE = re.compile(r"(log_format|LogFormat|CustomLog)\s", re.IGNORECASE)
_APACHE_NAMES = {
    "a": "client_ip",
    "h": "remote_addr",
    "m": "method",
    "q": "query",
    "r": "request",
    "s": "status",
    "u": "remote_user",
    "U": "uri",
    "v": "server_name",
    "V": "host",
}
_APACHE_HEADERS = {"i": "http_", "o": "sent_http_"}
_INNER_SPACES = {"time_local": 1, "request": 2}
_FREE_TEXT = ("remote_user", "http_user_agent", "http_cookie")


class _Variable(NamedTuple):
    name: str
    literal: str = ""  # the text between it and the next variable
    spaces: int = 0  # how many its value holds


def layout_of(template: str, name: str = "log_format") -> LineLayout:
    """Make a layout, called `name`, from an Apache LogFormat or an nginx log_format.

    Raises ValueError if an essential field is missing. Its text finishes "log_format must be ...".
    """
    template = _without_directive(template)
    is_nginx = _NGINX_VARIABLE.search(template) is not None
    lead, *variables = _nginx_variables(template) if is_nginx else _apache_variables(template)
    variables = _merge_adjacent(variables)
    found = fields.fields_for_names([variable.name for variable in variables], {})
    if missing := fields.missing_essentials(found):
        raise ValueError(
            "an Apache LogFormat or nginx log_format with the client address, the time and the "
            f"URL (this one has no {' and no '.join(missing)})"
        )
    steps = [LayoutStep(fields.IGNORED, layouts.NOTHING, lead.literal)]
    for variable, field in zip(variables, found, strict=True):
        shape = _shape(variable, field, steps[-1].literal)
        steps.append(LayoutStep(field, shape, variable.literal, variable.spaces))
    return LineLayout(name, tuple(steps), len(steps))


def _without_directive(template: str) -> str:
    """The bare format string. Users paste it alone, in quotes, or as the whole directive."""
    template = template.strip()
    directive = _DIRECTIVE_LINE.match(template)
    pieces = [single or double for single, double in _QUOTED_PIECE.findall(template)]
    is_all_quoted = not _QUOTED_PIECE.sub("", template).strip(" \t\r\n;")
    if directive and directive[1].lower() != "log_format":
        template = max(pieces, key=lambda piece: piece.count("%"), default="")
    elif directive or (is_all_quoted and (template.startswith("'") or len(pieces) == 1)):
        template = "".join(pieces)
    return template.replace('\\"', '"').replace("\\t", "\t").removesuffix("\\n")


def _nginx_variables(template: str) -> list[_Variable]:
    """Split a format into variables. The first is nameless, and holds any leading text."""
    lead, *parts = _NGINX_VARIABLE.split(template)
    variables = [_Variable("", lead)]
    for braced, bare, literal in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        name = braced or bare
        variables.append(_Variable(name, literal, _INNER_SPACES.get(name, 0)))
    return variables


def _apache_variables(template: str) -> list[_Variable]:
    """Like `_nginx_variables`, with each `%` directive given a name that `fields` knows."""
    lead, *parts = _APACHE_DIRECTIVE.split(template)
    variables = [_Variable("", lead)]

    def extend_literal(text: str) -> None:
        variables[-1] = variables[-1]._replace(literal=variables[-1].literal + text)

    for argument, letter, literal in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if letter == "%":
            extend_literal("%" + literal)
        elif letter == "t" and not argument:
            extend_literal("[")
            variables.append(_Variable("time", "]" + literal, 1))
        elif letter == "t":
            variables.append(_Variable("time", literal, argument.count(" ")))
        else:
            name = _APACHE_NAMES.get(letter, "")
            if letter in _APACHE_HEADERS:
                name = _APACHE_HEADERS[letter] + str(argument).lower().replace("-", "_")
            variables.append(_Variable(name, literal, _INNER_SPACES.get(name, 0)))
    return variables


def _merge_adjacent(variables: list[_Variable]) -> list[_Variable]:
    """Merge variables that form one field: `%U%q`, or a time written in several pieces."""
    joined: list[_Variable] = []
    for variable in variables:
        last = joined[-1] if joined else _Variable("", "start")
        if last.name == variable.name == "time" and last.literal in ("", " ", ".", ":", "T"):
            spaces = last.spaces + last.literal.count(" ") + variable.spaces
            joined[-1] = _Variable("time", variable.literal, spaces)
        elif not last.literal and fields.fields_for_names([last.name], {}) != [fields.HOST]:
            joined[-1] = _Variable(last.name or variable.name, variable.literal, last.spaces)
        else:
            joined.append(variable)
    return joined


def _shape(variable: _Variable, field: int, before: str) -> int:
    """Choose how the scanner finds the end of a field, given the literal text `before` it."""
    if before.endswith('"') and variable.literal.startswith('"'):
        return layouts.QUOTED
    if field == fields.HOST and not variable.literal:
        return layouts.BEFORE_PATH
    if field == fields.CLIENT and variable.literal == ":":
        return layouts.BEFORE_PORT
    is_word = field in (fields.CLIENT, fields.HOST) or variable.literal[:1] in ("", " ")
    if variable.name in _FREE_TEXT and variable.literal != " ":
        return layouts.TEXT
    return layouts.WORD if is_word else layouts.TEXT
