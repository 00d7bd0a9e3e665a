"""Reads an edge list with spaces or tabs between the ids, as SNAP, KONECT and NetworkX write."""

import ast
import re
from pathlib import Path

from miners._core.graphs import GraphSet
from miners._files.builder import GraphBuilder, LabelNames, pack_graphs
from miners._files.declared import as_texts
from miners._files.errors import FORMATS_READ, GraphFileError
from miners._files.labels import LabelPicker

_COMMENTS = re.compile(r"(?:[ \t]*(?:[#%].*)?\n)*")
_SAYS_DIRECTED = re.compile(r"(?im)^(# *directed\b|% *asym\b)")
# A row with more, and no titles for them, is more likely a matrix or a list of neighbours.
_MOST_UNTITLED_FIELDS = 4


def read_snap(path: Path, text: str, directed: bool | None, names: LabelNames) -> GraphSet:
    """Columns after the second are attributes, which the last comment may give titles."""
    head = _COMMENTS.match(text)
    assert head
    builder, edge_labels = GraphBuilder(), LabelPicker(path, "edge", names.edge)
    titles: list[str] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        plain, brace, rest = line.partition("{")
        if not (fields := plain.replace(",", " ").split()) or fields[0].startswith(("#", "%")):
            continue
        if titles is None:
            titles = _titles(head[0], len(fields))
        if len(fields) != len(titles) + 2:
            cause = f"an edge has {len(titles) + 2} fields here, but this line has {len(fields)}"
            raise GraphFileError(path, number, f"{cause}. {FORMATS_READ}")
        attributes = dict(zip(titles, fields[2:], strict=True))
        if brace:
            attributes |= _dictionary(path, number, brace + rest)
        builder.add_edge(fields[0], fields[1], edge_labels.pick(attributes) if attributes else "")
    node_labels = LabelPicker(path, "node", names.node)
    builder.labels = [node_labels.pick({}, node_id=node) for node in builder.positions]
    node_labels.finish()
    edge_labels.finish()
    is_directed = bool(_SAYS_DIRECTED.search(head[0])) if directed is None else directed
    return pack_graphs([builder], is_directed)


def _titles(comments: str, field_count: int) -> list[str]:
    """The titles of the columns after the second. Without titles, they go by their numbers."""
    words = comments.strip().rpartition("\n")[2].lstrip("#% \t").split()
    if len(words) == field_count and re.match(r"(?i)from|source|src|node", "".join(words)):
        return words[2:]
    return [str(number) for number in range(3, min(field_count, _MOST_UNTITLED_FIELDS) + 1)]


def _dictionary(path: Path, line: int, text: str) -> dict[str, str]:
    """Parse the attributes that NetworkX's `write_edgelist` puts at the end of a line."""
    try:
        return as_texts(ast.literal_eval(text.strip()))
    except (AttributeError, SyntaxError, TypeError, ValueError, RecursionError):
        raise GraphFileError(path, line, f"{text[:40]!r} is not a dict of plain values") from None
