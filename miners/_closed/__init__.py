"""The δ-closed miner, which finds δ-tolerance closed frequent subgraphs.

It follows Takigawa and Mamitsuka, "Efficiently mining δ-tolerance closed frequent subgraphs"
(2011). Section and figure numbers in this package refer to that paper. Start at `api.py`. The
paper's main algorithm (Fig. 9) is in `general/reverse_search.py`.

api.py            `delta_closed`, which checks its arguments and chooses one of the two paths
general/          the paper's algorithm, for any labelled graphs
tuned/            a faster search, not in the paper, for graphs whose vertex labels are unique

Both paths use the rest, in this order:

simple_graphs.py  rejects or drops self-loops and parallel edges
items.py          finds the frequent one-edge patterns
bounds.py         bounds on the patterns' size and rank
top_k.py          finds the k patterns of highest support
budget.py         raises the minimum support until the result fits a budget
scheduler.py      runs a search as many short tasks, and applies the exact δ test
tasks.py          the state of one such task
patterns.py       the arrays that hold the patterns found
ordering.py       sorts the patterns, and turns them into graphs
result.py         `ClosedResult`
"""

from miners._closed.api import delta_closed
from miners._closed.result import ClosedResult

__all__ = ["ClosedResult", "delta_closed"]
