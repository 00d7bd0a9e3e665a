"""Splits an Apache `LogFormat` or an nginx `log_format` into its variables.

Apache's `%` directives are given the names of nginx's variables, which `fields` knows.
"""

import re
from datetime import UTC, datetime
from typing import NamedTuple

_NGINX_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|(\w+))")
_APACHE_DIRECTIVE = re.compile(r"%[<>]?!?[\d,]*(?:\{([^}]*)\})?[<>]?(\^[A-Za-z]{2}|[A-Za-z%])")
_QUOTED_PIECE = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\"""", re.DOTALL)
_DIRECTIVE_LINE = re.compile(r"(log_format|LogFormat|CustomLog)\s", re.IGNORECASE)
_COMMENT_LINE = re.compile(r"^\s*#.*\n", re.MULTILINE)
_APACHE_NAMES = {
    "a": "client_ip",
    "h": "remote_addr",
    "H": "server_protocol",
    "m": "method",
    "q": "query",
    "r": "request",
    "s": "status",
    "u": "remote_user",
    "U": "uri",
    "v": "server_name",
    "V": "host",
}
_APACHE_PREFIXES = {"i": "http_", "o": "sent_http_", "e": "", "x": ""}
# These names rank below those of the values that they stand in for.
_PEER, _FIRST_STATUS = "address", "response"
_EXAMPLES = {"time_local": "30/Mar/2025:00:59:30 +0000", "request": "GET / HTTP/1.1"}
_SOME_TIME = datetime(2025, 3, 30, 10, 59, 30, tzinfo=UTC)


class Variable(NamedTuple):
    """A variable, and the `literal` text between it and the next one.

    `example` is a value that shows which spaces and other separators it holds, if any.
    """

    name: str
    literal: str = ""
    example: str = ""


def variables_of(template: str) -> list[Variable]:
    """The variables of a format. The first is nameless, and holds any leading text."""
    template = _without_directive(template)
    is_nginx = _NGINX_VARIABLE.search(template) is not None
    return _nginx_variables(template) if is_nginx else _apache_variables(template)


def _without_directive(template: str) -> str:
    """The bare format string. Users paste it alone, in quotes, or as the whole directive."""
    template = _COMMENT_LINE.sub("", template).replace("\\\n", "").strip(" \r\n")
    directive = _DIRECTIVE_LINE.match(template.lstrip())
    pieces = [single or double for single, double in _QUOTED_PIECE.findall(template)]
    # nginx joins the quoted pieces, so those that have no space at their joints are quoted fields.
    is_all_quoted = not _QUOTED_PIECE.sub("", template).strip(" \t\r\n;") and (
        len(pieces) == 1 or (template.startswith("'") and not re.search(r"\w'\s+'\$", template))
    )
    if directive and directive[1].lower() != "log_format":
        template = max(pieces, key=lambda piece: piece.count("%"), default="")
    elif directive or is_all_quoted:
        template = "".join(pieces)
    return template.replace('\\"', '"').replace("\\t", "\t").removesuffix("\\n")


def _nginx_variables(template: str) -> list[Variable]:
    lead, *parts = _NGINX_VARIABLE.split(template)
    variables = [Variable("", lead)]
    for braced, bare, literal in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        name = braced or bare
        variables.append(Variable(name, literal, _EXAMPLES.get(name, "")))
    return variables


def _apache_variables(template: str) -> list[Variable]:
    lead, *parts = _APACHE_DIRECTIVE.split(template.replace("%>s", "%{final}s"))
    variables = [Variable("", lead)]

    def extend_literal(text: str) -> None:
        variables[-1] = variables[-1]._replace(literal=variables[-1].literal + text)

    for argument, letter, literal in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if letter == "%":
            extend_literal("%" + literal)
        elif letter == "t" and not argument:
            extend_literal("[")
            variables.append(Variable("time_local", "]" + literal, _EXAMPLES["time_local"]))
        elif letter == "t":
            variables.append(_formatted_time(argument, literal))
        else:
            name = _apache_name(letter, argument or "")
            variables.append(Variable(name, literal, _EXAMPLES.get(name, "")))
    return variables


def _apache_name(letter: str, argument: str) -> str:
    if letter in _APACHE_PREFIXES:
        return _APACHE_PREFIXES[letter] + argument.lower().replace("-", "_")
    if letter in "ah" and argument == "c":
        return _PEER
    # After an internal redirect, only `%>s` is the status that was sent.
    return _FIRST_STATUS if letter == "s" and not argument else _APACHE_NAMES.get(letter, "")


def _formatted_time(argument: str, literal: str) -> Variable:
    """The variable for `%{argument}t`, which may be a whole time or any part of one."""
    try:
        example = _SOME_TIME.strftime(re.sub("^(begin|end):", "", argument))
    except ValueError:  # Windows refuses the codes that it lacks.
        example = argument
    is_date_alone = "25" in example and "59" not in example
    return Variable("date" if is_date_alone else "time", literal, example)
