"""Turns an Apache `LogFormat` or an nginx `log_format` into layouts.

Three variables are Trodden's own: `$skip` is any text up to what follows it, `$spaces` is any
number of spaces, and `$json` is an object whose keys supply more fields.
"""

import re

from pipeline.log_formats import fields, layouts
from pipeline.log_formats.layouts import LayoutStep, LineLayout
from pipeline.log_formats.variables import Variable, variables_of

PASTED = "log_format"
SKIP, SPACES, JSON = "skip", "spaces", "json"
_FREE_TEXT = ("remote_user", "http_cookie", SKIP)
AGENT_PUNCTUATION = " ,;()"
_KEY = re.compile(r"[\w@][\w.()-]*[=:]")
_TIME_PARTS = ("date", "time")
_TIME_JOINT = re.compile(r"[ .,:T|;/\t-]?|, ")


def layouts_of(template: str, name: str = PASTED) -> tuple[LineLayout, ...]:
    """Make the layouts to try, called `name`, for an Apache LogFormat or an nginx log_format.

    A URL without quotes is first taken for one word. A second layout then lets it hold spaces.

    Raises ValueError if an essential field is missing. Its text finishes "log_format must be ...".
    """
    lead, *variables = variables_of(template)
    variables = _merge_request(_merge_adjacent(variables))
    found = fields.fields_for_names([variable.name for variable in variables], {})
    found = [fields.WRAPPED if v.name == JSON else f for v, f in zip(variables, found, strict=True)]
    if fields.WRAPPED not in found and (missing := fields.missing_essentials(found)):
        raise ValueError(
            "an Apache LogFormat or nginx log_format with the client address, the time and the "
            f"URL (this one has no {' and no '.join(missing)})"
        )
    steps = [LayoutStep(fields.IGNORED, layouts.NOTHING, lead.literal)]
    for place, field in enumerate(found):
        steps.append(_step(variables[place:], field, steps[-1].literal))
    spaced = steps.copy()
    for place, step in enumerate(steps[1:-1]):
        if step.field in (fields.URL, fields.REQUEST) and step.shape == layouts.WORD:
            spaced[place + 1] = _counted_from_end(variables[place:], step.field)
    return tuple(dict.fromkeys(LineLayout(name, tuple(s), len(s)) for s in (steps, spaced)))


def _field_of(variable: Variable) -> int:
    return fields.fields_for_names([variable.name], {})[0]


def _merge_adjacent(variables: list[Variable]) -> list[Variable]:
    """Merge variables that form one field: `%U%q`, or a time written in several pieces."""
    joined: list[Variable] = []
    for variable in variables:
        last = joined[-1] if joined else Variable("", "start")
        is_time = last.name in _TIME_PARTS and variable.name in _TIME_PARTS
        starts_path = _field_of(variable) == fields.URL and _field_of(last) != fields.URL
        if is_time and _TIME_JOINT.fullmatch(last.literal):
            example = last.example + last.literal + variable.example
            joined[-1] = Variable("time", variable.literal, example)
        elif not (last.literal or starts_path or SPACES in (last.name, variable.name)):
            joined[-1] = Variable(last.name or variable.name, variable.literal, last.example)
        else:
            joined.append(variable)
    return joined


def _merge_request(variables: list[Variable]) -> list[Variable]:
    """Merge a method, a URL and a protocol into a request line, whose URL may hold spaces."""
    for place in range(len(variables) - 2):
        method, url, protocol = variables[place : place + 3]
        is_in_order = (_field_of(method), _field_of(url)) == (fields.METHOD, fields.URL)
        if (
            is_in_order
            and protocol.name == "server_protocol"
            and method.literal == url.literal == " "
        ):
            request = Variable("request", protocol.literal, "GET / HTTP/1.1")
            return [*variables[:place], request, *variables[place + 3 :]]
    return variables


def _step(rest: list[Variable], field: int, before: str) -> LayoutStep:
    """The step for the first of the variables `rest`, given the literal text `before` it."""
    name, literal, example = rest[0]
    if before.endswith('"') and literal.startswith('"'):
        return LayoutStep(field, layouts.QUOTED, literal)
    if name == SPACES:
        return LayoutStep(field, layouts.PADDING, literal)
    if name == SKIP and _KEY.match(literal):
        return LayoutStep(field, layouts.BEFORE_KEY, literal)
    if len(rest) > 1 and not literal:
        return LayoutStep(field, layouts.BEFORE_PATH, literal)
    if field in (fields.CLIENT, fields.FORWARDED) and literal == ":":
        return LayoutStep(field, layouts.BEFORE_PORT, literal)
    if field == fields.AGENT and literal and not literal.strip(AGENT_PUNCTUATION):
        return _counted_from_end(rest, field)
    is_free_text = field in (fields.AGENT, fields.WRAPPED) or (
        name in _FREE_TEXT and literal != " "
    )
    is_free_text |= "|" in literal[:2] or literal.startswith("\t")
    if not is_free_text and (field in (fields.CLIENT, fields.HOST) or literal[:1] in ("", " ")):
        return LayoutStep(field, layouts.WORD, literal, example.count(" "))
    return LayoutStep(field, layouts.TEXT, literal, example.count(literal[:1] or "\n"))


def _counted_from_end(rest: list[Variable], field: int) -> LayoutStep:
    """A step for a field that may hold its own separator, so that those after it are counted."""
    literal = rest[0].literal
    following = literal + "".join(variable.example + variable.literal for variable in rest[1:])
    unquoted = "".join(following.split('"')[::2])
    return LayoutStep(field, layouts.FROM_END, literal, unquoted.count(literal[0]))
