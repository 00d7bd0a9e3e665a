"""Helper processes change who does the work, and nothing else."""

import os
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

from pipeline.ingest import helpers, reading
from pipeline.ingest.helpers import HelpedThreads, helped_threads
from pipeline.settings.general import GeneralSettings
from tests.command import busy_site

KILLED_RUN = """
from pipeline.ingest.helpers import HelpedThreads
from tests.pipeline.ingest.test_helpers import stay_busy
list(HelpedThreads(2, 1).map(stay_busy, None, "ab"))
"""


def process_id(folder, task):
    """Waits for the other task, so that each of the two has a place of its own."""
    (folder / task).touch()
    while len(list(folder.iterdir())) < 2:
        time.sleep(0.01)
    return os.getpid()


def fail_elsewhere(shared, task):
    folder, own_id = shared
    assert process_id(folder, task) == own_id
    return task


def fail_last(folder, task):
    process_id(folder, task)
    return 1 / "ba".index(task)


def stay_busy(shared, task):
    print("busy", file=sys.stderr, flush=True)
    time.sleep(600)


def test_a_helper_takes_tasks_and_is_gone_afterwards(tmp_path):
    with HelpedThreads(2, 1) as threads:
        ids = set(threads.map(process_id, tmp_path, "ab"))
    [helper_id] = ids - {os.getpid()}
    assert len(ids) == 2
    assert not psutil.pid_exists(helper_id)


def test_a_thread_takes_over_from_a_helper_that_dies(tmp_path):
    with HelpedThreads(2, 1) as threads:
        assert list(threads.map(fail_elsewhere, (tmp_path, os.getpid()), "ab")) == ["a", "b"]


def test_a_thread_takes_over_from_a_helper_that_cannot_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with HelpedThreads(2, 1) as threads:
        assert set(threads.map(process_id, tmp_path, "ab")) == {os.getpid()}


def test_an_error_in_a_task_reaches_the_caller(tmp_path):
    with HelpedThreads(2, 1) as threads, pytest.raises(ZeroDivisionError):
        list(threads.map(fail_last, tmp_path, "ab"))


def test_a_helper_does_not_outlive_a_killed_run(pytestconfig):
    command = [sys.executable, "-c", KILLED_RUN]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stderr=subprocess.PIPE) as run:
        assert run.stderr.readline() == b"busy\n"
        [helper] = psutil.Process(run.pid).children()
        while helper.num_threads() < 2:
            time.sleep(0.01)
        run.kill()
    for _ in range(3000):
        if not helper.is_running() or helper.status() == psutil.STATUS_ZOMBIE:
            return
        time.sleep(0.01)
    helper.kill()
    pytest.fail("the helper went on")


def test_only_large_logs_get_helpers_and_only_within_the_settings(tmp_path):
    (tmp_path / "small.log").write_text("x")
    with (tmp_path / "large.log").open("wb") as sparse:
        sparse.truncate(helpers.BYTES_PER_HELPER)
    settings, everything = GeneralSettings(threads=2), [str(tmp_path), "-", "missing*"]
    assert helped_threads([str(tmp_path / "small.log")], settings) is None
    for change in ({"threads": 1}, {"memory_mb": 128}, {"scheduler": "local"}):
        assert helped_threads(everything, replace(settings, **change)) is None
    with helped_threads(everything, settings) as threads:
        assert threads.count == 2


def test_a_run_with_helpers_equals_one_without(trodden, monkeypatch):
    lines = [*busy_site(visitors=400), "broken\n"]
    trodden.run_lines(lines, "--store", "alone", "--threads", "1")
    answers, ask = [], helpers._call_in
    monkeypatch.setattr(
        helpers, "_call_in", lambda *call: answers.append(ask(*call)) or answers[-1]
    )
    monkeypatch.setattr(helpers, "BYTES_PER_HELPER", 1)
    monkeypatch.setattr(reading, "MIN_RANGE_BYTES", 1)
    trodden("run", "access.log", "--store", "helped", "--threads", "3")
    assert any(answer.tally.files for answer in answers)
    for what in ("sessions", "rejects", "patterns"):
        assert trodden.export(what, "--store", "helped") == trodden.export(what, "--store", "alone")


def test_an_archive_counts_by_its_text_until_a_run_has_seen_it(tmp_path, monkeypatch):
    monkeypatch.setattr(helpers, "BYTES_PER_HELPER", 1000)
    (archive := tmp_path / "a.gz").write_bytes(bytes(200))
    os.utime(archive, (1, 1))
    settings = GeneralSettings(threads=2, store=str(tmp_path / "store"))
    with helped_threads([str(archive)], settings) as threads:
        assert threads.count == 2
    (tmp_path / "store").mkdir()
    assert helped_threads([str(archive)], settings) is None
