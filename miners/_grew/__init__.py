"""GREW: connected patterns with many vertex-disjoint embeddings in one large graph."""

from miners._grew.api import grew
from miners._grew.result import GrewResult

__all__ = ["GrewResult", "grew"]
