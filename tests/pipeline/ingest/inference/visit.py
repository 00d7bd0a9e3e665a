"""One made-up visit, the values that a log may write of it, and a check of how it is read."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from urllib.parse import quote

FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:135.0) Gecko/20100101 Firefox/135.0"
CHROME = (
    "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/133.0.0.0 Mobile Safari/537.36"
)
GOOGLEBOT = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"
START = datetime(2025, 3, 30, 0, 59, 30, tzinfo=UTC)
ANN, BOB, BOT = "203.0.113.7", "2001:db8::9", "192.0.2.66"
SITE, SHOP = "www.example.org", "shop.example.org"


class Request(NamedTuple):
    second: int
    client: str
    method: str
    host: str
    path: str
    status: int
    referrer: str
    agent: str

    @property
    def time(self):
        return START + timedelta(seconds=self.second)


VISIT = [
    Request(0, ANN, "GET", SITE, "/", 200, "https://search.example/", FIREFOX),
    Request(5, BOB, "GET", SHOP, "/", 200, "", CHROME),
    Request(10, BOT, "GET", SITE, "/docs", 200, "", GOOGLEBOT),
    Request(20, ANN, "GET", SITE, "/docs", 200, f"https://{SITE}/", FIREFOX),
    Request(25, ANN, "GET", SITE, "/gone", 404, f"https://{SITE}/docs", FIREFOX),
    Request(30, ANN, "POST", SITE, "/subscribe", 200, f"https://{SITE}/docs", FIREFOX),
    Request(45, ANN, "GET", SITE, "/docs/install", 304, f"https://{SITE}/docs", FIREFOX),
    Request(305, BOB, "GET", SHOP, "/pricing", 200, f"https://{SHOP}/", CHROME),
    Request(346, ANN, "GET", SITE, "/pricing", 200, "", FIREFOX),
]


def values_of(request):
    """What the templates of `shapes` may name."""
    number, path = request.second % 600, request.path
    return request._asdict() | {
        "t": request.time,
        "clf": f"{request.time:%d/%b/%Y:%H:%M:%S +0000}",
        "iso": f"{request.time:%Y-%m-%dT%H:%M:%SZ}",
        "epoch": int(request.time.timestamp()),
        "request": f"{request.method} {path} HTTP/1.1",
        "url": f"https://{request.host}{path}",
        "referrer": request.referrer or "-",
        "escaped_agent": quote(request.agent, "/();,:"),
        "proxy": f"10.0.0.{2 + number % 3}",
        "port": 40_000 + 37 * number,
        "size": 180 + 61 * number,
        "ms": 3 + number % 17,
        "id": f"{0x9E3779B97F4A7C15 * (number + 1) % 2**64:016x}",
    }


def misread(found, logged, requests=VISIT):
    """The names of the fields that `support.parse` got wrong, among those that were `logged`."""
    if len(found) != len(requests) or any(line["outcome"] == "rejected" for line in found):
        return {"lines"}
    wrong = set()
    for line, request in zip(found, requests, strict=True):
        outcome = "view" if request.status in (200, 304) or "status" not in logged else "status"
        referrer_host, slash, referrer = request.referrer.removeprefix("https://").partition("/")
        expected = {
            "outcome": "method" if request.method != "GET" and "method" in logged else outcome,
            "time": f"{request.time:%Y-%m-%d %H:%M:%S}",
            "client": request.client,
            "page": request.path,
            "host": request.host if "host" in logged else None,
            "agent": request.agent if "agent" in logged else None,
            "referrer_host": referrer_host or None if "referrer" in logged else None,
            "referrer": slash + referrer or None if "referrer" in logged else None,
        }
        read = line | {"time": line["time"][:19]}
        wrong |= {name for name, value in expected.items() if read.get(name) != value}
    return wrong
