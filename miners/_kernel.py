"""The decorators that compile hot loops. Everything that leans on Numba's insides is here.

Import other files' kernels by name (`from x import helper`): that is how the disk cache learns
that one file depends on another.
"""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import sigutils
from numba.core.runtime import rtsys

from miners._kernel_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing calls a kernel from C, and that wrapper takes long to compile.
_ALWAYS = {"nogil": True, "no_cfunc_wrapper": True}
# Counting references is an atomic write, which threads that share an array also contend for.
_LEAN = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}
# The releases on which `_load_quickly` has been tested. Others load the usual way.
_KNOWN_NUMBA = ("0.68.",)

# Makes a number an int64, where Numba would otherwise take it for a constant or a narrower type.
as_int = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile without the GIL, and keep the machine code for later processes."""
    return _cached(function)


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into `kernel`s, and may allocate as they do."""
    return _cached(function, inline="always")


def lean_kernel(function: Function) -> Function:
    """A `kernel` that cannot create or return arrays, and so need not count references to them."""
    return _cached(function, **_LEAN)


def lean_helper(function: Function) -> Function:
    """For lean kernels only, never for Python. It is cached as part of its callers."""
    return _helper(function, forceinline=False)


def lean_inline(function: Function) -> Function:
    """A `lean_helper` that is always pasted into its callers."""
    return _helper(function, forceinline=True)


def _helper(function: Function, forceinline: bool) -> Function:
    options = _ALWAYS | _LEAN | {"no_cpython_wrapper": True, "forceinline": forceinline}
    compiled = numba.njit(**options)(function)
    typed_call = compiled.get_call_template

    def with_wide_integers(arguments: Any, keywords: Any) -> Any:
        fits = [isinstance(kind, types.Integer) and kind != types.uint64 for kind in arguments]
        widened = (types.int64 if fit else kind for fit, kind in zip(fits, arguments, strict=True))
        return typed_call(tuple(widened), keywords)

    # Numba would compile it anew for each integer constant and each width that it is passed.
    compiled.get_call_template = with_wide_integers
    return compiled


def _cached(function: Function, **options: Any) -> Function:
    options |= _ALWAYS
    if (folder := cache_folder(function.__module__)) is None:
        return numba.njit(**options)(function)
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # The folder could not be made after all, as on a full disk.
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = users_choice
    if numba.__version__.startswith(_KNOWN_NUMBA) and not numba.config.DISABLE_JIT:
        _load_quickly(compiled._cache)
    return compiled


def _load_quickly(cache: Any) -> None:
    """Numba imports its whole compiler before it reads its cache, which only needs its runtime."""

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            found = cache._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):  # Damaged, as by a power cut.
            cache.flush()
            return None
        # Processes that save at the same moment can give two signatures one file.
        arguments, _ = sigutils.normalize_signature(signature)
        return found if found and found.signature.args == tuple(arguments) else None

    cache.load_overload = load_overload
