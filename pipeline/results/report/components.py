"""Sets up the Jinja templates. They escape every value, so text from logs cannot act as markup."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from pipeline.results.wording import (
    advice,
    fixes,
    health,
    patterns,
    sessions,
    traffic,
    values,
    verdicts,
)
from pipeline.runtime.text import counted, printable
from pipeline.store import vocabulary

TEMPLATES = Path(__file__).with_name("templates")


def render_component(name: str, *arguments: Any, **options: Any) -> str:
    """Call the macro `name` of components.html, and return its HTML."""
    macro: Callable[..., str] = getattr(templates().get_template("components.html").module, name)
    return str(macro(*arguments, **options))


@cache
def stylesheet() -> str:
    return (TEMPLATES / "components.css").read_text(encoding="utf-8")


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    wording = SimpleNamespace(
        advice=advice,
        fixes=fixes,
        health=health,
        patterns=patterns,
        sessions=sessions,
        traffic=traffic,
        verdicts=verdicts,
    )
    environment.globals.update(vocabulary=vocabulary, wording=wording, is_numeric=_is_numeric)
    environment.filters.update(
        counted=counted,
        rounded=values.rounded,
        percent=values.percent,
        formatted=values.formatted,
        breakable=_breakable,
    )
    return environment


def _as_text(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _breakable(page: str) -> Markup:
    """Let a long address break before its slashes."""
    return escape(printable(page)).replace("/", Markup("<wbr>/"))


def _is_numeric(rows: list[dict[str, Any]], key: str) -> bool:
    """Whether a table's column holds numbers, judged by its first value that is not null."""
    first = next((row[key] for row in rows if row[key] is not None), None)
    return type(first) in (int, float)
