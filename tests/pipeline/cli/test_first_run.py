import subprocess
import sys
from contextlib import contextmanager

import pytest

from miners._core.kernels import cache, kernel
from pipeline.cli import compiling
from pipeline.runtime.processes import running_module

SIGNATURES = """
import sys
from miners._core.kernels.calling import Kernel
import sample_logs
from pipeline.job import run_job
from pipeline.mining.warm_up import rehearse
from pipeline.runtime.progress import Reporter
from pipeline.settings.loading import load_settings

def signatures():
    later = ("miners._closed", "miners._grew", "miners._grew.canonical.forms")
    modules = [module for name, module in sys.modules.items() if name.startswith(later)]
    kernels = [v for module in modules for v in vars(module).values() if isinstance(v, Kernel)]
    return {(kernel.function.__name__, shape) for kernel in kernels for shape in kernel.entries}

rehearse()
rehearsed = signatures()
run_job([str(sample_logs.LOGS)], load_settings(None), Reporter())
print(len(rehearsed), *{name for name, _ in signatures() - rehearsed})
"""


def compile_something():
    assert kernel(lambda: 1)() == 1


@pytest.fixture
def rehearsals(monkeypatch):
    monkeypatch.setattr(cache, "load", lambda name: None)
    started = []

    @contextmanager
    def noted(name):
        with running_module(name) as process:
            started.append(process)
            yield process

    monkeypatch.setattr(compiling, "running_module", noted)
    return started


def test_the_rehearsal_compiles_all_that_a_run_asks_of_the_later_miners(tmp_path):
    output = subprocess.check_output([sys.executable, "-c", SIGNATURES], cwd=tmp_path, text=True)
    count, *missed = output.split()
    assert int(count) > 5
    assert missed == []


def test_the_rehearsal_ignores_code_in_the_users_folder(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    with running_module("pipeline.mining.warm_up") as rehearsal:
        assert rehearsal.wait() == 0


def test_compiling_is_announced_once_and_its_helper_ends_with_the_run(rehearsals):
    said = []
    with pytest.raises(KeyboardInterrupt), compiling.attended_compiling(said.append, rehearse=True):
        assert (said, rehearsals) == ([], [])
        compile_something()
        compile_something()
        raise KeyboardInterrupt
    [message], [rehearsal] = said, rehearsals
    assert message.startswith("Compiling for this machine")
    assert rehearsal.returncode is not None


def test_without_a_cache_there_is_advice_and_no_helper(rehearsals, monkeypatch):
    monkeypatch.setattr(compiling, "cache_root", lambda: None)
    said = []
    with compiling.attended_compiling(said.append, rehearse=True):
        compile_something()
    assert "NUMBA_CACHE_DIR" in said[0]
    assert rehearsals == []
