"""A machine's first run: says that it is compiling, and has a second core share that work."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from miners._core.kernels.cache import cache_root
from miners._core.kernels.calling import compile_listeners
from pipeline.runtime.processes import running_module


@contextmanager
def attended_compiling(say: Callable[[str], None], *, rehearse: bool = False) -> Iterator[None]:
    """With `rehearse`, another process compiles the run's later kernels into the cache.

    A thread would not help: Numba compiles one function at a time.
    """
    is_first = True

    def begin() -> None:
        nonlocal is_first
        if not is_first:
            return
        is_first = False
        later = "This is needed once for each kind of work."
        if cache_root() is None:
            later = "To do this only once, set NUMBA_CACHE_DIR to a writable folder."
        say(f"Compiling for this machine, which takes up to a minute. {later}")
        if rehearse and cache_root():
            stack.enter_context(running_module("pipeline.mining.warm_up"))

    with ExitStack() as stack:
        compile_listeners.append(begin)
        stack.callback(compile_listeners.remove, begin)
        yield
