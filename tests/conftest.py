import os
import signal
from pathlib import Path

import pytest

from tests.command import Command

SLOW_FIXTURES = {"browser", "recorded", "cluster", "corpus"}


def pytest_itemcollected(item):
    """A test is slow if it drives Chromium or a cluster, or reads the corpus."""
    if SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored, and endless searches rely on it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def corpus():
    """The folder of real logs and graphs, which is not part of the repository."""
    folder = os.environ.get("TRODDEN_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TRODDEN_CORPUS to the folder of real logs and graphs")
    return Path(folder).resolve()


@pytest.fixture
def many_shards(monkeypatch):
    """Even a small log is then shared out among the threads."""
    monkeypatch.setattr("pipeline.sessions.stage.MIN_SHARD_ROWS", 1)


@pytest.fixture
def trodden(tmp_path, monkeypatch, capsysbinary):
    """The command, run in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TRODDEN_STORE", raising=False)
    monkeypatch.delenv("TRODDEN_CONFIG", raising=False)
    return Command(monkeypatch, capsysbinary)
