"""AGM (Apriori-based Graph Mining): frequent induced subgraphs, and association rules between them.

AGM is Apriori with adjacency matrices in place of itemsets. It joins frequent patterns of k
vertices into candidates of k + 1, drops those with an infrequent subgraph, and counts the rest.

Start at `api.py`. The papers' main algorithm is `general/levelwise.py`.

    api.py            `agm`: encodes the graphs, picks one of the two searches, decodes the result
    encoding/         graphs and patterns as arrays of numbers, and back
    general/          the papers' level-wise search, for any labels
    tuned/            a depth-first search, not in the papers, for graphs that repeat no label
    pairs.py          counts the patterns of two vertices, for both searches
    search.py         options, pattern budget and progress, for both searches
    result.py         `AgmResult`; `levels.py` counts its candidates
    rules.py          `association_rules`; `rule_splits.py` finds their bodies and heads
    adjacency.py      `adjacency_code`: the canonical code of one graph
    preprocessing.py  the `with_*` functions, which prepare graphs as the papers do
    generator.py      `planted_graphs`: the papers' synthetic data

The papers keep their matrices in *normal form*. No function here computes it: `general/join.py`
says what it is and what does its job. docs/miners/agm.md maps the papers' other terms to the code.

The files cite two papers by A. Inokuchi, T. Washio and H. Motoda, by year:

- 2000: "An Apriori-Based Algorithm for Mining Frequent Substructures from Graph Data".
- 2003: "Complete Mining of Frequent Patterns from Graphs: Mining Graph Data".
"""

from miners._agm.adjacency import adjacency_code
from miners._agm.api import agm
from miners._agm.generator import PlantedGraphs, planted_graphs
from miners._agm.preprocessing import with_class_vertex, with_distance_edges, with_edge_vertices
from miners._agm.result import AgmResult, Level
from miners._agm.rules import Rule, Rules, association_rules

__all__ = [
    "AgmResult",
    "Level",
    "PlantedGraphs",
    "Rule",
    "Rules",
    "adjacency_code",
    "agm",
    "association_rules",
    "planted_graphs",
    "with_class_vertex",
    "with_distance_edges",
    "with_edge_vertices",
]
