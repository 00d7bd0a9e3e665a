import random
from pathlib import Path
from urllib.parse import urljoin

import pytest

from pipeline.crawl.actions import is_action
from pipeline.crawl.addresses import Origin
from pipeline.crawl.folder import FolderSource
from pipeline.crawl.html_pages import read_html
from pipeline.crawl.model import TAKEN_END, TAKEN_START
from pipeline.crawl.storage import crawl_file
from tests.command import hit, visit
from tests.pipeline.crawl.sites import application, crawl, page, write_site

SITE = "https://example.org"


def read(html, address="/a/b.html"):
    return read_html(address, html.encode(), None, Origin(SITE))


@pytest.mark.parametrize(
    ("written", "address"),
    [
        ("c", "/a/c"),
        (" ../c/?q=é x#top ", "/c/?q=%C3%A9%20x"),
        ("?page=2", "/a/b.html?page=2"),
        ("HTTPS://Example.ORG:443/x/../%7ec%2f", "/~c%2F"),
        ("/100%/ca\nfé", "/100%25/caf%C3%A9"),
        ("\\\\other.example/c", "https://other.example/c"),
        ("http://example.org/c", "http://example.org/c"),
        ("https://example.org:8443", "https://example.org:8443/"),
        ("https://example.org@other.example/", "https://other.example/"),
        ("https://example.org//other.example/c", "/other.example/c"),
        ("//bücher.example/", "https://xn--bcher-kva.example/"),
        ("http://[::1]:81/c", "http://[::1]:81/c"),
        *((nowhere, None) for nowhere in ("javascript:go()", "tel:1", "http://[", "//a:b/")),
    ],
)
def test_addresses_are_read_as_a_browser_would(written, address):
    assert Origin(SITE).address_of(written, "/a/b.html") == address


def test_the_cache_by_folder_equals_joining_each_time():
    rng, origin = random.Random(0), Origin(SITE)
    pieces = ["a", "b.html", "/", "../", "./", "?x=1", "#y"]
    for _ in range(3000):
        base, written = ("".join(rng.choices(pieces, k=rng.randrange(4))) for _ in range(2))
        written = written.replace("//", "/.")  # With two slashes it would name a host.
        base = origin.address_of(urljoin("/a/", base.lstrip("/")))
        expected = Origin(SITE).address_of(urljoin(SITE + base, written.partition("#")[0]))
        assert origin.address_of(written, base) == expected, (base, written)


@pytest.mark.parametrize(
    ("html", "links"),
    [
        ('<base href="/"><base href="/x/"><a href="c">', ["/c"]),
        ('<base target=_top><base href="../y/"><area href=c>', ["/y/c"]),
        ("<noscript><a href=/c></a></noscript><template><a href=/d></a></template>", []),
        ("<script>'<a href=/c>'</script><textarea><a href=/d></textarea><!-- <a href=/e> -->", []),
        ("<iframe src=/c></iframe><link rel=next href=/d><a href=#e></a><a href=''></a>", []),
        ('<frameset><frame src="c"></frameset>', ["/a/c"]),
        ("<table><a href=/c><p><b></a><svg><a href=/d><title>Icon</title>", ["/c", "/d"]),
    ],
)
def test_only_what_can_be_clicked_is_a_link(html, links):
    found = read(html)
    assert list(dict.fromkeys(link.address for link in found.links)) == links
    assert found.title == ""


@pytest.mark.parametrize(
    ("html", "redirect"),
    [
        ("<meta http-equiv=Refresh content=\"0; URL='c'\">", "/a/c"),
        ('<meta http-equiv=refresh content="3,/c">', "/c"),
        ('<meta http-equiv=refresh content="900; url=/timeout">', None),
        ('<meta http-equiv=refresh content="5">', None),
        ('<noscript><meta http-equiv=refresh content="0; url=/c"></noscript>', None),
    ],
)
def test_only_a_quick_refresh_for_everybody_is_a_redirect(html, redirect):
    assert read(html).redirect == redirect


def test_content_is_told_from_navigation():
    found = read(
        '<body class="sidebar"><div id=menu><a href=/1>1</a></div><div class="sidebar">'
        "<article><header><a href=/2>2</a></header><h2>On <i>bees</i></h2>"
        "<p>Bees\n like <a href=/3>thyme</a>.<br>So do we.</article></div>"
        "<aside><a href=/4>4</a></aside>"
    )
    assert [link.address for link in found.links if link.in_content] == ["/3"]
    marks = str.maketrans(TAKEN_START + TAKEN_END, "[]")
    paragraphs = [paragraph.translate(marks) for paragraph in found.paragraphs]
    assert paragraphs == ["[On bees]", "Bees like [thyme].", "So do we."]


def test_a_link_on_most_pages_is_navigation_whatever_its_markup(trodden):
    def answer(path):
        return 200, {}, page(path, "/all", *(f"/{n}" for n in range(8) if path == "/"))

    with application(answer) as server:
        links = crawl(trodden, server.url)["/"]["links"]
    assert [link["in_content"] for link in links] == [False] + [True] * 8


def test_actions_are_told_from_pages_about_them():
    actions = (
        "/logout /Log-Out/ /user/sign_out.php /wp-login.php?action=logout /?add-to-cart=5 "
        "/cart/add /cart/add.js /basket.php?op=remove /index.php?route=checkout/cart/add "
        "/p/1/delete /a?_wpnonce=1 /AddToCart.aspx /reset/f00 /%6Cogout "
        "/a?logout /cart/clear /cart.php?a=add /?mylogout= "
        "/index.php?title=Special:UserLogout /index.php?task=user.logout"
    )
    pages = (
        "/cart /address /sql-delete.html /how-to-log-out-of-everything /blog/outdoors /?p=12 "
        "/library/token.html /catalog-outlet /?action=view /help/add-a-user /design-office"
    )
    assert [
        address for address in (actions + " " + pages).split() if is_action(address)
    ] == actions.split()


def test_a_folder_gives_nothing_from_outside_itself(tmp_path):
    (tmp_path / "secret.html").write_text("secret")
    source = FolderSource(write_site({"/": "home"}, tmp_path / "site"))
    for address in (
        "/%2e%2e/secret.html",
        "/..%2Fsecret",
        "/..%5Csecret.html",
        "/%00",
        "/" + "x" * 999,
    ):
        assert source.fetch(address).status == 404


def test_links_made_by_scripts_are_remarked_on_and_give_no_orphans(trodden):
    shell = "<title>App</title><div id=root></div><script src=/app.js></script>"
    trodden.run_lines(visit(1, 0, ["/", "/a"]))
    with application(lambda path: (200, {}, shell)) as server:
        assert "in JavaScript" in trodden("crawl", server.url, "--delay", 0).out
    assert "in JavaScript" in trodden("run").out
    assert trodden.export("fixes") == []


@pytest.mark.parametrize("url", ["ftp://example.org", "https://", "http://a:b/", "http://a b/"])
def test_a_wrong_address_is_refused(url, trodden):
    assert "URL must be an address" in trodden("crawl", url, code=2).err


def test_a_damaged_crawl_is_done_without_and_a_forgotten_page_leaves_it(trodden):
    def answer(path):
        return 200, {}, page("A page", "/people/ada", "/b")

    trodden.run_lines([hit(1, 0, "/people/ada")])
    with application(answer) as server:
        assert "/people/ada" in crawl(trodden, server.url)
        trodden("forget", "--page", "/people/*")
        assert "/people" not in trodden("export", "crawl").out
        assert "/people" not in str(crawl(trodden, server.url))
    crawl_file(Path("trodden-store")).write_bytes(b"PAR1")
    assert "does without the crawl" in trodden("run").err
