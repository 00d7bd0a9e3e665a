"""Reads `--site-root`: the links in a folder of HTML files."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, urljoin

from pipeline.runtime.errors import UsageError
from pipeline.site.link_list import DeclaredLinks

HTML_SUFFIXES = (".html", ".htm", ".xhtml", ".shtml")
STUB_BYTES = 2_000  # a file this small may be a redirect, so it is read even if nobody visited it
_CHARSET = re.compile(rb"<meta[^>]{0,200}charset=[\"']?([\w-]+)", re.IGNORECASE)
_REFRESH = re.compile(r"url\s*=\s*['\"]?([^'\"]+)", re.IGNORECASE)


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


def read_site_files(
    root: Path, is_visited: Callable[[str], bool]
) -> tuple[DeclaredLinks, list[Path]]:
    """Read the links of the visited pages. Also returns the files that could not be read."""
    found, unreadable = DeclaredLinks(), []
    for file in html_files(root):
        address = "/" + quote(os.fsencode(file.relative_to(root).as_posix()))
        sources = _aliases(address)
        try:
            if not any(map(is_visited, sources)) and file.stat().st_size > STUB_BYTES:
                continue
            parser = _LinkParser(address)
            parser.feed(_decoded(file.read_bytes()))
        except (OSError, AssertionError):  # Older parsers assert on some malformed declarations.
            unreadable.append(file)
            continue
        for source in sources:
            found.targets.setdefault(source, []).extend(parser.targets)
            found.redirects += [(source, target) for target in parser.refreshes_to]
    return found, unreadable


def _aliases(address: str) -> list[str]:
    """The addresses that reach one file: many servers answer /guide with guide.html."""
    path = re.split(r"[?#]", address)[0]
    is_index = path.lower().rpartition("/")[2].startswith("index.")
    if path.lower().endswith(HTML_SUFFIXES) and not is_index:
        return [address, path.rpartition(".")[0]]
    return [address]


def _decoded(content: bytes) -> str:
    """A file's text, as UTF-16 or UTF-8, else in its declared charset, else as Windows-1252."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    with suppress(UnicodeError):
        return content.decode("utf-8")
    if charset := _CHARSET.search(content):
        with suppress(LookupError, UnicodeError):
            return content.decode(charset[1].decode(), "replace")
    return content.decode("cp1252", "replace")


class _LinkParser(HTMLParser):
    """Collects the targets of one page's links and of its `<meta>` refresh."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self.base = address
        self.targets: list[str] = []
        self.refreshes_to: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value.strip() for name, value in attrs if value}
        with suppress(ValueError):  # An address that no browser could follow either.
            if tag == "base" and "href" in values:
                self.base = urljoin(self.base, values["href"])
            elif tag in ("a", "area") and "href" in values:
                self.targets += _aliases(urljoin(self.base, values["href"]))
            elif values.get("http-equiv", "").lower() == "refresh" and (
                refresh := _REFRESH.search(values.get("content", ""))
            ):
                self.refreshes_to += _aliases(urljoin(self.base, refresh[1]))
