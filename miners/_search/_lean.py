"""Kernels that allocate nothing, and so need not count references to their arrays.

Each count is an atomic write, which threads that share an array also contend for.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np

from miners._kernel import Function, _compile

# Makes a number an int64, so that a helper is compiled once and not for each type or literal.
as_int = cast(Callable[[Any], int], np.int64)


def lean_kernel(function: Function) -> Function:
    """Like `kernel`, but it cannot create or return arrays."""
    return _compile(function, _nrt=False)


def lean_helper(function: Function) -> Function:
    """For other kernels only, never for Python. It is cached as part of its callers."""
    return _helper(function, forceinline=False)


def lean_inline(function: Function) -> Function:
    """A `lean_helper` that is always pasted into its callers."""
    return _helper(function, forceinline=True)


def _helper(function: Function, forceinline: bool) -> Function:
    return numba.njit(
        _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=forceinline
    )(function)
