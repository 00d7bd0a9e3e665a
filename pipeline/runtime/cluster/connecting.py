"""Connects to a Dask cluster, and checks that it can do the job before the job starts."""

from __future__ import annotations

import logging
import secrets
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from miners import Threads, Workers
from pipeline.runtime.errors import TroddenError

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
UNCHANGED = "The store is unchanged."


@contextmanager
def cluster_workers(scheduler: str, threads: int, scratch: Path) -> Iterator[Workers]:
    """Yield workers on the cluster at the address `scheduler`.

    The address "local" starts a cluster on this machine, with one worker for each of `threads`.
    `scratch` is a folder in the store, which every worker must be able to write to. A failure of
    the cluster is raised as TroddenError.
    """
    try:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise TroddenError(
            "--scheduler needs Dask, which is an optional extra. In Trodden's folder, run "
            "`pip install '.[dask]'`; or leave --scheduler out."
        ) from None
    from pipeline.runtime.cluster.workers import DaskWorkers

    # Dask would log tracebacks for the failures that are explained below.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        client = _connect(stack, scheduler, threads)
        try:
            _check_workers(client, scheduler, scratch)
            yield DaskWorkers(client, scratch)
        except KilledWorker:
            raise TroddenError(
                f"A task killed every worker that tried it, most likely for lack of memory. "
                f"{UNCHANGED} Give the workers more memory, or lower `memory_mb`."
            ) from None
        except Exception as error:
            is_disconnect = isinstance(error, CancelledError | CommClosedError)
            if client.status == "running" and not is_disconnect:
                raise
            raise TroddenError(
                f"Lost the Dask scheduler at {scheduler}. {UNCHANGED} Restart it and run again."
            ) from None


def _connect(stack: ExitStack, scheduler: str, threads: int) -> Client:
    from distributed import Client, LocalCluster

    address = scheduler
    if scheduler == "local":
        cluster = LocalCluster(
            n_workers=Threads(threads or None).count,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        )
        address = stack.enter_context(cluster).scheduler_address
    try:
        return stack.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TroddenError(
            f"Cannot reach a Dask scheduler at {scheduler}: {error}\n{UNCHANGED} Start one with "
            "`dask scheduler` and give its address, such as tcp://127.0.0.1:8786; or use `local`."
        ) from None


def _check_workers(client: Client, scheduler: str, scratch: Path) -> None:
    """Require at least one worker, and that each has this version and can write to the store."""
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise TroddenError(
            f"The Dask scheduler at {scheduler} has no workers. {UNCHANGED} "
            f"Start some with `dask worker {scheduler}`."
        ) from None
    marker = scratch / f"marker-{secrets.token_hex(8)}"
    marker.touch()

    # A nested function is pickled with its code, so it runs even on a worker without Trodden.
    def probe(path: str) -> tuple[str | None, bool]:
        import importlib.metadata
        import os

        installed = next(iter(importlib.metadata.distributions(name="trodden")), None)
        can_write = os.access(path, os.F_OK) and os.access(os.path.dirname(path), os.W_OK)  # noqa: PTH120
        return installed.version if installed else None, can_write

    ours = version("trodden")
    for worker, (theirs, can_write) in client.run(probe, str(marker), on_error="ignore").items():
        if theirs != ours:
            raise TroddenError(
                f"The worker at {worker} has {f'Trodden {theirs}' if theirs else 'no Trodden'}. "
                f"{UNCHANGED} Install Trodden {ours} on every worker."
            )
        if not can_write:
            raise TroddenError(
                f"The worker at {worker} cannot see or write to the store in {scratch.parent}. "
                f"{UNCHANGED} Put the store and the logs on a file system that every worker "
                "mounts at the same path."
            )
