"""What happens when kernels have to be compiled, as on a machine's first run."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from miners._core.kernels.cache import cache_root
from miners._core.kernels.calling import compile_listeners
from pipeline.runtime.processes import running_module


@contextmanager
def announce_compiling(say: Callable[[str], None], *, warm_up: bool = False) -> Iterator[None]:
    """Tell the user, once, if anything in the block has to be compiled.

    With `warm_up`, a second process then compiles the later miners' kernels into the cache. A
    thread would not help, since Numba compiles one function at a time.
    """
    is_first = True

    def before_compiling() -> None:
        nonlocal is_first
        if not is_first:
            return
        is_first = False
        later = "This is needed once for each kind of work."
        if cache_root() is None:
            later = "To do this only once, set NUMBA_CACHE_DIR to a writable folder."
        say(f"Compiling for this machine, so this run takes longer. {later}")
        if warm_up and cache_root():
            stack.enter_context(running_module("pipeline.mining.warm_up"))

    with ExitStack() as stack:
        compile_listeners.append(before_compiling)
        stack.callback(compile_listeners.remove, before_compiling)
        yield
