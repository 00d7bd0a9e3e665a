"""Normalises URLs into hosts and pages, and tells pages from assets."""

import re
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from pipeline.ingest.query_parameters import campaign_of, fetch_in_query, page_parameters

_ASSET_KINDS = {
    "styles and scripts": "css js mjs cjs map wasm swf class jar",
    "images": "apng avif bmp cur eps gif heic ico jfif jpe jpeg jpg jxl pcx png psd svg svgz tif "
    "tiff webp xbm xpm",
    "fonts": "eot otf ttc ttf woff woff2",
    "sound and video": "3gp aac aif aiff asf au avi flac flv m3u m3u8 m4a m4s m4v mid midi mkv mov "
    "mp2 mp3 mp4 mpd mpe mpeg mpg oga ogg ogv opus qt ram srt ts vtt wav webm wma wmv",
    "archives and installers": "7z apk appimage bin br bz2 cab deb dmg exe gz hqx img iso msi pkg "
    "rar rpm sig tar tbz tgz torrent whl xz zip zst",
    "documents": "csv doc docx epub ics mobi odp ods odt pdf pps ppt pptx ps rtf tsv xls xlsx",
    "read by programs": "atom axd glb gltf json jsonld pbf rdf rss webmanifest xml xsl",
}
ASSET_EXTENSIONS = frozenset(" ".join(_ASSET_KINDS.values()).split())
# Frameworks and browsers fetch these for themselves, often without an extension.
ASSET_FOLDERS = ("/.well-known/", "/_next/", "/_nuxt/", "/_vercel/", "/cdn-cgi/")
ROBOTS_FILE = "/robots.txt"
# Other .txt files count as pages, since people read them in the browser.
ASSET_FILES = (ROBOTS_FILE, "/ads.txt", "/app-ads.txt", "/llms.txt", "/sitemap.txt")

_ORIGIN = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://([^/?#]*)")
_HOST = re.compile(r"\[([0-9a-f:.]+)\](?::\d*)?|([\w.-]+?)\.?(?::\d*)?")
# Session ids in a path: as a parameter, or as the folder that ASP.NET adds when cookies are off.
_SESSION_ID = re.compile(
    r";jsessionid=?[^/;]*"
    r"|[;&/](?:\w{0,12}sess(?:ion)?_?id\w{0,12}|sid|cfid|cftoken|oscsid|zenid)=[^/;&]*"
    r"|/\((?:(?:[A-Z]\([\w-]*\))+|[a-z0-5]{24})\)(?=/|$)",
    re.IGNORECASE,
)
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
_SLASHES = re.compile(r"//+")
_INDEX_FILES = ("/index.html", "/index.htm", "/index.php")
_MAX_HOST_LENGTH = 260
# These stay percent-encoded, since decoding one would change how the URL is split.
_PATH_SYNTAX = "/?#%"
_QUERY_SYNTAX = "&=#%+"


class Url(NamedTuple):
    """A parsed URL. `fetch` and `campaign` come from its query, for the columns of those names."""

    host: str | None
    page: str
    is_asset: bool
    ending: str  # the closing slash or index file that `page` has lost, if any
    fetch: str | None = None
    campaign: str | None = None


def read_url(url: str, keep_query: tuple[str, ...] = ()) -> Url:
    """Parse an absolute URL or a path, and normalise its page.

    The page keeps the query parameters that are known to name a page, and those in `keep_query`.
    """
    host = None
    if not url.startswith("/") and (origin := _ORIGIN.match(url)):
        host, url = host_name(origin[1]), url[origin.end() :]
    path, _, query = url.partition("#")[0].partition("?")
    path = _plain_path(path)
    page = path.rstrip("/")
    if page.endswith(_INDEX_FILES):
        page = page.rpartition("/")[0]
    ending = path[len(page or "/") :]
    # The folder /tags/node.js/ is a page, though its name ends as a script's does.
    asks_for_asset = is_asset(page if page == path else f"{page}/")
    if not query:
        return Url(host, page or "/", asks_for_asset, ending)
    pairs = _pairs(query)
    parameters = dict(pairs)
    known = page_parameters(path.rpartition("/")[2], parameters)
    kept = {pair for pair in known.items() if pair[0] not in keep_query}
    kept.update(pair for pair in pairs if pair[0] in keep_query)
    # Sorted, because their order in a link means nothing.
    naming = "&".join(f"{name}={value}" for name, value in sorted(kept))
    page = (page or "/") + (f"?{naming}" if naming else "")
    fetch, campaign = fetch_in_query(parameters), campaign_of(parameters)
    return Url(host, page, asks_for_asset, ending, fetch, campaign)


def split_url(url: str, keep_query: tuple[str, ...] = ()) -> tuple[str | None, str]:
    """The host (None without one) and the page of an absolute URL or a path.

    >>> split_url("https://Example.org:443/docs//%69nstall/index.html?utm=1&p=2#top", ("p",))
    ('example.org', '/docs/install?p=2')
    """
    return read_url(url, keep_query)[:2]


def host_name(authority: str) -> str | None:
    """The host in a URL's authority, in lower case and without user or port; None if invalid."""
    authority = authority.rpartition("@")[2].strip().lower()
    match = _HOST.fullmatch(authority) if len(authority) <= _MAX_HOST_LENGTH else None
    host = match and (match[1] or match[2])
    return None if host in ("-", "_") else host


def site_of(host: str) -> str:
    """The site that a host belongs to: www.example.org and example.org are one site."""
    return host.lower().removeprefix("www.")


def is_asset(page: str) -> bool:
    """Whether a path is an asset: a part of a page, a download or a file for programs."""
    path = page.partition("?")[0]
    _, dot, extension = path.rpartition(".")
    has_asset_extension = bool(dot) and extension.lower() in ASSET_EXTENSIONS
    return has_asset_extension or path.startswith(ASSET_FOLDERS) or path in ASSET_FILES


def _plain_path(path: str) -> str:
    """Decode a path, and remove its session ids and doubled slashes."""
    path = _decoded(path, _PATH_SYNTAX)
    if ";" in path or "=" in path or "(" in path:
        path = _SESSION_ID.sub("", path)
    if not path.startswith("/") or "//" in path:
        path = _SLASHES.sub("/", "/" + path)
    return path


def _pairs(query: str) -> list[tuple[str, str]]:
    """Split a query into decoded names and values. Some clients send `&amp;` in place of `&`."""
    parts = query.replace("&amp;", "&").replace("+", " ").split("&")
    pairs = (part.partition("=") for part in parts)
    return [(_decoded(n, _QUERY_SYNTAX), _decoded(v, _QUERY_SYNTAX)) for n, _, v in pairs]


def _decoded(text: str, syntax: str) -> str:
    """Percent-decode text where that is unambiguous.

    The characters in `syntax`, unprintable ones and invalid UTF-8 stay escaped, in upper case.
    """

    def decode_run(run: re.Match[str]) -> str:
        characters = unquote_to_bytes(run[0]).decode("utf-8", "surrogateescape")
        return _escaped(characters, syntax)

    if not text.isprintable():
        text = _escaped(text, "")
    return _ESCAPES.sub(decode_run, text) if "%" in text else text


def _escaped(text: str, syntax: str) -> str:
    return "".join(
        char if char.isprintable() and char not in syntax else _percent_form(char) for char in text
    )


def _percent_form(char: str) -> str:
    is_raw_byte = "\udc80" <= char <= "\udcff"
    encoded = char.encode("utf-8", "surrogateescape" if is_raw_byte else "surrogatepass")
    return "".join(f"%{byte:02X}" for byte in encoded)
