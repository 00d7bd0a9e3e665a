"""Single instructions and views that Numba lacks."""

from typing import Any

from miners._core.kernels import intrinsic


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """The number of set bits of a uint64, as an int64."""
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic
def trailing_zeros(typing: Any, word: Any) -> Any:
    from numba import types
    from numba.core.cgutils import false_bit

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], false_bit)

    return types.int64(types.int64), generate


@intrinsic
def matrix_at(typing: Any, cells: Any, start: Any, rows: Any, columns: Any) -> Any:
    """`cells[start:]` as a matrix, which must fit. Numba's `reshape` calls into its runtime."""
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
