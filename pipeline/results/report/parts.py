"""Renders the templates. Every value is escaped and made printable, so logs stay text."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from pipeline.results.wording import advice as wording
from pipeline.results.wording import phrases
from pipeline.runtime.text import counted, printable
from pipeline.store import vocabulary

TEMPLATES = Path(__file__).with_name("templates")


def part(name: str, *arguments: Any, **options: Any) -> str:
    """The HTML of a macro of parts.html."""
    macro: Callable[..., str] = getattr(templates().get_template("parts.html").module, name)
    return str(macro(*arguments, **options))


@cache
def stylesheet() -> str:
    return (TEMPLATES / "parts.css").read_text(encoding="utf-8")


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
    environment.globals.update(
        phrases=phrases, vocabulary=vocabulary, wording=wording, is_numeric=_is_numeric
    )
    environment.filters.update(
        counted=counted, rounded=wording.rounded, shown=phrases.shown, breakable=_breakable
    )
    return environment


def _as_text(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _breakable(page: str) -> Markup:
    """Let a long address break before its slashes."""
    return escape(printable(page)).replace("/", Markup("<wbr>/"))


def _is_numeric(rows: list[dict[str, Any]], key: str) -> bool:
    first = next((row[key] for row in rows if row[key] is not None), None)
    return type(first) in (int, float)
