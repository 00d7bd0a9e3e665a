import os
import signal
import sys
from pathlib import Path

import pytest

from tests.command import Command

SLOW_FIXTURES = {"browser", "recorded", "cluster", "corpus"}


def pytest_itemcollected(item):
    """A test is slow if it drives Chromium or a cluster, or reads the corpus."""
    if SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def default_sigint_handler():
    """Tests stop endless searches with SIGINT, which a shell's background jobs ignore."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def kernels_take_the_expected_path():
    """A kernel that the fast loader cannot take falls back silently, so only this would notice."""
    yield
    from miners._core.kernels.calling import Kernel
    from miners._core.kernels.loading import LoadedKernel
    from miners._core.kernels.versions import uses_fast_loader

    ours = [each for name, each in sys.modules.items() if name.startswith(("miners", "pipeline"))]
    kernels = [value for each in ours for value in vars(each).values() if isinstance(value, Kernel)]
    assert not [
        kernel.function.__name__
        for kernel in kernels
        for entry in kernel.entries.values()
        if isinstance(entry, LoadedKernel) != uses_fast_loader()
    ]


@pytest.fixture(scope="session")
def corpus():
    """The folder of real logs and graphs, which is not part of the repository."""
    folder = os.environ.get("TRODDEN_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TRODDEN_CORPUS to the folder of real logs and graphs")
    return Path(folder).resolve()


@pytest.fixture
def many_shards(monkeypatch):
    """Makes the sessions stage split even a small log among the threads."""
    monkeypatch.setattr("pipeline.sessions.shards.MIN_SHARD_ROWS", 1)


@pytest.fixture
def trodden(tmp_path, monkeypatch, capsysbinary):
    """The command, run in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TRODDEN_STORE", raising=False)
    monkeypatch.delenv("TRODDEN_CONFIG", raising=False)
    return Command(monkeypatch, capsysbinary)
