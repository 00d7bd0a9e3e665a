"""Processor instructions and array views that Numba does not offer to kernels."""

from functools import partial
from typing import Any

from miners._core.kernels import intrinsic, kernel_inline


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """The number of set bits of a uint64, as an int64."""
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic
def trailing_zeros(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of an int64, or 64 if it has none."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@kernel_inline
def _reshaped(cells: Any, start: int, rows: int, columns: int) -> Any:
    return cells[start : start + rows * columns].reshape((rows, columns))


@partial(intrinsic, fallback=_reshaped)
def matrix_at(typing: Any, cells: Any, start: Any, rows: Any, columns: Any) -> Any:
    """A view of `cells[start:]` as a matrix, which must fit.

    `reshape` does the same, but calls into Numba's runtime, which the fast loader lacks.
    """
    from numba import types
    from numba.np.arrayobj import populate_array

    matrix = types.Array(cells.dtype, 2, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flat = context.make_array(cells)(context, builder, arguments[0])
        view = context.make_array(matrix)(context, builder)
        data, shape = builder.gep(flat.data, [arguments[1]]), list(arguments[2:])
        strides = [builder.mul(shape[1], flat.itemsize), flat.itemsize]
        return populate_array(view, data, shape, strides, flat.itemsize, None)._getvalue()

    return matrix(cells, types.intp, types.intp, types.intp), generate
