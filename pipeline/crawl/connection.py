"""One connection to one server, with limits on the time and size of each reply.

It follows no redirect and uses no proxy, so no request can go anywhere else.
"""

import socket
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from email.message import Message
from http.client import HTTPException, RemoteDisconnected

from urllib3 import BaseHTTPResponse
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from pipeline.crawl.addresses import Origin
from pipeline.crawl.model import NO_STATUS, OK, Reply

REPLY_SECONDS = 15
MAX_REPLY_BYTES = 10 * 2**20  # after unpacking
TOO_SLOW, TOO_LARGE = "no whole reply in time", "too large to read"
_HTML_TYPES = ("text/html", "application/xhtml+xml")
# A body that is not wanted is read only if that is cheaper than a new connection.
_DRAINED_BYTES = 64 * 2**10


class SiteConnection:
    def __init__(self, origin: Origin) -> None:
        kind = HTTPSConnection if origin.scheme == "https" else HTTPConnection
        self._connection = kind(origin.host, origin.port, timeout=REPLY_SECONDS)

    def close(self) -> None:
        self._connection.close()

    def get(self, address: str, headers: Mapping[str, str], any_type: bool) -> tuple[Reply, str]:
        """Send a GET. Returns the reply and its Retry-After header. A failure is a reply too."""
        was_open = self._connection.is_connected
        try:
            if not was_open:
                self._connection.close()
                self._connection.connect()
            with self._time_limit():
                self._connection.request(
                    "GET", address, headers=headers, preload_content=False, decode_content=True
                )
                response = self._connection.getresponse()
                return self._read(response, any_type), response.headers.get("Retry-After", "")
        except (OSError, HTTPError, HTTPException, ValueError) as error:
            self.close()
            # A server may close an idle connection just as it is used again.
            if was_open and isinstance(error, RemoteDisconnected | ConnectionResetError):
                return self.get(address, headers, any_type)
            return Reply(NO_STATUS, _cause(error)), ""

    @contextmanager
    def _time_limit(self) -> Iterator[None]:
        """Cut the connection when the time is up. Its own timeout restarts with every byte."""
        connected, is_late = self._connection.sock, threading.Event()

        def cut() -> None:
            is_late.set()
            with suppress(OSError):
                connected.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(REPLY_SECONDS, cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if is_late.is_set():
                raise TimeoutError

    def _read(self, response: BaseHTTPResponse, any_type: bool) -> Reply:
        headers, content_type = response.headers, Message()
        content_type["Content-Type"] = headers.get("Content-Type", _HTML_TYPES[0])
        is_html = content_type.get_content_type() in _HTML_TYPES
        is_wanted = response.status == OK and (any_type or is_html)
        limit = MAX_REPLY_BYTES if is_wanted else _DRAINED_BYTES
        is_short = response.length_remaining is not None and response.length_remaining <= limit
        body = response.read(limit + 1) if is_wanted or is_short else None
        is_whole = body is not None and len(body) <= limit
        if is_whole:
            response.read()  # Notices a body that was cut off, and frees the connection.
        else:
            response.close()
            self.close()
        location = headers.get("Location") if 300 <= response.status < 400 else None
        return Reply(
            response.status,
            TOO_LARGE if is_wanted and not is_whole else None,
            # Headers are read as Latin-1, but servers put UTF-8 there.
            location and location.encode("latin-1", "replace").decode(errors="surrogateescape"),
            body if is_wanted and is_whole else None,
            content_type.get_content_charset(),
            headers.get("ETag"),
            headers.get("Last-Modified"),
        )


def _cause(error: BaseException) -> str:
    """The innermost cause of a failure, in a few words."""
    if isinstance(error, TimeoutError):
        return TOO_SLOW
    if isinstance(error, HTTPError) and error.__cause__:
        return _cause(error.__cause__)
    return (getattr(error, "strerror", None) or str(error) or type(error).__name__)[:200]
