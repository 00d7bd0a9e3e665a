"""The decorators that compile hot loops. Numba compiles them once, and later runs do without it.

Kernels run without the GIL. They take arrays, numbers and tuples of those, give back numbers at
most, and never allocate. Import other files' kernels and constants by name
(`from x import helper`): that is how the compiler finds them, and how the cache sees them change.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from miners._core.kernels.calling import Kernel
from miners._core.kernels.sources import Source

Function = TypeVar("Function", bound=Callable[..., Any])

# Makes a number an int64, where Numba would otherwise take it for a constant or a narrower type.
as_int = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """For Python and other kernels to call."""
    return cast(Function, Kernel(function))


def kernel_helper(function: Function) -> Function:
    """For kernels only, never for Python."""
    return cast(Function, Source(function))


def kernel_inline(function: Function) -> Function:
    """A `kernel_helper` that is always pasted into its callers."""
    return cast(Function, Source(function, is_inline=True))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's `intrinsic`, for a function that imports what it needs of Numba by itself."""
    return cast(Callable[..., Any], Source(function, is_intrinsic=True))
