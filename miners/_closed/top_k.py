"""Finds the k patterns of highest support, without listing the rest. This is not in the paper.

Once k patterns are known, the search skips all that ranks below them (see `Leaders`). But a
depth-first search could be lost among rare patterns long before that. So it first looks only at
high supports, and starts again with a lower floor until it finds enough.
"""

from miners._closed.bounds import Leaders
from miners._closed.scheduler import SearchOutcome, SearchSpace, TreeSearch


def find_top(search: TreeSearch, space: SearchSpace, minimum: int, count: int) -> SearchOutcome:
    """Return patterns among which are the first `count` of the whole result."""
    tree, floor, previous = space.tree_at(minimum), space.ceiling, None
    while True:
        floor = min(max(minimum, floor // 2), space.ceiling)
        outcome = search.run(tree, floor=floor, leaders=Leaders(count))
        if not outcome.finished and previous and previous.count:
            # Unlike this round's, the patterns of the round before are sure to be the first ones.
            return SearchOutcome(previous.found, previous.count, finished=False)
        if not outcome.finished or outcome.count >= count or floor <= minimum:
            return outcome
        previous = outcome
