"""The decorators that turn hot loops into compiled kernels.

A kernel runs without the GIL. It takes arrays, numbers and tuples of those, returns at most a
number or a tuple of numbers, and never allocates. Import other files' kernels and constants by
name (`from x import helper`): that is how the compiler finds them, and how the cache sees them
change.

Start at `calling.py`, which runs a kernel in one of two ways:

- The fast loader compiles it with Numba's private API (`compiling.py`), and later runs call the
  machine code without importing Numba (`loading.py`). `versions.py` says when this is safe.
- Otherwise `fallback.py` runs it through Numba's public API.

Both keep their code in `cache.py`'s folder, under a fingerprint from `sources.py`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from miners._core.kernels.calling import Kernel
from miners._core.kernels.sources import KernelSource

Function = TypeVar("Function", bound=Callable[..., Any])

# Makes a number an int64, where Numba would otherwise take it for a constant or a narrower type.
as_int = cast(Callable[[Any], int], np.int64)
# Makes an index unsigned, which spares a hot loop Numba's test for negative ones.
as_index = cast(Callable[[Any], int], np.uint64)


def kernel(function: Function) -> Function:
    """Mark a function to be compiled on its first call. Python and other kernels may call it."""
    return cast(Function, Kernel(function))


def kernel_helper(function: Function) -> Function:
    """Mark a function that only kernels call. Integers reach it as int64, except for uint64."""
    return cast(Function, KernelSource(function))


def kernel_inline(function: Function) -> Function:
    """Mark a `kernel_helper` that is always inlined into its callers."""
    return cast(Function, KernelSource(function, is_inline=True))


def intrinsic(function: Callable[..., Any], fallback: Any = None) -> Callable[..., Any]:
    """Mark a function that emits LLVM code, as `numba.extending.intrinsic` does.

    It must import Numba in its body, so that importing its module does not. If it uses more than
    Numba's documented API, give a `kernel_helper` with the same result as `fallback`.
    """
    return cast(Callable[..., Any], KernelSource(function, is_intrinsic=True, fallback=fallback))
