"""One small shop, built with a choice of libraries."""

import random
import shutil
from pathlib import Path

import pytest

PACKAGES = Path(__file__).with_name("node_modules")
# Each site's library, and the script that every page runs.
SITES = {
    "plain": (None, "fetch('/cart/count')"),
    "quicklink": ("quicklink/dist/quicklink.umd.js", "quicklink.listen()"),
    "turbo": ("@hotwired/turbo/dist/turbo.es2017-umd.js", ""),
}
SECTIONS = {
    "/bikes": ["city", "cargo", "folding", "gravel", "racing", "touring"],
    "/parts": ["brakes", "chains", "lights", "pedals", "saddles", "tyres"],
    "/repairs": ["bearings", "cables", "gears", "punctures", "spokes", "wheels"],
    "/rides": ["canal", "coast", "forest", "hills", "lakes", "moor"],
}
MENU = ["/", *SECTIONS]
ARTICLES = [f"{section}/{name}" for section, names in SECTIONS.items() for name in names]
PAGE = """<!doctype html>
<html>
<head><title>{page}</title><link rel="stylesheet" href="/style.css">{scripts}</head>
<body><nav>{menu}</nav><h1>{page}</h1><main>{links}</main>{embedded}</body>
</html>
"""
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="60"/>'


def _links():
    rng = random.Random(0)
    links = {"/": rng.sample(ARTICLES, 4)}
    for section, names in SECTIONS.items():
        links[section] = [f"{section}/{name}" for name in names]
    for article in ARTICLES:
        links[article] = rng.sample([other for other in ARTICLES if other != article], 4)
    return links


LINKS = _links()


def href(page):
    return page.rstrip("/") + "/"


def build(name, folder):
    library, script = SITES[name]
    files = {
        "/style.css": "a { display: inline-block; margin: 1em }",
        "/site.js": script,
        "/cart/count": '{"count": 0}',
        "/embed/newsletter/index.html": "<!doctype html><input name=email>",
        **{f"/pictures{article}.svg": PICTURE for article in ARTICLES},
        **{f"{href(page)}index.html": _html(name, page) for page in LINKS},
    }
    for path, text in files.items():
        file = folder / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    if library:
        if not (PACKAGES / library).is_file():
            pytest.skip(f"{name} is not installed (run npm install in tests/pipeline/browsing)")
        shutil.copy(PACKAGES / library, folder / "library.js")


def _html(name, page):
    library, _ = SITES[name]
    scripts = ["/library.js", "/site.js"] if library else ["/site.js"]
    embedded = f'<img src="/pictures{page}.svg">' if page in ARTICLES else ""
    if name == "plain" and page in ARTICLES[::2]:
        embedded += '<iframe src="/embed/newsletter/"></iframe>'
    return PAGE.format(
        page=page,
        scripts="".join(f'<script defer src="{script}"></script>' for script in scripts),
        menu=_anchors(MENU),
        links=_anchors(LINKS[page]),
        embedded=embedded,
    )


def _anchors(pages):
    return "".join(f'<a href="{href(page)}">{page}</a>' for page in pages)
