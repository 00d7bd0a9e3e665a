"""Bounds on the size and the rank of the patterns to report. They are not in the paper.

Bounds only choose among the patterns, and play no part in the δ test. Going down the enumeration
tree, size rises and support never does, so the search can turn back where it leaves the bounds.
"""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import Int64s
from miners._core.kernels import kernel_inline
from miners._core.thresholds import check_count, check_counts

# More than any size or support, and safe to add to in a kernel.
_UNLIMITED = 2**62


class Bounds(NamedTuple):
    """Patterns have `min_edges` to `max_edges` edges, and rank no lower than a last place.

    That is a support above `last_support`, or equal to it with at most `last_edges` edges.
    """

    min_edges: int = 1
    max_edges: int = _UNLIMITED
    last_support: int = 0
    last_edges: int = _UNLIMITED


def size_bounds(min_edges: int, max_edges: int | None) -> Bounds:
    """Check the options of these names, and return them as bounds."""
    check_count("min_edges", min_edges)
    check_counts(max_edges=max_edges)
    if max_edges is not None and min_edges > max_edges:
        raise ValueError(
            f"no pattern has at least {min_edges} edges and at most {max_edges}: "
            "lower min_edges or raise max_edges"
        )
    return Bounds(*(min(int(edges), _UNLIMITED) for edges in (min_edges, max_edges or _UNLIMITED)))


class Leaders:
    """The supports and sizes of the `count` best patterns so far, which tighten the bounds."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._supports = self._sizes = np.empty(0, np.int64)

    def tighten(self, bounds: Bounds, supports: Int64s, sizes: Int64s) -> Bounds:
        """Take in more patterns, and return bounds that leave out what can no longer lead."""
        supports, sizes = np.append(self._supports, supports), np.append(self._sizes, sizes)
        best = np.lexsort((sizes, -supports))[: self.count]
        self._supports, self._sizes = supports[best], sizes[best]
        if len(best) < self.count:
            return bounds
        return bounds._replace(
            last_support=int(self._supports[-1]), last_edges=int(sizes[best[-1]])
        )


@kernel_inline
def is_in_reach(bounds: Bounds, support: int, size: int) -> bool:
    """Whether a pattern, or one grown from it, can be within the bounds."""
    if support == bounds.last_support and size > bounds.last_edges:
        return False
    return support >= bounds.last_support and size <= bounds.max_edges
