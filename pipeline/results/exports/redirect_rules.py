"""The redirects for missing pages, as rules for nginx, Apache and Caddy.

Strangers choose the dead addresses. So each character that is not plainly harmless is written as
an escape, which no server reads as a quote, a variable or the end of a line.
"""

import re
from collections.abc import Callable
from itertools import groupby
from urllib.parse import quote, unquote_to_bytes

from pipeline.results import Row
from pipeline.sessions.pages import path_of, site_before
from pipeline.store import vocabulary

# A page's name has lost these endings, and the dead address may have had any of them.
_ANY_ENDING = r"(/(index\.(html?|php))?)?$"
_HARMLESS = re.compile(r"[A-Za-z0-9/_-]")


def _nginx(number: int, path: bytes, end: str, new: str) -> str:
    return f'if ($uri ~ "^{_byte_pattern(path)}{end}") {{ return 301 "{new}"; }}'


def _apache(number: int, path: bytes, end: str, new: str) -> str:
    # In .htaccess the path lacks its first slash. A bare % would start a back-reference.
    pattern, escaped = f"^/?{_byte_pattern(path[1:])}{end}", new.replace("%", r"\%")
    return f'RewriteRule "{pattern}" "{escaped}" [R=301,L,NE]'


def _caddy(number: int, path: bytes, end: str, new: str) -> str:
    text = path.decode(errors="replace")
    pattern = "".join(c if _HARMLESS.match(c) else rf"\x{{{ord(c):x}}}" for c in text)
    return f'@moved{number} path_regexp `^{pattern}{end}`\nredir @moved{number} "{new}" 301'


# Each server's rule, and the lines that go before its rules.
SERVERS: dict[str, tuple[Callable[[int, bytes, str, str], str], str]] = {
    "nginx": (_nginx, "# These go in the site's server block."),
    "apache": (_apache, "# These go in the VirtualHost, or first in .htaccess.\nRewriteEngine On"),
    "caddy": (_caddy, "# These go in the site's block of the Caddyfile."),
}


def redirect_rules(fixes: list[Row], server: str) -> str:
    """A rule for each missing page that has a likely replacement, and a comment for the others."""
    rule, opening = SERVERS[server]
    lines = ["# Each new address is a guess. Check it before you use the rule.", opening]
    missing = sorted((fix for fix in fixes if fix["kind"] == vocabulary.MISSING_PAGE), key=_site)
    for site, of_site in groupby(missing, _site):
        lines += [f"\n# For {quote(site)} only:"] * bool(site)
        for fix in of_site:
            path, new = path_of(fix["target"]), fix["replacement"]
            if "?" in path or "*" in path or path == "/":
                lines.append(
                    f"# {quote(path, '/?=&*%')}: a rule on its path would catch other pages."
                )
            elif new is None:
                lines.append(f"# {quote(path, '/%')}: no page is like it. Choose one yourself.")
            else:
                address = quote(path_of(new.removeprefix("//")), safe="/%?=&")
                # The page that works has one of the other endings.
                end = "$" if fix["replacement_by"] == vocabulary.OTHER_ENDING else _ANY_ENDING
                lines.append(rule(fix["rank"], unquote_to_bytes(path), end, address))
    return "\n".join(lines) + "\n"


def _site(fix: Row) -> str:
    return site_before(fix["target"])


def _byte_pattern(path: bytes) -> str:
    return "".join(chr(byte) if _HARMLESS.match(chr(byte)) else rf"\x{byte:02X}" for byte in path)
