"""Graph files in, and pattern files out."""

from miners._files._read import read_graphs
from miners._files._text import GraphFileError

__all__ = ["GraphFileError", "read_graphs"]
