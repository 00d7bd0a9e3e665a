import subprocess
import sys
from contextlib import contextmanager

import pytest

from miners._core.kernels import cache, kernel
from pipeline.cli import first_run
from pipeline.runtime.processes import running_module

SIGNATURES = """
import sys
from miners._core.kernels.calling import Kernel
import sample_logs
from pipeline.job import run_job
from pipeline.mining.warm_up import warm_up
from pipeline.runtime.progress import Reporter
from pipeline.settings.loading import load_settings

def signatures():
    later = ("miners._closed", "miners._grew", "miners._grew.canonical.forms")
    modules = [module for name, module in sys.modules.items() if name.startswith(later)]
    kernels = [v for module in modules for v in vars(module).values() if isinstance(v, Kernel)]
    return {(kernel.function.__name__, shape) for kernel in kernels for shape in kernel.entries}

warm_up()
warmed = signatures()
run_job([str(sample_logs.LOGS)], load_settings(None), Reporter())
print(len(warmed), *{name for name, _ in signatures() - warmed})
"""


def compile_something():
    assert kernel(lambda: 1)() == 1


@pytest.fixture
def warm_ups(monkeypatch):
    monkeypatch.setattr(cache, "load", lambda name: None)
    started = []

    @contextmanager
    def noted(name):
        with running_module(name) as process:
            started.append(process)
            yield process

    monkeypatch.setattr(first_run, "running_module", noted)
    return started


def test_the_warm_up_compiles_all_that_a_run_asks_of_the_later_miners(tmp_path):
    output = subprocess.check_output([sys.executable, "-c", SIGNATURES], cwd=tmp_path, text=True)
    count, *missed = output.split()
    assert int(count) > 5
    assert missed == []


def test_the_warm_up_ignores_code_in_the_users_folder(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    with running_module("pipeline.mining.warm_up") as warm_up:
        assert warm_up.wait() == 0


def test_compiling_is_announced_once_and_its_helper_ends_with_the_run(warm_ups):
    said = []
    with pytest.raises(KeyboardInterrupt), first_run.announce_compiling(said.append, warm_up=True):
        assert (said, warm_ups) == ([], [])
        compile_something()
        compile_something()
        raise KeyboardInterrupt
    [message], [warm_up] = said, warm_ups
    assert message.startswith("Compiling for this machine")
    assert warm_up.returncode is not None


def test_without_a_cache_there_is_advice_and_no_helper(warm_ups, monkeypatch):
    monkeypatch.setattr(first_run, "cache_root", lambda: None)
    said = []
    with first_run.announce_compiling(said.append, warm_up=True):
        compile_something()
    assert "NUMBA_CACHE_DIR" in said[0]
    assert warm_ups == []
