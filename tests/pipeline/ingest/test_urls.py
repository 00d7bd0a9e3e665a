import random

import pytest

from pipeline.ingest.urls import is_asset, read_url, split_url
from tests.command import hit


@pytest.mark.parametrize(
    ("url", "host", "page"),
    [
        ("/", None, "/"),
        ("/index.php?x=1", None, "/"),
        ("//docs///a/index.htm#top", None, "/docs/a"),
        ("/myindex.html", None, "/myindex.html"),
        ("/a;JSESSIONID=1F/b;v=2", None, "/a/b;v=2"),
        ("/%69nstall%20it/caf%c3%a9", None, "/install it/café"),
        ("/a%2fb%3f%23%2541", None, "/a%2Fb%3F%23%2541"),
        ("/%ff%00%1b%e2%80%ae/100%", None, "/%FF%00%1B%E2%80%AE/100%"),
        ("/go/http://example.org", None, "/go/http:/example.org"),
        ("HTTPS://user:pw@Example.ORG.:443", "example.org", "/"),
        ("http://[2001:db8::1]:80/a/", "2001:db8::1", "/a"),
        ("http://bad host/a", None, "/a"),
    ],
)
def test_spellings_of_a_url(url, host, page):
    assert split_url(url) == (host, page)


def test_kept_parameters_are_sorted_and_decoded():
    assert split_url("/?z=1&p=a+%62%26&utm=x&id=2", ("p", "id"))[1] == "/?id=2&p=a b%26"
    assert split_url("/index.php?utm=x", ("p",))[1] == "/"


def test_what_counts_as_an_asset():
    assets = ["/a.PNG", "/a.tar.gz", "/report.pdf?id=1", "/robots.txt", "/_next/image"]
    pages = ["/", "/css", "/v1.2", "/a.js/guide", "/a.php?file=b.png", "/notes.txt", "/x.org"]
    assert [page for page in assets + pages if is_asset(page)] == assets


def test_the_scanners_shortcut_agrees_with_is_asset(store, write):
    rng = random.Random(1)
    pieces = ["/", ".", ".css", ".JS", "a", ".zip", "?", "#", ";jsessionid=", "%2e", "woff2", ":"]
    urls = [
        rng.choice(["/", "http://site.zip"]) + "".join(rng.choices(pieces, k=rng.randint(0, 5)))
        for _ in range(3000)
    ]
    store.read(write("a.log", "".join(hit(1, 0, url) for url in urls)))
    assert store.pages() == [url.page for url in map(read_url, urls) if not url.is_asset]


@pytest.mark.parametrize(
    ("url", "page"),
    [
        ("/?p=12&utm_source=x&replytocom=4", "/?p=12"),
        ("/blog/index.php?paged=2&cat=6", "/blog?cat=6&paged=2"),
        ("/?s=my+name", "/?s="),
        ("/?p=me@example.org", "/"),
        ("/shoes?p=2", "/shoes"),
        (
            "/index.php?option=com_content&amp;view=article&amp;id=4%3Aalias&amp;Itemid=55",
            "/?id=4&option=com_content&view=article",
        ),
        (
            "/index.php?option=com_k2&view=list&Itemid=5&limitstart=20",
            "/?Itemid=5&limitstart=20&option=com_k2&view=list",
        ),
        ("/w/index.php?title=Main+Page&action=view&search=x", "/w?title=Main_Page"),
        ("/index.php?title=Cats&action=history&offset=3", "/?action=history&title=Cats"),
        ("/?q=node/12", "/?q=node/12"),
        ("/index.php?q=about-us", "/?q=about-us"),
        ("/?q=search/node/secret", "/?q=search"),
        ("/?q=secret", "/"),
        ("/forum/viewtopic.php?f=2&t=31&start=0&sid=0a1b", "/forum/viewtopic.php?t=31"),
        ("/viewforum.php?f=2&start=25", "/viewforum.php?f=2&start=25"),
        ("/a;PHPSESSID=0a1b/b;sid=7", "/a/b"),
        ("/a.cfm;CFID=1;CFTOKEN=2", "/a.cfm"),
        ("/(S(lit3py55t21z5v55vlm25s55))/order.aspx", "/order.aspx"),
        ("/shop/(X(1)S(abc)F(d-e_f))/cart", "/shop/cart"),
        ("/wiki/Mercury_(planet)/(draft)", "/wiki/Mercury_(planet)/(draft)"),
    ],
)
def test_common_software_names_its_pages_with_no_setting(url, page):
    assert split_url(url)[1] == page


def test_a_folder_is_a_page_whatever_its_name_ends_in():
    pages = ["/tags/node.js/", "/docs/next.js/index.html", "/reviews/example.com.au/?x=1"]
    assets = ["/tags/node.js", "/_next/data/", "/a.css?v=1/"]
    assert [url for url in pages + assets if read_url(url).is_asset] == assets
