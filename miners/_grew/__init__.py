"""GREW: connected patterns with many vertex-disjoint embeddings in one large graph."""

from miners._grew._grew import disjoint_minimum, grew
from miners._grew._result import GrewResult

__all__ = ["GrewResult", "disjoint_minimum", "grew"]
