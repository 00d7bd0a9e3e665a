"""Graph files in, and pattern files out."""

from miners._files._read import read_graphs
from miners._files._text import GraphFileError
from miners._files._write import gspan_text, json_lines, rule_lines

__all__ = ["GraphFileError", "gspan_text", "json_lines", "read_graphs", "rule_lines"]
