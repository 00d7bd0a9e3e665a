"""Log lines as browsers would cause them, on the site example.org."""

import random

from tests.command import hit

SITE = "https://example.org"
SEARCH = "https://search.example/"
PAGES = [f"/page/{number}" for number in range(12)]


def lines_of(visitor, start, script, **fields):
    """One visitor's log lines, from a script such as "0 /a, 9 /b</a".

    Each request has its seconds after `start`, its URL, and optionally a < and its referrer.
    """
    lines = []
    for request in script.split(", "):
        seconds, _, rest = request.partition(" ")
        address, _, referrer = rest.partition("<")
        referrer = SITE + referrer if referrer.startswith("/") else referrer or "-"
        lines.append(hit(visitor, start + int(seconds), address, referrer=referrer, **fields))
    return lines


def walk(visitor, *, steps=4, assets=True, extras=(), address=None, **fields):
    """A person's visit. Each page asks for the `extras` at once; `{}` stands for its number."""
    rng = random.Random(visitor)
    seconds, referrer, script = 0, SEARCH if visitor % 3 else "", []
    for page in rng.sample(PAGES, steps):
        script.append(f"{seconds} {page}<{referrer}")
        parts = ["/site.css"] * (assets and not seconds) + list(extras)
        script += [f"{seconds} {part.format(page.rpartition('/')[2])}<{page}" for part in parts]
        seconds, referrer = seconds + rng.randint(4, 90), page
    return lines_of(address or visitor, 400 * visitor, ", ".join(script), **fields)


def crowd(count=40, **options):
    return [line for visitor in range(1, count + 1) for line in walk(visitor, **options)]


def everyone(script, count=12, first=1, **fields):
    """The same visit by many. A `#` in it stands for the visitor's number."""
    scripts = {n: script.replace("#", str(n)) for n in range(first, first + count)}
    return [line for n, own in scripts.items() for line in lines_of(n, 400 * n, own, **fields)]
