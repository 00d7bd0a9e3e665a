"""Reads graph files."""

from miners._files.api import read_graphs
from miners._files.text import GraphFileError

__all__ = ["GraphFileError", "read_graphs"]
