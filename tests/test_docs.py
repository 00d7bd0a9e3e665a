"""The manual covers the whole interface, and its examples work."""

import doctest
import re
import shlex
from pathlib import Path

import duckdb
import pytest

import miners
import sample_logs
from pipeline.cli.exporting import What
from pipeline.settings.combined import Settings, declared_settings
from pipeline.settings.loading import load_settings
from pipeline.settings.template import toml_value
from pipeline.store import columns, layout
from tests.command import all_commands

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
COMMANDS = all_commands()


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page])


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


def flags_of(command):
    options = (option for option in command.params if option.param_type_name == "option")
    return {flag for option in options for flag in option.opts + option.secondary_opts}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_has_help_and_docs(name):
    assert COMMANDS[name].help
    assert all(parameter.help for parameter in COMMANDS[name].params)
    assert f"## `trodden {name}" in PAGES["docs/commands.md"]
    page = PAGES["docs/miners/files.md" if name == "mine" else "docs/commands.md"]
    assert flags_of(COMMANDS[name]) <= set(re.findall(r"--[a-z-]+", page))


def test_every_export_is_documented():
    assert all(f"| `{what}` |" in PAGES["docs/commands.md"] for what in What.__args__)


def test_every_setting_is_documented_with_its_default():
    documented = re.findall(r"(?m)^\| `(\w+)` \| `(.*?)` \|", PAGES["docs/settings.md"])
    defaults = Settings().flat()
    assert documented == [(f.name, toml_value(defaults[f.name])) for _, f in declared_settings()]


def test_every_public_name_is_documented():
    manual = "".join(text for page, text in PAGES.items() if page.startswith("docs/miners/"))
    assert set(miners.__all__) <= set(re.findall(r"\w+", manual))


def test_every_table_and_column_is_documented():
    with duckdb.connect() as db:
        layout.create_tables(db)
        query = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal"
        tables = db.execute(f"{query} GROUP BY ALL").fetchall()
    page = PAGES["docs/store.md"]
    for table, names in tables:
        [row] = re.findall(rf"(?m)^\| `{table}` \|.*", page)
        assert set(names) - {"run_id"} <= set(re.findall(r"`(\w+)`", row)), table
    assert {*columns.VIEWS.names, *columns.SESSIONS.names} <= set(re.findall(r"`(\w+)`", page))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere_and_commands_exist(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[page]):
        assert ((ROOT / page).parent / target).exists(), target
    for line in "".join(blocks(page, "(?:sh|console|crontab)")).splitlines():
        if found := re.search(r"\btrodden ([a-z]+)( [^|>]*)?$", line.partition(" #")[0]):
            words = shlex.split((found[2] or "").rstrip("\\"))
            used = {word.partition("=")[0] for word in words if word.startswith("--")}
            assert used <= flags_of(COMMANDS[found[1]]), line


def test_the_readme_lists_every_page():
    listed = PAGES["README.md"]
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in listed] == []


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        if not block.startswith(">>>"):
            exec(block, names)
            continue
        example = doctest.DocTestParser().get_doctest(block, names, page, page, 0)
        assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
        names = example.globs


@pytest.mark.parametrize("page", pages_with("toml"))
def test_settings_examples_load(page, tmp_path):
    for block in blocks(page, "toml"):
        (tmp_path / "trodden.toml").write_text(block, encoding="utf-8")
        assert load_settings(tmp_path / "trodden.toml").flat() != Settings().flat()


def test_sql_examples_give_rows(trodden, monkeypatch):
    trodden("run", sample_logs.LOGS)
    monkeypatch.chdir("trodden-store")
    examples = [block for page in PAGES for block in blocks(page, "sql")]
    assert examples
    with duckdb.connect("trodden.duckdb", read_only=True) as db:
        for example in examples:
            assert db.execute(example).fetchall(), example
