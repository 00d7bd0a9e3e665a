"""Decodes a page, a sitemap or robots.txt, whatever its encoding."""

import codecs
import re
from contextlib import suppress

_DECLARED_CHARSET = re.compile(
    rb"<(?:meta|\?xml)[^>]{0,200}(?:charset|encoding)=[\"']?([\w-]+)", re.I
)


def decoded(content: bytes, charset: str | None) -> str:
    """The text: by its byte-order mark, as UTF-8, in the charset named, or as Windows-1252.

    Text that is valid UTF-8 nearly always is so, whatever it claims.
    """
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if b"\x1b" not in content and b"\0" not in content[:100]:  # ISO-2022 and UTF-16 pass for it.
        with suppress(UnicodeError):
            return content.decode("utf-8-sig")
    declared = _DECLARED_CHARSET.search(content)
    for name in filter(None, (charset, declared and declared[1].decode())):
        with suppress(LookupError, ValueError):
            # Browsers read both of these as Windows-1252.
            if codecs.lookup(name).name not in ("ascii", "iso8859-1"):
                return content.decode(name, "replace").encode(errors="replace").decode()
    return content.decode("cp1252", "replace")
