"""Calls a kernel from Python: by the fast loader if it can, or else by Numba's public API."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import numpy as np

from miners._core.kernels import cache
from miners._core.kernels.sources import KernelSource
from miners._core.kernels.versions import uses_fast_loader

# Each is called before a kernel is compiled, so that a program can explain the wait.
compile_listeners: list[Callable[[], None]] = []

# Takes a call's arguments in both forms: as they were given, and flattened into scalars.
EntryPoint = Callable[[tuple[Any, ...], list[Any]], Any]
_LOADING = threading.Lock()


class Kernel(KernelSource):
    """A function that Python can call, with an entry point for each signature that it has met."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.entries: dict[Hashable, EntryPoint] = {}

    def __call__(self, *arguments: Any) -> Any:
        scalars: list[Any] = []
        signature = _flatten(arguments, scalars)
        if (entry := self.entries.get(signature)) is None:
            with _LOADING:
                if signature not in self.entries:
                    self.entries[signature] = self._load(signature, arguments, len(scalars))
            entry = self.entries[signature]
        return entry(arguments, scalars)

    def _load(self, signature: Hashable, arguments: tuple[Any, ...], count: int) -> EntryPoint:
        """Load or compile the code for arguments that flatten into `count` scalars."""
        name, root = cache.entry_name(self, repr(signature)), cache.cache_root()
        numba_folder = root and root / f"{name}.numba"
        # If Numba has cached this kernel, the fast loader has failed on it before, or is off.
        is_in_numba_cache = numba_folder and any(numba_folder.rglob("*.nbc"))
        if uses_fast_loader() and not is_in_numba_cache:
            # A fault in the kernel itself is raised again by the fallback.
            with suppress(Exception):
                return self._load_fast(name, arguments, count)
        if not is_in_numba_cache:
            _before_compiling()
        from miners._core.kernels import fallback

        dispatcher = fallback.dispatcher(self, arguments, numba_folder)
        return lambda arguments, scalars: dispatcher(*arguments)

    def _load_fast(self, name: str, arguments: tuple[Any, ...], count: int) -> EntryPoint:
        from miners._core.kernels.loading import LoadedKernel, processor_digest

        file_name = f"{name}-{processor_digest()}.kernel"
        if not (code := cache.load(file_name)):
            _before_compiling()
            from miners._core.kernels import compiling

            code = compiling.machine_code(self, arguments)
            cache.save(file_name, code)
        return LoadedKernel(self.function.__name__, code, count)


def _before_compiling() -> None:
    """Tell the listeners, and prune the cache: only compiling makes it grow."""
    for listener in compile_listeners:
        listener()
    cache.prune()


def _flatten(values: tuple[Any, ...], scalars: list[Any]) -> Hashable:
    """Append the values to `scalars` as machine code takes them, and return their signature.

    The signature holds all that decides the values' types in Numba, down to the order of a named
    tuple's fields.
    """
    signature: list[Any] = [type(values), getattr(values, "_fields", None)]
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
            signature.append((value.dtype, value.ndim, layout, flags.writeable))
            # Numba's array header. Only code that allocates reads the first two, its owners.
            scalars += 0, 0, value.size, value.itemsize, value.ctypes.data
            scalars += value.shape + value.strides
        elif isinstance(value, tuple):
            signature.append(_flatten(value, scalars))
        elif type(value) is int and not -(2**63) <= value < 2**63:
            raise OverflowError(f"{value} is too large for a kernel")
        else:
            signature.append(type(value))
            scalars.append(value.item() if isinstance(value, np.generic) else value)
    return tuple(signature)
