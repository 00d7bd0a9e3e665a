"""Tells a graph file's format from its start, and from its name where that is not enough."""

import re
from pathlib import Path
from typing import Literal

from miners._files.decoding import bom_encoding
from miners._files.errors import FORMATS_READ, GraphFileError
from miners._files.tu_files import set_of

Format = Literal["gspan", "csv", "snap", "xml", "gml", "json", "tudataset", "sdf", "smiles"]

_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")  # In any encoding.
ZIP_START = b"PK\x03\x04"
# Comments, SPMF's header, and Excel's note of its separator.
_PREAMBLE = "#", "%", "@", "sep="
_JSON = re.compile(r"\s*(\[\s*)?\{\s*\"")
_GML_LINE = re.compile(r"graph\s*(\[|$)|(?i:creator|version|comment)\s+[\"\d]")
# A molfile's fourth line has its numbers of atoms and bonds, and its version.
_SDF = re.compile(r"(.*\n){3}[ \d]{6}.*V[23]000")
_GSPAN_LINE = re.compile(r"[tve]\s|x( \d+)*$")
_SNAP_LINE = re.compile(r"-?\d+\s+-?\d+(\s|$)")
_SNAP_HEADER = re.compile(r"(?i)\s*(#.*\n)*# *((un)?directed graph|FromNodeId)")
SMILES_TITLE = re.compile(r"(?i)(\w*[_ ]|canonical|isomeric)?smiles?")


def detect_format(path: Path, start: bytes) -> Format:
    """Raise `GraphFileError`, with the list of formats, if the file is in none of them."""
    if _XML.match(start):
        return "xml"
    if start.startswith(ZIP_START) or set_of(path):
        return "tudataset"
    text = start.decode(bom_encoding(start) or "utf-8", "replace").replace("\ufeff", "")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    suffixes = set(map(str.lower, path.suffixes))
    lines = (line.strip() for line in text.split("\n"))
    first = next((line for line in lines if line and not line.startswith(_PREAMBLE)), "")
    titles = [title.strip('" ').lower() for title in re.split(r"[,;\s|]", first)]
    is_table = bool(suffixes & {".csv", ".tsv"})

    if _GSPAN_LINE.match(first) and not is_table and not _SDF.match(text):
        return "gspan"
    if _SDF.match(text) or (suffixes & {".sdf", ".sd", ".mol"} and not is_table):
        return "sdf"
    if _JSON.match(text):
        return "json"
    if _GML_LINE.match(first):
        return "gml"
    has_smiles = any(map(SMILES_TITLE.fullmatch, titles)) or suffixes & {".smi", ".smiles"}
    if has_smiles and not _has_both_ends(titles):
        return "smiles"
    is_named_snap = suffixes & {".edges", ".edgelist"} or _SNAP_HEADER.match(text)
    is_snap = _SNAP_LINE.match(first) or (
        is_named_snap and not is_table and not _has_both_ends(titles)
    )
    # SPMF's itemsets and Matrix Market's sizes would pass for edges.
    if is_snap and not text.lstrip().startswith(("@", "%%")):
        return "snap"
    if "\0" not in text and (is_table or re.search(r"[,;\t|]", first)):
        return "csv"
    if not first:
        return "gspan"
    cause = "it is not UTF-8 text" if "\0" in text else f"it starts with {first[:40]!r}"
    raise GraphFileError(path, None, f"this is in no known format: {cause}. {FORMATS_READ}")


def _has_both_ends(titles: list[str]) -> bool:
    """Whether these are the titles of an edge list, whose vertices may well be molecules."""
    ends = {title.removesuffix("_id") for title in titles}
    return bool(ends & {"source", "from", "src"} and ends & {"target", "to", "dst"})
