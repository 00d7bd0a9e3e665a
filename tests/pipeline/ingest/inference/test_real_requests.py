"""Real requests, with all their oddities, written again in layouts that have to be inferred."""

import gzip
import random
import re
from datetime import datetime
from itertools import islice

import pytest

from tests.pipeline.ingest.inference.shapes import SHAPES, log_of
from tests.pipeline.ingest.inference.visit import SITE, START, Request
from tests.pipeline.ingest.support import parse

COMBINED = re.compile(
    r'(\S+) - - \[(.*?)\] "(\w+) (\S+) HTTP[^"]*" (\d+) \S+ "([^"]*)" "([^"\\]*)"'
)
KNOWN = '{host} {client} - - [{clf}] "{request}" {status} 1 "{referrer}" "{agent}"'
NAMES = ("Nginx Proxy Manager", "Heroku", "Kinsta", "uWSGI", "Gin", "KeyCDN", "Vercel", "host last")


@pytest.mark.parametrize("name", NAMES)
def test_they_are_read_as_in_the_combined_format(corpus, name):
    rng = random.Random(name)
    with gzip.open(corpus / "logs/blogs-2016.log.gz", "rt", errors="replace") as log:
        lines = list(islice(log, 20_000))
    for length in (30, 100, 300, 300):
        start = rng.randrange(len(lines) - length)
        requests = []
        for found in filter(None, map(COMBINED.match, lines[start : start + length])):
            client, time, method, path, status, referrer, agent = found.groups()
            second = (datetime.strptime(time, "%d/%b/%Y:%H:%M:%S %z") - START).total_seconds()
            requests.append(
                Request(int(second), client, method, SITE, path, status, referrer, agent)
            )
        text, logged = log_of(SHAPES[name], requests)
        keys = ["outcome", "client", "page", *logged & {"host", "agent", "referrer"}]
        inferred, known = parse(text, infers=True), parse(log_of(KNOWN, requests)[0])
        assert len(known) > length / 2
        assert [[line.get(key) for key in keys] for line in inferred] == [
            [line.get(key) for key in keys] for line in known
        ]
