import operator
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import sample_logs
from pipeline.runtime.cluster import connecting
from tests.command import TRODDEN, busy_site

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

EXPORTS = ("summary", "sessions", "patterns", "rules", "recommendations", "bots", "rejects")
DASK = [sys.executable, "-m", "dask"]

# The first worker to finish a task of the named kind dies before it can report the result.
FATAL_TASK = """
import os, signal
from pathlib import Path
from pipeline.runtime.cluster import workers

load = vars(workers).setdefault("unchanged_load", workers._load)  # Dask imports this twice.

def load_fatally(shared_file):
    function, shared = load(shared_file)
    def run_and_die(*arguments):
        result = function(*arguments)
        for order in Path({folder!r}).glob("kill-*"):
            if order.name.removeprefix("kill-") in function.__module__:
                try:
                    order.unlink()
                except FileNotFoundError:
                    continue
                os.kill(os.getpid(), signal.SIGKILL)
        return result
    return run_and_die, shared

workers._load = load_fatally
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler, and two workers that their nannies restart."""
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "fatal.py").write_text(FATAL_TASK.format(folder=str(folder)))
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--preload", "fatal.py"]
    processes = [
        subprocess.Popen(
            [*DASK, *role, *local], cwd=folder, stderr=subprocess.DEVNULL, start_new_session=True
        )
        for role in (["scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, folder
    finally:
        for process in processes:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def everything(trodden, store):
    return {what: trodden.export(what, "--store", store) for what in EXPORTS}


@pytest.fixture
def embedded(trodden):
    trodden("run", sample_logs.LOGS, "--store", "embedded")
    return everything(trodden, "embedded")


def test_a_cluster_gives_the_embedded_results(trodden, embedded, cluster):
    trodden("run", sample_logs.LOGS, "--store", "dask", "--scheduler", cluster[0])
    assert everything(trodden, "dask") == embedded


def test_killed_workers_cost_no_lines(trodden, embedded, cluster):
    address, folder = cluster
    for stage in ("pipeline.ingest", "pipeline.sessions", "miners."):
        (folder / f"kill-{stage}").touch()
    trodden("run", sample_logs.LOGS, "--store", "dask", "--scheduler", address)
    assert not list(folder.glob("kill-*"))
    assert everything(trodden, "dask") == embedded
    files = [len(list(Path(store).rglob("*.parquet"))) for store in ("dask", "embedded")]
    assert files[0] == files[1]


def test_a_failing_task_raises_its_own_error(cluster, tmp_path):
    with connecting.cluster_workers(cluster[0], 0, tmp_path) as workers:
        assert list(workers.map(operator.floordiv, 6, [1, 2, 3] * 3)) == [6, 3, 2] * 3
        with pytest.raises(ZeroDivisionError):
            list(workers.map(operator.floordiv, 6, [1, 0]))


def test_a_local_cluster_works_from_standard_input(trodden):
    command = [*TRODDEN, "run", "-", "--scheduler", "local"]
    run = subprocess.run(command, input="".join(busy_site()), capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (0, False), run.stderr
    assert trodden.summary()["sessions"] == 30


def test_a_store_that_workers_cannot_see_is_explained(cluster, tmp_path, monkeypatch):
    # A relative path means another place to the workers, as an unshared one would.
    monkeypatch.chdir(tmp_path)
    Path("store/work").mkdir(parents=True)
    with (
        pytest.raises(connecting.TroddenError, match="cannot see or write to the store"),
        connecting.cluster_workers(cluster[0], 0, Path("store/work")),
    ):
        pass


def test_no_scheduler_or_no_dask_is_explained_and_changes_nothing(trodden, monkeypatch):
    trodden.run_lines(busy_site())
    before = Path("trodden-store/trodden.duckdb").read_bytes()
    monkeypatch.setattr(connecting, "CONNECT_SECONDS", 0.5)
    for address in (f"tcp://127.0.0.1:{free_port()}", "nonsense://"):
        assert "Cannot reach" in trodden("run", "--scheduler", address, code=1).err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "'.[dask]'" in trodden("run", "--scheduler", "local", code=1).err
    assert Path("trodden-store/trodden.duckdb").read_bytes() == before
