"""Reads `--links`: a CSV file of source,target, or a crawler's export."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

from pipeline.runtime.errors import UsageError
from pipeline.runtime.text import printable

SOURCE_HEADINGS = {"source", "from", "sourceurl", "sourcepage", "fromurl", "referringurl"}
TARGET_HEADINGS = {"target", "destination", "to", "targeturl", "targetpage", "tourl"}
TARGET_HEADINGS |= {"destinationurl"}
# A crawler's "Type" column also lists references that nobody can click.
KIND_HEADINGS = {"type", "linktype", "kind", "tag", "element"}
NOT_CLICKABLE = re.compile(
    r"canonical|hreflang|alternate|image|img|css|stylesheet|script|sitemap|rel |\bamp|frame|embed"
    r"|object|video|audio|font|preload|prefetch|\bform\b"
)
DELIMITERS = ",;\t|"
LINES_TO_FIND_COLUMNS = 20
CURE = "Give --links a CSV file with the columns source,target (or Source and Destination)."
_URL_START = re.compile(r"/|https?://", re.IGNORECASE)


@dataclass
class DeclaredLinks:
    """Each source's targets, and the redirects. Readers give addresses as they were written."""

    targets: dict[str, list[str]] = field(default_factory=dict)
    redirects: list[tuple[str, str]] = field(default_factory=list)


class _CsvLayout(NamedTuple):
    """Where the data starts, and the indexes of its columns."""

    delimiter: str
    lines_before_data: int
    source: int
    target: int
    kind: int | None = None


def read_link_list(path: Path) -> DeclaredLinks:
    """Read a link list in any supported form. Raises `UsageError` if it is unusable."""
    try:
        status = path.stat()
        return _read(path, (status.st_ino, status.st_mtime_ns, status.st_size))
    except (OSError, EOFError, zlib.error, csv.Error, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UsageError(f"Cannot read the link list {path}: {cause}. {CURE}") from None


@lru_cache(maxsize=1)
def _read(path: Path, version: tuple[int, int, int]) -> DeclaredLinks:
    """Parse the file. `version` only makes the cache notice a changed file.

    It is cached because a run reads the list once to check it, and again to use it.
    """
    with path.open("rb") as file, _as_text(file) as lines:
        first_lines = list(islice(lines, LINES_TO_FIND_COLUMNS))
        return _read_rows(path, chain(first_lines, lines), _find_layout(path, first_lines))


def _as_text(file: io.BufferedReader) -> TextIO:
    """Open plain or gzipped bytes as UTF-8 or UTF-16 text, judging by the first bytes."""
    stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
    start = stream.peek(2)[:2]
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif b"\0" in start:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return io.TextIOWrapper(stream, encoding, errors="surrogateescape", newline="")


def _find_layout(path: Path, first_lines: list[str]) -> _CsvLayout:
    """Find the delimiter and the columns, by their headings or by two cells that hold addresses.

    Title lines above the headings are skipped.
    """
    kinds: dict[str, int | None] = {}  # the column of kinds, going by the line before
    for number, line in enumerate(first_lines):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            headings = [re.sub(r"[^a-z]", "", cell.lower()) for cell in cells]
            source = _column(headings, SOURCE_HEADINGS)
            target = _column(headings, TARGET_HEADINGS)
            urls = [column for column, cell in enumerate(cells) if _URL_START.match(cell.strip())]
            if len(urls) >= 2:
                return _CsvLayout(delimiter, number, urls[0], urls[1], kinds.get(delimiter))
            kinds[delimiter] = _column(headings, KIND_HEADINGS)
            if source is not None and target is not None:
                return _CsvLayout(delimiter, number + 1, source, target, kinds[delimiter])
    raise UsageError(f"{path} has no columns of sources and targets. {CURE}")


def _column(headings: list[str], names: set[str]) -> int | None:
    return next((column for column, heading in enumerate(headings) if heading in names), None)


def _read_rows(path: Path, lines: Iterator[str], layout: _CsvLayout) -> DeclaredLinks:
    links = DeclaredLinks()
    delimiter, skipped, source_column, target_column, kind_column = layout
    reader = csv.reader(islice(lines, skipped, None), delimiter=delimiter, skipinitialspace=True)
    width = max(source_column, target_column, kind_column or 0) + 1
    # Crawlers' exports repeat the same few addresses millions of times.
    addresses: dict[str, str] = {}
    for row in reader:
        if len(row) < width:
            if any(_URL_START.match(cell) for cell in row):
                raise UsageError(
                    f"{path}, line {skipped + reader.line_num}: no target after "
                    f"'{printable(delimiter.join(row))[:80]}'. {CURE}"
                )
            continue
        source, target = row[source_column].strip(), row[target_column].strip()
        kind = "" if kind_column is None else row[kind_column].lower()
        if "redirect" in kind or "refresh" in kind:
            links.redirects.append((source, target))
        elif source and target and not (kind and NOT_CLICKABLE.search(kind)):
            links.targets.setdefault(source, []).append(addresses.setdefault(target, target))
    _require_utf8(path, [*links.targets, *addresses])
    return links


def _require_utf8(path: Path, addresses: list[str]) -> None:
    """Refuse addresses that are not UTF-8, which would be misread. Other columns do not matter."""
    for address in addresses:
        if not address.isascii() and re.search("[\udc80-\udcff]", address):
            raise UsageError(
                f"{path} is not UTF-8, so '{printable(address)}' cannot be read. "
                'Save it as "CSV UTF-8".'
            )
