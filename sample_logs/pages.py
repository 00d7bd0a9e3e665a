"""Writes the simulated site as HTML files, with a sitemap, for `--site-root` or any web server."""

from pathlib import Path

from sample_logs import catalogue
from sample_logs.browser import ORIGIN
from sample_logs.site import ACCOUNT, CART, CHECKOUT, LOGIN, LOGOUT, MENU, Site, parent

SITE_NAME = "The Simulated Garden Shop"
PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>{title} | {site}</title>
<nav>{menu}</nav>
<main>
<h1>{title}</h1>
<p>This page of a simulated site stands for “{title}”.{mentions}</p>
<ul>{links}</ul>
</main>
</html>
"""
REDIRECT = '<!doctype html>\n<meta http-equiv="refresh" content="0; url={}">\n'
SITEMAP = """\
<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{}</urlset>
"""
_PRIVATE = (CART, LOGIN, LOGOUT, ACCOUNT, parent(CHECKOUT[0]))
_NEW_ADDRESSES = {old: target for _, old, target in catalogue.OLD_LINKS}


def write_pages(site: Site, folder: Path) -> None:
    """Write /shop/tools as shop/tools.html, as static hosts such as GitHub Pages serve it."""
    links: dict[str, list[str]] = {}
    for source, target in site.link_list():
        links.setdefault(source, []).append(target)
    files = {f"{page[1:] or 'index'}.html": _html(site, page, links[page]) for page in links}
    files |= {old[1:]: REDIRECT.format(new) for old, new in _NEW_ADDRESSES.items()}
    public = (page for page in links if not page.startswith(_PRIVATE))
    entries = "".join(f"<url><loc>{ORIGIN}{page}</loc></url>\n" for page in public)
    for name, text in (files | {"sitemap.xml": SITEMAP.format(entries)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def title_of(page: str) -> str:
    section, _, name = _NEW_ADDRESSES.get(page, page).rpartition("/")
    words = name.replace("-", " ") or "home"
    if section.removeprefix("/guides/") in catalogue.CROPS:
        words = f"growing {words}"
    elif section.startswith("/recipes"):
        words = f"{title_of(section)}: {words}" if section != "/recipes" else f"cooking {words}"
    return words.capitalize()


def _html(site: Site, page: str, targets: list[str]) -> str:
    named = [target for source, target in site.mentions + site.missing if source == page]
    return PAGE.format(
        site=SITE_NAME,
        title=title_of(page),
        menu=" ".join(map(_link, MENU)),
        mentions="".join(f" Our {title_of(to).lower()} page has more." for to in named),
        links="".join(f"<li>{_link(target)}</li>" for target in targets if target not in MENU),
    )


def _link(page: str) -> str:
    return f'<a href="{page}">{title_of(page)}</a>'
