"""The lock that allows one writer at a time. The system releases it if its process dies."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from pipeline.runtime.errors import TroddenError
from pipeline.store import layout


@contextmanager
def writer_lock(folder: Path) -> Iterator[None]:
    """Hold the lock during the block, or raise a TroddenError that names its holder."""
    holder_file = folder / layout.LOCK_HOLDER
    lock = FileLock(folder / layout.LOCK)
    try:
        lock.acquire(timeout=0.3)
    except Timeout:
        holder = "another process"
        with suppress(OSError):
            holder = holder_file.read_text(encoding="utf-8") or holder
        raise TroddenError(
            f"The store in {folder} is being written by {holder}. Wait for it to finish, "
            "or stop it; the lock goes when that process does."
        ) from None
    try:
        since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
        holder = f"process {os.getpid()} on {socket.gethostname()}, since {since}"
        holder_file.write_text(holder, encoding="utf-8")
        yield
    finally:
        holder_file.unlink(missing_ok=True)
        lock.release()
