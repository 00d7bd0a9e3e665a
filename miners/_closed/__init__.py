"""δ-tolerance closed frequent subgraphs (Takigawa and Mamitsuka, 2011)."""

from miners._closed.api import ClosedResult, delta_closed

__all__ = ["ClosedResult", "delta_closed"]
