"""Frequent subgraph mining for labelled graphs: AGM, δ-closed and GREW.

Start with `agm`, `delta_closed` or `grew`. Each takes NetworkX graphs, or the `GraphSet` that
`read_graphs` returns, and gives a `MiningResult`. `pattern_matrix` finds its patterns in other
graphs, and `SubgraphVectorizer` does both steps for scikit-learn.

That class and the names in `__all__` are the public interface. Each is imported when first used,
so that a program pays only for the miner that it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# "X as X" tells type checkers and editors that X is public.
if TYPE_CHECKING:
    from miners._agm import AgmResult as AgmResult
    from miners._agm import Level as Level
    from miners._agm import PlantedGraphs as PlantedGraphs
    from miners._agm import Rule as Rule
    from miners._agm import Rules as Rules
    from miners._agm import adjacency_code as adjacency_code
    from miners._agm import agm as agm
    from miners._agm import association_rules as association_rules
    from miners._agm import planted_graphs as planted_graphs
    from miners._agm import with_class_vertex as with_class_vertex
    from miners._agm import with_distance_edges as with_distance_edges
    from miners._agm import with_edge_vertices as with_edge_vertices
    from miners._closed import ClosedResult as ClosedResult
    from miners._closed import delta_closed as delta_closed
    from miners._core.graphs import GraphSet as GraphSet
    from miners._core.limits import Limits as Limits
    from miners._core.limits import Progress as Progress
    from miners._core.results import Embedding as Embedding
    from miners._core.results import MiningResult as MiningResult
    from miners._core.results import Pattern as Pattern
    from miners._core.sequences import sequence_graphs as sequence_graphs
    from miners._core.workers import Threads as Threads
    from miners._core.workers import Workers as Workers
    from miners._features import ClassSupports as ClassSupports
    from miners._features import class_supports as class_supports
    from miners._features import pattern_matrix as pattern_matrix
    from miners._features.vectorizer import SubgraphVectorizer as SubgraphVectorizer
    from miners._files import GraphFileError as GraphFileError
    from miners._files import read_graphs as read_graphs
    from miners._grew import GrewResult as GrewResult
    from miners._grew import grew as grew

_NAMES_BY_MODULE = {
    "_agm": "AgmResult Level PlantedGraphs Rule Rules adjacency_code agm association_rules "
    "planted_graphs with_class_vertex with_distance_edges with_edge_vertices",
    "_closed": "ClosedResult delta_closed",
    "_core.graphs": "GraphSet",
    "_core.limits": "Limits Progress",
    "_core.results": "Embedding MiningResult Pattern",
    "_core.sequences": "sequence_graphs",
    "_core.workers": "Threads Workers",
    "_features": "ClassSupports class_supports pattern_matrix",
    "_files": "GraphFileError read_graphs",
    "_grew": "GrewResult grew",
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}
# These need an optional extra. They are not in `__all__`, so that `import *` works without it.
_MODULE_OF_EXTRA = {"SubgraphVectorizer": "_features.vectorizer"}

if not TYPE_CHECKING:  # Type checkers would take a computed list for an empty one.
    __all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if not (module := _MODULE_OF.get(name) or _MODULE_OF_EXTRA.get(name)):
        raise AttributeError(f"module 'miners' has no attribute {name!r}")
    return getattr(import_module(f"miners.{module}"), name)


def __dir__() -> list[str]:
    return sorted(_MODULE_OF)
