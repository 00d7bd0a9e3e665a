"""Array types and small NumPy helpers that the whole stage uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Numbers = NDArray[Any]


def look_up(table: Numbers, pages: Numbers) -> Numbers:
    """Each page's entry, and zero for the negative numbers that stand for no page."""
    return np.append(table, table.dtype.type(0))[np.maximum(pages, -1)]


def distinct(values: Numbers) -> Numbers:
    """Several times quicker than `np.unique`, which hashes numbers where it need not sort them."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]
