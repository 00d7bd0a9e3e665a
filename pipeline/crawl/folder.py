"""Answers for a folder of HTML files, as the usual static servers would: `--site-root`."""

import os
import re
from collections.abc import Iterator
from email.utils import formatdate
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from pipeline.crawl.model import NO_STATUS, NOT_FOUND, NOT_MODIFIED, OK, CrawledPage, Reply
from pipeline.runtime.errors import UsageError

HTML_SUFFIXES = (".html", ".htm", ".xhtml", ".shtml")
_INDEX_FILES = [f"{name}{suffix}" for name in ("index", "default") for suffix in HTML_SUFFIXES]
_MOVED = 301
MAX_FILE_BYTES = 50 * 2**20


def html_files(root: Path) -> Iterator[Path]:
    """The HTML files under `root`, in a fixed order, following symbolic links."""
    if not root.is_dir():
        raise UsageError(f"{root} is not a folder. Give --site-root the site's top folder.")
    for folder, subfolders, names in os.walk(root, followlinks=True):
        here = Path(folder)
        # A symbolic link to a folder above itself would never end.
        if here.is_symlink() and here.resolve() in {above.resolve() for above in here.parents}:
            subfolders.clear()
            continue
        subfolders.sort()
        yield from (here / name for name in sorted(names) if name.lower().endswith(HTML_SUFFIXES))


class FolderSource:
    """The `PageSource` for a folder. Its host is one that cannot exist."""

    is_of_files = True
    url = "http://site-root.invalid/"

    def __init__(self, root: Path) -> None:
        self._root = root
        self._served: set[Path] = set()

    def sitemaps(self) -> list[str]:
        robots = self.fetch("/robots.txt", any_type=True).body or b""
        named = re.findall(r"(?im)^sitemap:\s*(?:https?://[^/\s]+)?(\S+)", robots.decode("latin-1"))
        return [*named, "/sitemap.xml"]

    def unlinked_addresses(self) -> list[str]:
        paths = (
            file.relative_to(self._root)
            for file in html_files(self._root)
            if file not in self._served
        )
        names = (p.as_posix().removesuffix(p.name * (p.name in _INDEX_FILES)) for p in paths)
        return ["/" + quote(os.fsencode(name)) for name in names]

    def refusal(self, address: str) -> str | None:
        return None

    def fetch(
        self, address: str, known: CrawledPage | None = None, any_type: bool = False
    ) -> Reply:
        path, mark, query = address.partition("?")
        parts = os.fsdecode(unquote_to_bytes(path)).replace("\\", "/").split("/")
        if ".." in parts or "\0" in "".join(parts):
            return Reply(NOT_FOUND)
        place = self._root.joinpath(*parts)
        files = [place / name for name in _INDEX_FILES] if path.endswith("/") else [place]
        if place != self._root:  # Many servers answer /guide with guide.html.
            files += [place.with_name(place.name + suffix) for suffix in HTML_SUFFIXES]
        if file := next(filter(os.path.isfile, files), None):
            self._served.add(file)
            return _read(file, known, any_type)
        if not os.path.isdir(place):  # noqa: PTH112 (never raises)
            return Reply(NOT_FOUND)
        # Only the server knows what a folder without an index file shows.
        return (
            Reply(NO_STATUS) if path.endswith("/") else Reply(_MOVED, None, f"{path}/{mark}{query}")
        )


def _read(file: Path, known: CrawledPage | None, any_type: bool) -> Reply:
    try:
        status = file.stat()
        etag = f"{status.st_ino}-{status.st_mtime_ns}-{status.st_ctime_ns}-{status.st_size}"
        if known and known.etag == etag:
            return Reply(NOT_MODIFIED)
        changed = formatdate(status.st_mtime, usegmt=True)
        if not (any_type or file.name.lower().endswith(HTML_SUFFIXES)):
            return Reply(OK, last_modified=changed)
        if status.st_size > MAX_FILE_BYTES:
            return Reply(OK, "too large to read")
        return Reply(OK, body=file.read_bytes(), etag=etag, last_modified=changed)
    except OSError as error:
        return Reply(NO_STATUS, error.strerror)
