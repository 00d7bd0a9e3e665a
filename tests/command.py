"""Runs `trodden` as a user would, and writes the small logs that tests give it."""

import json
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

TRODDEN = [sys.executable, "-m", "pipeline"]
NOON = 1_741_003_200  # 2025-03-03 12:00 UTC
DAY = 86_400
BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:135.0) Gecko/20100101 Firefox/135.0"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def all_commands():
    from pipeline.cli.main import app

    return {name: app.get_command(None, name) for name in app.list_commands(None)}


class Command:
    def __init__(self, monkeypatch, capture):
        self.monkeypatch, self.capture = monkeypatch, capture

    def __call__(self, *arguments, code=0):
        from pipeline.cli.main import main

        self.monkeypatch.setattr(sys, "argv", ["trodden", *map(str, arguments)])
        self.capture.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = (text.decode() for text in self.capture.readouterr())
        assert ending.value.code == code, err
        return Outcome(code, out, err)

    def run_lines(self, lines, *arguments, name="access.log"):
        Path(name).write_text("".join(lines), encoding="utf-8")
        return self("run", name, *arguments)

    def export(self, *arguments):
        return [json.loads(row) for row in self("export", *arguments).out.splitlines()]

    def summary(self, *arguments):
        [row] = self.export("summary", *arguments)
        assert row["lines"] == row["page_views"] + row["rejected"] + sum(row["filtered"].values())
        return row

    def sessions(self, *arguments):
        return [session["pages"] for session in self.export("sessions", *arguments)]

    def table(self, name):
        """The latest run's rows."""
        from pipeline.store.database import rows
        from pipeline.store.reading import read_store

        with read_store(Path("trodden-store")) as store:
            latest = "run_id = (SELECT max(run_id) FROM runs)"
            return rows(store.db, f"SELECT * EXCLUDE (run_id) FROM {name} WHERE {latest}")

    def configure(self, **settings):
        lines = [f"{key} = {json.dumps(value)}\n" for key, value in settings.items()]
        Path("trodden.toml").write_text("".join(lines), encoding="utf-8")


def hit(visitor, seconds, page, *, referrer="-", agent=BROWSER, status=200, method="GET", host=""):
    """A combined log line, `seconds` after NOON; a common one when `agent` is None.

    The visitor is a number or an address.
    """
    address = visitor
    if isinstance(visitor, int):
        address = f"10.{visitor >> 16 & 255}.{visitor >> 8 & 255}.{visitor & 255}"
    when = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(NOON + seconds))
    line = f'{host} {address} - - [{when}] "{method} {page} HTTP/1.1" {status} 512'.lstrip()
    return f'{line} "{referrer}" "{agent}"\n' if agent else f"{line}\n"


def visit(visitor, seconds, pages, *, gap=7, **fields):
    return [hit(visitor, seconds + gap * step, page, **fields) for step, page in enumerate(pages)]


def busy_site(first_visitor=1, seconds=0, visitors=30):
    """Enough visits along one detour for every miner to find something."""
    route = ["/", "/docs", "/docs/guide", "/docs/guide/install"]
    numbers = range(first_visitor, first_visitor + visitors)
    return [line for n in numbers for line in visit(n, seconds + 60 * n, route, gap=3)]
