"""The rules go into the real servers, with the nastiest addresses that a log can hold."""

import http.client
import re
from urllib.parse import quote

import pytest

from pipeline.ingest.urls import split_url
from pipeline.results.exports.redirect_rules import redirect_rules
from tests.pipeline.crawl.sites import write_site
from tests.pipeline.ingest.servers import Server

DEAD = [
    "/old.html",
    "/café au lait",
    '/"; } return 200 "owned"; #',
    "/$host{path}`%1\\.?",
    "/(a|b)+[c]'<IfModule>",
]
NEW = ["/new/", "/caf%C3%A9%20noir?a=1&b=%222%22", "/$uri/$1/{host}/%7B0"]
SPARED = ["/oldxhtml", "/old.html/more", "/a/old.html", "/OLD.html", "/ac", "/", "/team"]


def missing(rank, target, replacement, by="similar address"):
    return {
        "rank": rank,
        "kind": "missing-page",
        "target": target,
        "replacement": replacement,
        "replacement_by": by,
    }


def location(server, path):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("GET", path)
    reply = connection.getresponse()
    connection.close()
    return reply.status == 301 and re.sub("^http://[^/]*", "", reply.headers["Location"])


@pytest.mark.parametrize("name", ["nginx", "apache2", "caddy"])
def test_each_rule_redirects_its_own_address_and_no_other(name, tmp_path):
    moves = {quote(dead): NEW[number % len(NEW)] for number, dead in enumerate(DEAD)}
    fixes = [missing(n, split_url(dead)[1], new) for n, (dead, new) in enumerate(moves.items())]
    fixes += [missing(10, "/?p=12", "/new/"), missing(11, "/x\n}\nbad", None)]
    fixes += [missing(12, "/team/", "/team", "other ending")]
    rules = redirect_rules(fixes, name.rstrip("2"))
    root = write_site({"/": "home"}, tmp_path / "site")
    server = Server(name, tmp_path / name, root, rules=rules)
    with server.running():
        for dead, new in moves.items():
            assert location(server, dead) == location(server, f"{dead}/") == quote(new, "/%?=&")
        assert location(server, "/team/") == "/team"
        assert [location(server, path) for path in SPARED] == [False] * len(SPARED)
