"""Frequent subgraph mining for labelled graphs: AGM, δ-closed and GREW.

The names in `__all__` are the public interface. Each is imported when first used, so that a
program pays only for the miner that it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from miners._agm import AgmResult, Rule, Rules, agm, association_rules
    from miners._closed import ClosedResult, delta_closed
    from miners._files import read_graphs
    from miners._grew import GrewResult, grew
    from miners._limits import Limits, Progress
    from miners._results import Embedding, MiningResult, Pattern
    from miners._workers import Threads, Workers

_HOMES = {
    "_agm": ["AgmResult", "Rule", "Rules", "agm", "association_rules"],
    "_closed": ["ClosedResult", "delta_closed"],
    "_files": ["read_graphs"],
    "_grew": ["GrewResult", "grew"],
    "_limits": ["Limits", "Progress"],
    "_results": ["Embedding", "MiningResult", "Pattern"],
    "_workers": ["Threads", "Workers"],
}

__all__ = [
    "AgmResult",
    "ClosedResult",
    "Embedding",
    "GrewResult",
    "Limits",
    "MiningResult",
    "Pattern",
    "Progress",
    "Rule",
    "Rules",
    "Threads",
    "Workers",
    "agm",
    "association_rules",
    "delta_closed",
    "grew",
    "read_graphs",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"miners.{home}"), name)
    raise AttributeError(f"module 'miners' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
