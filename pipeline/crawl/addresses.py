"""Spells each address in one way, and tells which lie on the site that is crawled."""

import re
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit

from pipeline.ingest.urls import site_of

DEFAULT_PORTS = {"http": 80, "https": 443}
MAX_ADDRESS_LENGTH = 2000
_UNESCAPED = "/?%!$&'()*+,;=:@[]~"
_ESCAPE = re.compile(r"%([0-9A-Fa-f]{2})?")
_UNRESERVED = re.compile(r"[A-Za-z0-9._~-]")
_LINE_BREAKS = re.compile(r"[\t\r\n]")
# These change no page, and would make the crawl fetch one page many times.
_TRACKING = re.compile(
    r"(?:utm_\w+|[fg]b?clid|msclkid|mc_[ce]id|sid|\w*sess(?:ion)?_?id)=", re.IGNORECASE
)
_SESSION_IN_PATH = re.compile(r";jsessionid=[^/?]*", re.IGNORECASE)


class Origin:
    """The scheme, host and port that the user named.

    `aliases` are other sites whose pages are looked for here, by path: the live site of a staging
    copy. No request ever goes to them.
    """

    def __init__(self, url: str, aliases: Iterable[str] = ()) -> None:
        parts = urlsplit(url)
        self.scheme, self.host, self.port = self._key = _origin_of(parts)
        self.root = f"{self.scheme}://{parts.netloc.rpartition('@')[2]}"
        self.aliases = set(map(site_of, aliases))
        if self.port == DEFAULT_PORTS[self.scheme]:
            self.aliases.add(site_of(self.host))
        self._resolved = lru_cache(maxsize=1 << 16)(self._resolve)

    def address_of(self, written: str, base: str = "/") -> str | None:
        """Where a link leads from the address `base`, as a browser reads it, if to the web."""
        written = written.partition("#")[0].strip()
        is_on_same_page = written[:1] in ("", "?")
        # Pages of one folder share most of their links, so the cache goes by folder.
        folder = base if is_on_same_page else urljoin(base, ".")
        return self._resolved(written, folder)

    def local(self, address: str) -> str | None:
        """The address to ask this origin for, or None if it is another site's."""
        if not address.startswith("/"):
            parts = urlsplit(address)
            _, host, port = _origin_of(parts)
            if site_of(host) not in self.aliases or port not in DEFAULT_PORTS.values():
                return None
            address = _path_and_query(parts)
        path, _, query = _SESSION_IN_PATH.sub("", address).partition("?")
        kept = "&".join(pair for pair in query.split("&") if pair and not _TRACKING.match(pair))
        return f"{path}?{kept}" if kept else path

    def _resolve(self, written: str, base: str) -> str | None:
        path, mark, query = _LINE_BREAKS.sub("", written).partition("?")
        try:
            base = self.root + base if base.startswith("/") else base
            parts = urlsplit(urljoin(base, _escaped(path.replace("\\", "/")) + mark + query))
            if parts.scheme not in DEFAULT_PORTS or not parts.hostname:
                return None
            scheme, host, port = _origin_of(parts)
        except ValueError:
            return None  # No browser could follow it either.
        address = _path_and_query(parts)
        if len(address) > MAX_ADDRESS_LENGTH:
            return None
        if (scheme, host, port) == self._key:
            return address
        host = f"[{host}]" if ":" in host else host
        return f"{scheme}://{host}{'' if port == DEFAULT_PORTS[scheme] else f':{port}'}{address}"


def _origin_of(parts: SplitResult) -> tuple[str, str, int]:
    host = unquote(parts.hostname or "").lower().rstrip(".")
    host = host if host.isascii() else host.encode("idna").decode()
    if not re.fullmatch(r"[\w.:-]+", host):
        raise ValueError(host)
    return parts.scheme, host, parts.port or DEFAULT_PORTS[parts.scheme]


def _path_and_query(parts: SplitResult) -> str:
    # `urljoin` leaves the dots in a full URL, and a path that starts with // would read as a host.
    path = urljoin("/", "/" + parts.path.lstrip("/"))
    return "/" + path.lstrip("/") + (f"?{_escaped(parts.query)}" if parts.query else "")


def _escaped(text: str) -> str:
    """Percent-encode what must be, and decode what need not be."""

    def usual_form(escape: re.Match[str]) -> str:
        if escape[1] is None:
            return "%25"
        character = chr(int(escape[1], 16))
        return character if _UNRESERVED.fullmatch(character) else escape[0].upper()

    return _ESCAPE.sub(usual_form, quote(text, _UNESCAPED, errors="surrogateescape"))
