"""The array types that the scanner's kernels take, and the padding that text needs."""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Int64s = NDArray[np.int64]

# Kernels read many bytes at a time, so every buffer of text has this many to spare at its end.
PADDING = 64
