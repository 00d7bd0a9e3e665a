"""Tunes the interpreter of Trodden's own processes, and starts helper processes."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

Process = subprocess.Popen[bytes]


def tune_interpreter() -> None:
    """Change interpreter-wide settings, which suits only a process that runs just Trodden."""
    # Imports make many objects and little garbage, so collecting often only slows start and exit.
    gc.set_threshold(200_000)
    # A thread that runs short kernels would wait the default 5 ms for the GIL after each of them.
    sys.setswitchinterval(0.0001)
    # Trodden does no linear algebra, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@contextmanager
def running_module(name: str) -> Iterator[Process | None]:
    """Run one of our modules in a process that ends with the block. None if it cannot start."""
    try:
        # `-m` imports from the working folder, and the user's may hold anything.
        process = subprocess.Popen(
            [sys.executable, "-m", name],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        process = None
    try:
        yield process
    finally:
        if process:
            with suppress(OSError), process:  # Closing flushes, and nobody is left to read.
                process.kill()
