"""An administrator's mistakes neither lose lines nor count them twice."""

import os
import shutil
import subprocess
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import duckdb
import pytest

from pipeline.store import trial_runs, writing
from tests.command import DAY, busy_site, hit, visit
from tests.pipeline.store.support import STORE, contents, lasting_tables, view_files, write_log

NOBODY = 65534


def test_a_trial_run_keeps_page_views_totals_and_history(trodden):
    trodden.configure(keep_days=7)
    trodden.run_lines([line for day in range(20) for line in busy_site(30 * day, day * DAY)])
    before, files = lasting_tables(), view_files()
    assert before["link_history"] and len(before["daily_totals"]) == 20
    for flags in (["--days", 1], ["--days", 1], ["--timeout", 2], ["--lookahead", 1]):
        assert "daily totals and the link history stay" in trodden("run", *flags).out
        assert (lasting_tables(), view_files()) == (before, files)
    trodden("run")
    assert trodden.summary()["sessions"] == 600


def test_flags_that_every_night_has_are_the_usual_settings(trodden, monkeypatch):
    def night(day, *flags):
        trodden.run_lines(busy_site(30 * day, day * DAY), *flags, name=f"{day}.log")
        return len(lasting_tables()["daily_totals"])

    assert [night(0, "--days", 9), night(1, "--days", 9)] == [1, 2]
    assert [night(2, "--days", 8), night(3, "--days", 8)] == [2, 2]
    monkeypatch.setattr(trial_runs, "NEXT_NIGHT", timedelta(0))
    assert night(4, "--days", 8) == 5


def test_a_link_from_a_trial_can_be_dismissed(trodden):
    trodden.run_lines(busy_site(), "--lookahead", 1)
    trodden("run", "--lookahead", 4)
    link = trodden.export("recommendations")[0]
    trodden("dismiss", link["source"], link["target"])
    assert link not in trodden.export("recommendations")


def test_the_users_files_in_a_store_stay(trodden):
    trodden.run_lines(busy_site())
    mine = [STORE / name for name in ("work/a.txt", "work/x/b", "views/c.parquet", "sessions/1/d")]
    for file in mine:
        file.parent.mkdir(exist_ok=True)
        file.write_text("mine")
    trodden.configure(keep_runs=1)
    trodden("run")
    trodden("reread", "access.log")
    assert [file.read_text() for file in mine] == ["mine"] * 4


def test_no_store_is_started_among_other_things(trodden):
    write_log("access.log", busy_site())
    assert "already holds 'access.log'" in trodden("run", "access.log", "--store", ".", code=1).err
    assert [path.name for path in Path().iterdir()] == ["access.log"]


@pytest.mark.parametrize("was_killed", [False, True])
def test_an_older_database_sets_the_newer_days_aside(trodden, was_killed, monkeypatch):
    trodden.run_lines(busy_site(), name="1.log")
    shutil.copy(STORE / "trodden.duckdb", "backup")
    before = set(view_files())
    with monkeypatch.context() as patch:
        if was_killed:
            patch.setattr("pipeline.store.cleanup._remove_scratch", lambda folder: None)
        trodden.run_lines(busy_site(100, DAY), name="2.log")
    [newer] = [file.read_bytes() for file in set(view_files()) - before]
    shutil.copy("backup", STORE / "trodden.duckdb")
    warning = trodden("run").err
    assert "2025-03-04" in warning and "set aside" in warning
    assert list(contents(STORE / "set-aside").values()) == [newer]
    assert trodden("run", "1.log", "2.log").err == ""
    assert trodden.summary()["lines"] == 240


@pytest.mark.parametrize("key", [os.urandom(32), None], ids=["replaced", "lost"])
def test_another_key_never_doubles_a_line(trodden, key):
    logs = [write_log(f"{day}.log", busy_site(100 * day, day * DAY)) for day in range(3)]
    trodden("run", *logs)
    sessions = trodden.sessions()
    (STORE / "visitor.key").write_bytes(key) if key else (STORE / "visitor.key").unlink()
    for command in (["run", *logs], ["verify"]):
        assert "visitor.key" in trodden(*command, code=1).err
    write_log("2.log", [*busy_site(200, 2 * DAY), hit(999, 3 * DAY, "/new")])
    trodden("reread", "2.log")
    trodden("run", *logs)
    assert (trodden.summary()["lines"], trodden.sessions()) == (361, [*sessions, ["/new"]])
    trodden("verify")


def cut_short(file):
    file.write_bytes(file.read_bytes()[:200])


def flip_a_byte(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 4] ^= 1
    file.write_bytes(data)


@pytest.mark.parametrize("damage", [cut_short, flip_a_byte, Path.unlink])
def test_a_damaged_file_is_named_with_its_day_and_is_repaired(trodden, damage):
    logs = [write_log(f"{day}.log", busy_site(100 * day, day * DAY)) for day in range(2)]
    trodden("run", *logs)
    sessions, [file, _] = trodden.export("sessions"), view_files()
    damage(file)
    for command in ("run", "verify"):
        message = trodden(command, code=1).err
        assert file.name in message and "2025-03-03" in message and "trodden reread" in message
        assert "Nothing is lost" not in message
    assert "Repaired the page views of 2025-03-03" in trodden("reread", "0.log").out
    trodden("verify")
    assert trodden.export("sessions") == sessions


def test_ingest_names_a_damaged_file_too(trodden):
    trodden.run_lines(busy_site())
    [file] = view_files()
    cut_short(file)
    write_log("other.log", visit(99, 100, ["/a", "/b"]))
    assert file.name in trodden("ingest", "other.log", code=1).err


def test_lost_views_are_counted_and_a_later_reread_restores_them(trodden):
    logs = [write_log(f"{day}.log", busy_site(100 * day, day * DAY)) for day in range(2)]
    trodden("run", *logs)
    view_files()[0].unlink()
    assert "120 of 2025-03-03" in trodden("reread", "1.log").err
    assert trodden.summary()["filtered"] == {"lost": 120}
    trodden("verify")
    trodden("reread", "0.log")
    assert (trodden.summary()["filtered"], trodden.summary()["sessions"]) == ({}, 60)


def test_damaged_sessions_are_made_again(trodden):
    trodden.run_lines(busy_site())
    [file] = (STORE / "sessions").rglob("*.parquet")
    cut_short(file)
    for command in (["export", "sessions"], ["report"], ["verify"]):
        assert "`trodden run` repairs this" in trodden(*command, code=1).err
    trodden("run")
    trodden("verify")


def test_verify_checks_the_totals(trodden):
    trodden.run_lines(busy_site())
    with duckdb.connect(STORE / "trodden.duckdb") as db:
        db.execute("UPDATE line_counts SET lines = 7; UPDATE analyses SET lines = 7")
    message = trodden("verify", code=1).err
    assert "120 page views in its files, but 7 were read" in message and "run 1" in message


def test_a_lost_database_is_built_again(trodden):
    trodden.run_lines(busy_site())
    (STORE / "trodden.duckdb").unlink()
    assert "trodden reread" in trodden("run", "access.log", code=1).err
    trodden("reread", "access.log")
    assert trodden.summary()["lines"] == 120


@pytest.mark.parametrize(
    "setting",
    [
        {"keep_query": ["id"]},
        {"log_format": '%h %l %u %t "%r"'},
        {"trusted_proxies": ["192.0.2.1"]},
    ],
    ids=lambda setting: next(iter(setting)),
)
def test_lines_read_with_other_settings_are_warned_of_until_read_again(trodden, setting):
    trodden.run_lines(busy_site())
    trodden.configure(**setting)
    for _ in range(2):
        warning = trodden("run", "access.log").err
        assert f"(`{next(iter(setting))}`)" in warning and "trodden reread" in warning
    trodden("status", code=1)
    assert trodden("reread", "access.log").err == trodden("run").err == ""
    assert b"192.0.2.1" not in b"".join(contents().values())


def test_the_settings_warning_ignores_old_logs_and_omitted_flags(trodden):
    trodden.run_lines(busy_site(), "--keep-query", "id", name="1.log")
    assert trodden("run").err == ""
    trodden.configure(keep_query=["page"])
    assert "other settings" in trodden("run").err
    assert trodden.run_lines(busy_site(100, 30 * DAY), name="2.log").err == ""


@pytest.fixture
def their_store(trodden):
    """A store of another account's, outside pytest's folders, which that account cannot enter."""
    if os.geteuid():
        pytest.skip("only root can stand in for sudo")
    with tempfile.TemporaryDirectory() as folder:
        trodden.run_lines(busy_site(), "--store", folder)
        subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", folder], check=True)
        yield Path(folder)


def test_a_run_with_sudo_leaves_the_store_to_its_owner(trodden, their_store):
    trodden.run_lines(busy_site(100, DAY), "--store", their_store, name="2.log")
    link = trodden.export("recommendations", "--store", their_store)[0]
    trodden("dismiss", link["source"], link["target"], "--store", their_store)
    assert {path.stat().st_uid for path in their_store.rglob("*")} == {NOBODY}


@pytest.mark.parametrize("name", ["visitor.key", "trodden.duckdb", "sessions", "writer.lock"])
def test_a_file_owned_by_root_is_named_with_the_chown_command(their_store, name):
    os.chown(their_store / name, 0, 0)
    (their_store / name).chmod(0o700)
    as_nobody = f"""
import os, pipeline.job, pipeline.advice.stage, pipeline.mining.stage, pipeline.sessions.stage
from pipeline.cli.main import main
os.setresuid({NOBODY}, {NOBODY}, {NOBODY})
main()
"""
    command = [sys.executable, "-c", as_nobody, "run", "--store", their_store]
    failed = subprocess.run(command, capture_output=True, text=True, cwd=their_store)
    assert failed.returncode == 1 and "Traceback" not in failed.stderr
    assert f"{name} belongs to root" in failed.stderr and "sudo chown -R" in failed.stderr


def test_replacing_the_database_waits_for_a_reader(trodden, monkeypatch):
    trodden.run_lines(busy_site())
    refusals, replace = [3], Path.replace

    def held_open(draft, target):
        if (refusals.append(refusals[-1] - 1) or refusals[-1]) >= 0:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr(writing, "REPLACE_PAUSE_SECONDS", 0)
    trodden("run")
    refusals.append(10**6)
    assert "close the program" in trodden("run", code=1).err
    assert trodden.summary()["run_id"] == 2
