"""Array types and small NumPy helpers that the whole stage uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Numbers = NDArray[Any]


def look_up(table: Numbers, pages: Numbers) -> Numbers:
    """`table[pages]`, with zero (or False) for the negative codes that stand for no page."""
    return np.append(table, table.dtype.type(0))[np.maximum(pages, -1)]


def distinct(values: Numbers) -> Numbers:
    """The distinct values, sorted. Several times quicker than `np.unique`, which hashes them."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]
