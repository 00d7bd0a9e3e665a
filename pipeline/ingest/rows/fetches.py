"""Tells from a request's headers what it was for, as a value of the store's `fetch` column."""

from pipeline.store import columns

_FRAMES = ("iframe", "frame", "fencedframe", "embed", "object")
# People read plain text in the browser, and Next.js sends its pages as text/x-component.
_PAGE_TYPES = ("text/html", "application/xhtml+xml", "text/plain", "text/x-component")
_FEED_TYPES = ("application/rss+xml", "application/atom+xml", "application/feed+json")
_ABSENT = ("", "-")


def fetch_of(destination: str | None, purpose: str | None, content_type: str | None) -> str | None:
    """The `fetch` value that Sec-Fetch-Dest, Sec-Purpose and the response's Content-Type imply."""
    destination, purpose = _plain(destination), _plain(purpose)
    media_type = _plain(content_type).partition(";")[0].strip()
    if "prerender" in purpose and destination not in (*_ABSENT, "document"):
        return columns.PRERENDER
    if media_type in _FEED_TYPES:
        return columns.FEED
    if destination in _FRAMES:
        return columns.FRAME
    is_page_type = "/" not in media_type or media_type in _PAGE_TYPES
    if not is_page_type or destination not in (*_ABSENT, "document", "empty"):
        return columns.DATA
    # Next.js has a header of its own, whose value is a number.
    if "prefetch" in purpose or purpose in ("preview", "1", "2"):
        return columns.PREFETCH
    return {"document": columns.NAVIGATION, "empty": columns.BY_SCRIPT}.get(destination)


def subrequest_of(flag: str | None) -> str | None:
    """SUBREQUEST if Cloudflare's WorkerSubrequest or ClientRequestSource marks one, else None."""
    flag = _plain(flag)
    is_subrequest = flag in ("true", "1", "earlyhintscache") or flag.startswith("edgeworker")
    return columns.SUBREQUEST if is_subrequest else None


def _plain(header: str | None) -> str:
    return (header or "").strip().lower().replace("%20", " ")
