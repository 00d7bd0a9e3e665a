import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from pipeline.store.reading import read_store
from pipeline.store.writing import write_store
from tests.command import DAY, TRODDEN, busy_site
from tests.pipeline.store.support import STORE, contents

# Runs the command, and kills it as soon as the named function has returned.
KILLED_AFTER = """
import os, pkgutil, signal, sys
owner, _, name = sys.argv.pop(1).rpartition(".")
owner = pkgutil.resolve_name(owner)
original = getattr(owner, name)
setattr(owner, name, lambda *a, **k: (original(*a, **k), os.kill(os.getpid(), signal.SIGKILL)))
from pipeline.cli.main import main
main()
"""


def results(trodden, *store):
    return [trodden.export(what, *store) for what in ("sessions", "patterns", "rules")]


@pytest.fixture
def second_night(trodden):
    trodden.run_lines(busy_site(), name="first.log")
    Path("second.log").write_text("".join(busy_site(100, DAY)))


@pytest.mark.parametrize(
    ("function", "is_published"),
    [
        ("pipeline.store.writing._open_draft", False),
        ("pipeline.job.ingest", False),
        ("pipeline.sessions.stage.build_sessions", False),
        ("pipeline.mining.stage.mine_sessions", False),
        ("pipeline.advice.stage.advise", False),
        ("pipeline.advice.stage.save_advice", False),
        ("pipeline.store.writing._flush", False),
        ("pipeline.store.writing._publish", True),
    ],
)
def test_a_killed_run_loses_and_doubles_nothing(trodden, second_night, function, is_published):
    before = results(trodden)
    killed = subprocess.run([sys.executable, "-c", KILLED_AFTER, function, "run", "second.log"])
    assert killed.returncode == -signal.SIGKILL
    assert (results(trodden) != before) == is_published

    trodden("run", "second.log")
    trodden("run", "first.log", "second.log", "--store", "clean")
    assert results(trodden) == results(trodden, "--store", "clean")
    assert trodden.summary()["lines"] == 240
    with read_store(STORE) as store:
        listed = store.db.execute(
            "SELECT path FROM view_files UNION SELECT path FROM session_files"
        )
        assert {STORE / path for (path,) in listed.fetchall()} == set(STORE.rglob("*.parquet"))


@pytest.mark.parametrize("room", [10, 1_000, None])
def test_a_full_disk_is_explained_and_the_next_run_finishes(trodden, second_night, room):
    before = contents()
    room = room or (STORE / "trodden.duckdb").stat().st_size

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    command = [*TRODDEN, "run", "second.log"]
    failed = subprocess.run(command, preexec_fn=fill_disk, capture_output=True, text=True)
    assert failed.returncode == 1
    assert "The disk is full" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert contents() == before
    trodden("run", "second.log")
    assert trodden.summary()["sessions"] == 60


@pytest.mark.parametrize("text", [None, "Dear diary,\ntoday nobody came.\n"])
def test_an_unusable_log_leaves_the_store_as_it_was(trodden, second_night, text):
    if text is not None:
        Path("bad.log").write_text(text)
    before = contents()
    assert "bad.log" in trodden("run", "bad.log", code=1).err
    assert contents() == before


def test_a_second_writer_is_told_who_holds_the_store_and_a_reader_goes_on(trodden, second_night):
    with write_store(STORE):
        second = subprocess.run([*TRODDEN, "run", "second.log"], capture_output=True, text=True)
        assert trodden.summary()["sessions"] == 30
    assert second.returncode == 1
    assert f"process {os.getpid()}" in second.stderr


def test_an_open_reader_keeps_its_snapshot_and_blocks_nothing(trodden, second_night):
    with read_store(STORE) as reader:
        subprocess.run([*TRODDEN, "run", "second.log"], check=True)
        assert reader.latest_analysis() == 1
        assert trodden.summary()["run_id"] == 2


def test_a_newer_or_damaged_store_is_refused_untouched(trodden, second_night):
    with duckdb.connect(STORE / "trodden.duckdb") as db:
        db.execute("UPDATE store_info SET format_version = 99")
    before = contents()
    for command in (["run", "second.log"], ["export", "summary"], ["status"]):
        assert "Upgrade Trodden" in trodden(*command, code=1).err
    assert contents() == before
    (STORE / "trodden.duckdb").write_bytes(b"ruined" * 1000)
    before = contents()
    assert "backup" in trodden("run", "second.log", code=1).err
    assert contents() == before


def test_page_views_are_not_swept_away_when_the_database_is_gone(trodden, second_night):
    (STORE / "trodden.duckdb").unlink()
    before = contents()
    assert "backup" in trodden("run", "second.log", code=1).err
    assert contents() == before


def test_a_lost_key_is_not_replaced_silently(trodden, second_night):
    (STORE / "visitor.key").unlink()
    assert "visitor.key is missing" in trodden("run", "second.log", code=1).err


def test_a_folder_of_the_users_is_not_taken_over(trodden, second_night):
    Path("home/work").mkdir(parents=True)
    Path("home/work/thesis.txt").write_text("years of it")
    assert "not a store" in trodden("run", "first.log", "--store", "home", code=1).err
    assert Path("home/work/thesis.txt").exists()


def test_a_store_can_move_to_a_folder_with_an_odd_name(trodden, second_night):
    assert "Change --store" in trodden("run", "second.log", "--store", "why?", code=1).err
    moved = STORE.rename("it's [a] page=1 * é")
    trodden("run", "second.log", "--store", moved)
    assert len(trodden.sessions("--store", moved)) == 60
