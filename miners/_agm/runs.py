"""Runs of consecutive numbers."""

import numpy as np

from miners._core.arrays import spans
from miners._core.graphs import Int64s


def expand_runs(starts: Int64s, ends: Int64s) -> tuple[Int64s, Int64s]:
    """For every number in every run `starts[i]:ends[i]`: that i, and the number."""
    return np.repeat(np.arange(len(starts)), ends - starts), spans(starts, ends - starts)
