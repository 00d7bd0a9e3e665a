"""Finds and reads the text files of one TUDataset, in a folder or a zip archive."""

import re
import zipfile
from importlib.resources.abc import Traversable
from io import StringIO
from pathlib import Path
from typing import IO

import numpy as np

from miners._core.graphs import Int64s
from miners._core.input_checks import warn
from miners._files.decoding import as_utf8
from miners._files.errors import FORMATS_READ, GraphFileError

_INDICATOR = "_graph_indicator.txt"
# An archive has a folder for the set, and PyTorch Geometric adds one called "raw".
_DEEPEST_FOLDER = 2
_PART = re.compile(r"(.+)_(A|graph_indicator|(graph|node|edge)_labels)\.txt")


def set_of(file: Path) -> str | None:
    """The name of the set that this file is a part of, if it is one."""
    found = _PART.fullmatch(file.name)
    return found[1] if found and file.with_name(found[1] + _INDICATOR).exists() else None


class TuFiles:
    """The files of one set."""

    def __init__(self, path: Path, archive: IO[bytes] | None) -> None:
        self.path = path
        if archive or path.is_dir():
            found = _sets_in(zipfile.Path(archive) if archive else path, _DEEPEST_FOLDER)
        else:
            found = [(path.parent, set_of(path) or "")]
        if not found:
            cause = f"it holds no TUDataset, whose files include DS{_INDICATOR}"
            raise GraphFileError(path, None, f"{cause}. {FORMATS_READ}")
        if len(found) > 1:
            names = ", ".join(sorted(name for _, name in found))
            raise GraphFileError(path, None, f"it holds several sets ({names}): name one's _A.txt")
        [(self.folder, self.name)] = found

    def file(self, part: str) -> Traversable:
        return self.folder / f"{self.name}_{part}.txt"

    def error(self, part: str, line: int | None, cause: str) -> GraphFileError:
        return GraphFileError(self._path_of(part), line, cause)

    def text(self, part: str) -> str:
        if not self.file(part).is_file():
            raise self.error(part, None, "this part of the TUDataset is missing")
        return as_utf8(self._path_of(part), self.file(part).read_bytes()).decode().rstrip()

    def numbers(self, part: str, columns: int) -> Int64s:
        """Read a part that has so many numbers of 1 or more on each line."""
        if not (text := self.text(part).replace(",", " ")):
            return np.empty((0, columns), np.int64)
        try:
            rows = np.loadtxt(StringIO(text), np.int64, comments=None, ndmin=2)
            if rows.shape[1] == columns and rows.min() >= 1:
                return rows
        except ValueError:
            pass
        lines = enumerate(map(str.split, text.split("\n")), 1)
        bad = (n for n, row in lines if row and (len(row) != columns or not all(map(_is_id, row))))
        wanted = "a graph's number" if columns == 1 else "two vertex numbers"
        raise self.error(part, next(bad, None), f"each line must have {wanted}, counted from 1")

    def labels(self, kind: str, count: int) -> list[str] | None:
        """Read the labels of the nodes, edges or graphs, if the set has them."""
        part = f"{kind}_labels"
        if not self.file(part).is_file():
            if self.file(f"{kind}_attributes").is_file() and kind != "graph":
                warn(
                    f"{self.path}: the {kind}s have no labels, only attributes, which are not read"
                )
            return None
        labels = [line.strip() for line in self.text(part).splitlines() if line.strip()]
        if len(labels) != count:
            raise self.error(part, None, f"it has {len(labels):,} lines for {count:,} {kind}s")
        return labels

    def _path_of(self, part: str) -> Path:
        file = self.file(part)
        return file if isinstance(file, Path) else self.path / file.name


def _is_id(word: str) -> bool:
    return word.isdecimal() and int(word) >= 1


def _sets_in(folder: Traversable, depth: int) -> list[tuple[Traversable, str]]:
    """The folder and the name of each set here or, if there is none, up to `depth` folders down."""
    entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "__"))]
    names = [entry.name for entry in entries if entry.name.endswith(_INDICATOR)]
    if names or not depth:
        return [(folder, name.removesuffix(_INDICATOR)) for name in names]
    return [each for entry in entries if entry.is_dir() for each in _sets_in(entry, depth - 1)]
