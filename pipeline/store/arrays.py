"""Builds Arrow arrays directly from buffers.

`pa.array` would do the same, but it imports pandas, which takes longer than reading a small log.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def arrow_numbers(
    numbers: NDArray[Any], kind: Any = None, is_known: NDArray[Any] | None = None
) -> pa.Array:
    """An Arrow array of the numbers, with nulls where `is_known` is false.

    `kind` reinterprets them as another Arrow type of the same width, such as a timestamp.
    """
    validity = None if is_known is None else pa.py_buffer(np.packbits(is_known, bitorder="little"))
    buffers = [validity, pa.py_buffer(np.ascontiguousarray(numbers))]
    return pa.Array.from_buffers(kind or pa.from_numpy_dtype(numbers.dtype), len(numbers), buffers)


def arrow_flags(flags: NDArray[np.bool_]) -> pa.Array:
    bits = pa.py_buffer(np.packbits(flags, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(flags), [None, bits])


def arrow_strings(texts: Iterable[Any]) -> pa.Array:
    encoded = [text.encode("utf-8", "replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def arrow_names(
    names: Iterable[Any], numbers: NDArray[Any], is_known: NDArray[Any] | None = None
) -> pa.Array:
    """Each number's name, as a dictionary array. `take` would import all of `pyarrow.compute`."""
    indexes = arrow_numbers(numbers.astype(np.int32, copy=False), is_known=is_known)
    return pa.DictionaryArray.from_arrays(indexes, arrow_strings(names), safe=False)


def arrow_lists(offsets: NDArray[Any], values: pa.Array) -> pa.Array:
    """An array of lists, in which list i is `values[offsets[i] : offsets[i + 1]]`."""
    return pa.ListArray.from_arrays(arrow_numbers(offsets.astype(np.int32)), values)


def arrow_table(columns: dict[str, Any]) -> pa.Table:
    """A table whose columns are given as Arrow arrays or as NumPy arrays of numbers."""
    arrays = [c if isinstance(c, pa.Array) else arrow_numbers(c) for c in columns.values()]
    return pa.Table.from_arrays(arrays, list(columns))
