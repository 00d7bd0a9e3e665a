"""Runs a kernel through Numba's public API alone, so that it works with any version of Numba."""

import shutil
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic, overload

from miners._core.kernels.cache import mark_used
from miners._core.kernels.sources import KernelSource

PUBLIC_OPTIONS = {"nogil": True, "error_model": "numpy"}


def dispatcher(source: KernelSource, arguments: tuple[Any, ...], folder: Path | None) -> Any:
    """Compile a kernel for arguments of these types, or have Numba load it from `folder`.

    Numba's cache misses changes to the kernels and constants of other files. So each kernel and
    signature has a folder of its own, whose name changes with them. If that cache is damaged or
    cannot be written, it is deleted, and the kernel is compiled without it.
    """
    function, signatures = source.linked(_callee), [tuple(map(numba.typeof, arguments))]
    if folder:
        users_folder = getattr(numba.config, "CACHE_DIR", "")
        try:
            mark_used(folder)
            numba.config.CACHE_DIR = str(folder)
            # Numba names its files after the function, which keeps them apart in any folder.
            function.__qualname__ = folder.stem
            return numba.njit(signatures, cache=True, **PUBLIC_OPTIONS)(function)
        except Exception:
            shutil.rmtree(folder, ignore_errors=True)
        finally:
            numba.config.CACHE_DIR = users_folder
    return numba.njit(signatures, **PUBLIC_OPTIONS)(function)


def is_widened(kind: Any) -> bool:
    """Whether an argument of this Numba type reaches a called kernel as an int64."""
    return isinstance(kind, types.Integer) and kind != types.uint64


@cache
def _callee(source: KernelSource) -> Any:
    """Make a marked function callable from compiled code.

    Narrow integers pass through a wrapper that widens them, as the fast loader does. Without it,
    arithmetic on them could give other results: in Numba, uint8 minus uint8 is unsigned.
    """
    if source.is_intrinsic:
        return _callee(source.fallback) if source.fallback else intrinsic(source.function)
    function = source.linked(_callee)
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    options = PUBLIC_OPTIONS | {"forceinline": source.is_inline}

    @overload(function, jit_options=options, strict=False)
    def implementation(*kinds: Any, **keywords: Any) -> Any:
        given = zip(names, kinds, strict=False)
        narrow = {name for name, kind in given if is_widened(kind) and kind != types.int64}
        if not narrow:
            return function
        passed = ", ".join(f"_int64({name})" if name in narrow else name for name in names)
        scope = {"__name__": function.__module__, "_function": function, "_int64": numba.int64}
        wrapper = eval(f"lambda {', '.join(names)}: _function({passed})", scope)
        # Cached code is linked by name, so no two wrappers may share one.
        wrapper.__qualname__ = f"{function.__qualname__}_widened"
        wrapper.__defaults__ = function.__defaults__
        return wrapper

    return function
