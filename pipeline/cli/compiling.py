"""A machine's first run: says that it is compiling, and has a second core share that work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from numba.core import event

from miners._kernel_cache import cache_root
from pipeline.processes import running_module


class _OnFirstCompile(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action, self._undone = action, threading.Semaphore()

    def on_start(self, compile_event: object) -> None:
        if self._undone.acquire(blocking=False):
            self._action()

    def on_end(self, compile_event: object) -> None:
        pass


@contextmanager
def attended_compiling(say: Callable[[str], None], *, rehearse: bool = False) -> Iterator[None]:
    """With `rehearse`, another process compiles the run's later kernels into the cache.

    A thread would not help: Numba compiles one function at a time.
    """

    def begin() -> None:
        later = "This is needed once for each kind of work."
        if cache_root() is None:
            later = "To do this only once, set NUMBA_CACHE_DIR to a writable folder."
        say(f"Compiling for this machine, which takes up to a minute. {later}")
        if rehearse and cache_root():
            stack.enter_context(running_module("pipeline.mining.rehearsal"))

    with ExitStack() as stack, event.install_listener("numba:compile", _OnFirstCompile(begin)):
        yield
