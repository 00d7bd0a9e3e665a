import csv
import io
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

from pipeline.cli.exporting import What
from pipeline.runtime.text import spreadsheet_safe
from tests.command import TRODDEN, busy_site, hit, visit
from tests.pipeline.crawl.sites import application


def test_run_ends_with_a_summary_and_links_and_stays_plain_without_a_terminal(trodden):
    outcome = trodden.run_lines(busy_site())
    assert "120 page views" in outcome.out
    assert "1. On page /, link to /docs/guide/install" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err
    assert "Mining" not in outcome.err


def test_run_shows_progress_on_a_terminal(trodden):
    Path("access.log").write_text("".join(busy_site()))
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*TRODDEN, "run", "access.log"], stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"Mining" in shown


def test_ingest_alone_stores_lines_for_a_later_run(trodden):
    Path("access.log").write_text("".join([*busy_site(), "nonsense\n"]))
    assert "121 new lines" in trodden("ingest", "access.log").out
    assert trodden.summary()["page_views"] == 120
    assert "trodden run" in trodden("export", "patterns", code=1).err
    trodden("run")
    assert trodden.summary()["sessions"] == 30
    assert [(r["file"][-10:], r["line"]) for r in trodden.export("rejects")] == [
        ("access.log", 121)
    ]


def test_without_a_log_or_a_store_the_user_is_told_what_to_do(trodden):
    assert "trodden run access.log" in trodden("run", code=2).err
    assert "no store" in trodden("export", "summary", code=1).err
    assert "missing.log" in trodden("run", "missing.log", code=1).err
    assert not Path("trodden-store").exists()


def test_a_log_without_page_views_says_why(trodden):
    assert "2 asset" in trodden.run_lines(visit(1, 0, ["/a.css", "/b.png"])).err
    assert trodden.sessions() == trodden.export("patterns") == []


def test_every_export_has_the_same_rows_in_every_format(trodden):
    trodden.run_lines([*busy_site(), "nonsense\n"])
    with application(lambda path: (200, {}, '<a href="/docs">Docs</a>')) as server:
        trodden("crawl", server.url, "--delay", 0)
    for what in What.__args__:
        expected = trodden.export(what)
        sheet = csv.DictReader(io.StringIO(trodden("export", what, "--format", "csv").out))
        trodden("export", what, "--output", "table.parquet")
        table = pq.read_table("table.parquet")
        assert len(list(sheet)) == table.num_rows == len(expected)
        assert sheet.fieldnames == table.column_names
        assert all(list(row) == table.column_names for row in expected)


def test_hostile_text_stays_text(trodden):
    route = ["/%1B[2J", "/'); DROP TABLE runs;--".replace(" ", "%20"), "/\u202e[red]x"]
    outcome = trodden.run_lines(
        [line for n in range(30) for line in visit(n, 60 * n, route, gap=3)]
    )
    shown = outcome.out + trodden("export", "sessions").out
    shown += trodden("export", "recommendations", "--format", "csv").out
    assert "[2J" in outcome.out
    assert not {"\x1b", "\u202e"} & set(shown)
    Path("=cmd.log").write_text(hit(1, 9000, "/") * 5 + "nonsense\n")
    trodden("run", "=cmd.log")
    assert "\n=" not in trodden("export", "rejects", "--format", "csv").out


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1"])
def test_formulas_are_defused(cell):
    assert spreadsheet_safe(cell).startswith("'")


def test_a_dismissed_link_leaves_the_exports_at_once_and_can_return(trodden):
    trodden.run_lines(busy_site())
    links = trodden.export("recommendations")
    top = links[0]["source"], links[0]["target"]
    assert top[0] in json.loads(trodden("export", "recommendations", "--format", "json").out)
    assert "never advised" in trodden("dismiss", "/no", "/such", code=1).err
    trodden("dismiss", top[0], f"https://example.org{top[1]}/")
    assert trodden.export("recommendations") == links[1:]
    trodden("dismiss", "--undo", *top)
    assert trodden.export("recommendations") == links
    assert "not dismissed" in trodden("dismiss", "--undo", *top, code=1).err


def test_status_fails_when_a_run_is_missing_overdue_or_warned(trodden):
    trodden("status", code=1)
    trodden.run_lines(busy_site())
    assert "120 new lines in 1 file" in trodden("status").out
    assert "no run in the last" in trodden("status", "--max-age", 0, code=1).out
    trodden.run_lines(visit(500, 0, ["/a", "/b"] * 100, gap=0), name="proxy.log")
    assert "[one-address]" in trodden("status", code=1).out
    trodden("status", "--ignore", "one-address")


def test_a_closed_pipe_is_no_error_worth_a_message(trodden):
    trodden.run_lines(busy_site())
    with subprocess.Popen(
        [*TRODDEN, "export", "sessions"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as export:
        export.stdout.close()
        assert export.stderr.read() == b""


def test_the_commands_work_in_an_ascii_locale(trodden):
    crawler = hit(900, 0, "/", agent="Googlebot/2.1")
    lines = [*(line.replace("/guide", "/guía") for line in busy_site()), crawler]
    Path("access.log").write_text("".join(lines), encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for command in ("init", "check access.log", "run access.log", "report", "export sessions"):
        finished = subprocess.run([*TRODDEN, *command.split()], env=ascii_only, capture_output=True)
        assert finished.returncode == 0, finished.stderr
    assert "/docs/guía" in json.loads(finished.stdout.splitlines()[0])["pages"]
    assert trodden.summary()["filtered"] == {"bot": 1}


def test_a_mistyped_command_or_number_is_explained(trodden):
    assert "'export'" in trodden("exprt", code=2).err
    assert "'2.5' is not a whole number" in trodden("run", "--timeout", "2.5", code=2).err
    assert "not in the range" in trodden("dashboard", "--port", "0", code=2).err


def test_a_whole_number_may_be_written_with_a_point(trodden):
    trodden.run_lines([hit(1, 0, "/"), hit(1, 11, "/a")], "--timeout", "10.0")
    assert trodden.sessions() == [["/"], ["/a"]]


def test_help_loads_no_heavy_library():
    code = "import sys; from pipeline.cli.main import app; "
    code += "app(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "pipeline.cli.running" in loaded.stdout.split()
    assert not {"numpy", "numba", "duckdb", "pyarrow", "streamlit"} & set(loaded.stdout.split())


def test_a_later_run_loads_no_compiler_and_no_library_for_looking_at_results(trodden):
    trodden.run_lines(busy_site(), "--store", "first")
    command = [sys.executable, "-X", "importtime", *TRODDEN[1:], "run", "access.log"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "duckdb" in imports
    assert not {"numba", "pandas", "networkx", "plotly", "streamlit"} & set(imports)


def set_back(hours, table, column, where="true"):
    with duckdb.connect("trodden-store/trodden.duckdb") as db:
        db.execute(f"UPDATE {table} SET {column} = {column} - INTERVAL {hours} HOURS WHERE {where}")


def test_status_fails_when_only_ingest_is_recent(trodden):
    trodden.run_lines(busy_site())
    set_back(30, "runs", "finished")
    Path("2.log").write_text("".join(busy_site(100, 9000)))
    trodden("ingest", "2.log")
    assert "no analysis in the last 26 hours" in trodden("status", code=1).out
    trodden("run")
    trodden("status")


def test_status_fails_when_no_new_line_arrives(trodden):
    trodden.configure(keep_runs=1)
    trodden.run_lines(busy_site())
    trodden("run", "access.log")
    trodden("status")
    set_back(30, "store_state", "last_new_line")
    assert "no new line in the last 26 hours" in trodden("status", code=1).out
    trodden("status", "--max-age", 31)


def test_a_healthy_night_writes_nothing_to_standard_error(trodden):
    trodden.configure(keep_days=1, days=1, pattern_budget=5)
    lines = [*busy_site(), *busy_site(100, 9 * 86_400), hit(1, 0, "/half")[:30]]
    Path("access.log").touch()
    assert trodden.run_lines(lines, "access.log", name="access.log.1").err == ""
    assert trodden("run", "access.log").err == ""
    trodden("status")


def test_click_does_not_expand_globs_on_windows(trodden, monkeypatch):
    asked = {}
    monkeypatch.setattr("pipeline.cli.main.app", lambda **options: sys.exit(asked.update(options)))
    trodden("init", "*.log", code=None)
    assert asked["windows_expand_args"] is False


# Ctrl-C arrives while the named module is being imported, and perhaps is wrapped by it.
INTERRUPTED_AT = """
import signal, sys
module, wraps = sys.argv.pop(1), sys.argv.pop(1)
class Finder:
    def find_spec(name, *_):
        if name == module:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") if wraps else error
sys.meta_path.insert(0, Finder)
from pipeline.__main__ import program
program()
"""


@pytest.mark.parametrize(("module", "wraps"), [("click", ""), ("numpy", ""), ("duckdb", "wraps")])
def test_ctrl_c_during_start_up_gives_no_traceback(trodden, module, wraps):
    command = [sys.executable, "-c", INTERRUPTED_AT, module, wraps, "run", "access.log"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "Interrupted.\n")
