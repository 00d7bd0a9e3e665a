"""Runs of consecutive numbers."""

import numpy as np

from miners._graphs import Int64s
from miners._search._arrays import spans


def cut_by_cost(costs: np.ndarray, cost_a_span: float) -> list[tuple[int, int]]:
    """Cut a list into runs of about equal cost."""
    batches = (np.cumsum(costs) - costs) // max(cost_a_span, 1)
    starts = np.flatnonzero(np.diff(batches, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(costs)], strict=False))


def expand_runs(starts: Int64s, ends: Int64s) -> tuple[Int64s, Int64s]:
    """For every number in every run `starts[i]:ends[i]`: that i, and the number."""
    return np.repeat(np.arange(len(starts)), ends - starts), spans(starts, ends - starts)
