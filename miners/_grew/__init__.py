"""GREW: connected patterns with many vertex-disjoint embeddings in one large graph.

Start at `api.grew`, the public function, and go on to `algorithm.run_once`, which is the paper's
Algorithm 1. Sections and line numbers in this package are those of Kuramochi and Karypis, "GREW: A
Scalable Frequent Subgraph Discovery Algorithm", ICDM 2004.

api              Checks the arguments, and keeps the result within a budget.
schemes          Makes several runs (§4).
algorithm        One run (Algorithm 1), whose steps are in the next four files.
single_edges     Finds the frequent edge types (line 6).
multi_edges      Adds GREW-ME's sets of edges (§3.3), with the help of `closed_itemsets`.
independent_set  Chooses vertex-disjoint occurrences (lines 8 to 16).
augmented        The augmented graph (§3.1), and its rewriting (line 19).
catalogue        The patterns that a run has found, which label its multi-vertices.
host_graph       The input graph, as adjacency lists of half-edges.
invariants       Breaks ties between vertices by their neighbourhoods (§3.4).
canonical/       Canonical labelling (§2.1).
result           `GrewResult`, and the union of the runs' patterns.

docs/miners/grew.md maps the paper's terms to the code, and lists the departures from the paper.
"""

from miners._grew.api import grew
from miners._grew.result import GrewResult

__all__ = ["GrewResult", "grew"]
