"""Crawls of sites behind nginx, which misbehave in the ways that real ones do."""

import gzip
import time
from itertools import pairwise
from pathlib import Path

import pytest

from pipeline.crawl.storage import load_crawl
from tests.command import hit, visit
from tests.pipeline.crawl.sites import (
    application,
    crawl,
    nginx,
    page,
    requests_to,
    sitemap,
    write_site,
)

PYTHON_DOCS = Path("/usr/share/doc/python3.11/html")
MONTHS = "January February March April May June July August September October November December"
STORY = "Each of these pages tells a story of its own, in more than a dozen words, about {}."


def test_a_crawl_stores_what_each_address_gives(trodden):
    home = (
        '<title>Shop</title><link rel=canonical href="https://www.example.org/">'
        '<nav><a href="/docs">Docs</a></nav>'
        '<main><p>See <a href="old?utm_source=x#top">the <b>old</b> page</a>,'
        '<a href="https://example.org/live/">this</a> or <a href="/gone"><img alt="that"></a>.'
        '<a href="/terms.pdf">Terms</a><a href="mailto:a@example.org">Mail</a></main>'
    )
    root = write_site(
        {
            "/": home,
            **{address: page(address) for address in ("/docs/", "/live/", "/listed/", "/seen/")},
            "/terms.pdf": b"%PDF" * 100_000,
            "/robots.txt": "Sitemap: https://www.example.org/maps/index.xml\n",
            "/maps/index.xml": "<sitemapindex><sitemap><loc>/maps/1.xml.gz</loc></sitemap>",
            "/maps/1.xml.gz": gzip.compress(sitemap("https://www.example.org/listed/").encode()),
        }
    )
    trodden.run_lines(visit(1, 0, ["/seen/", "/order/thank-you"]))
    with nginx(root, "location = /old { return 301 /docs; }") as server:
        pages = crawl(trodden, server.url)
    assert {address: (row["status"], row["redirect"]) for address, row in pages.items()} == {
        **dict.fromkeys(("/", "/docs/", "/live/", "/listed/", "/seen/", "/terms.pdf"), (200, None)),
        "/old": (301, "/docs"),
        "/docs": (301, "/docs/"),
        "/seen": (301, "/seen/"),
        "/gone": (404, None),
    }
    assert (pages["/"]["title"], pages["/"]["canonical"]) == ("Shop", "https://www.example.org/")
    assert [tuple(link.values()) for link in pages["/"]["links"]] == [
        ("/docs", "Docs", False),
        ("/old?utm_source=x", "the old page", True),
        ("https://example.org/live/", "this", True),
        ("/gone", "that", True),
        ("/terms.pdf", "Terms", True),
    ]
    assert [address for address, row in pages.items() if row["in_sitemap"]] == ["/listed/"]
    assert {method for method, *_ in requests_to(server)} == {"GET"}


def test_a_staging_copys_sitemap_names_the_live_site(trodden):
    live = "https://www.example.org"
    files = {"/": page("Home", f"{live}/a/", "https://other.example/b/"), "/a/": "A", "/b/": "B"}
    with nginx(write_site(files | {"/sitemap.xml": sitemap(f"{live}/")})) as server:
        assert list(crawl(trodden, server.url)) == ["/", "/a/"]


def test_no_request_leaves_the_origin(trodden, monkeypatch):
    with application(lambda path: (200, {}, page("Other"))) as other:
        monkeypatch.setenv("http_proxy", other.url)
        host = other.url.removeprefix("http:")
        links = [f"{other.url}/a", host, f"/\\{host[2:]}", f"/..{host}", "/away", "/refresh.html"]
        root = write_site(
            {
                "/": page("Home", *links, "/based.html"),
                "/refresh.html": f'<meta http-equiv=refresh content="0;url={other.url}/b">',
                "/based.html": page("Based", "c", head=f'<base href="{other.url}/">'),
                "/robots.txt": f"Sitemap: {other.url}/sitemap.xml\nSitemap: /away\nSitemap: /i.xml",
                "/i.xml": f"<sitemapindex><loc>{other.url}/s.xml</loc></sitemapindex>",
                "/sitemap.xml": sitemap(f"{other.url}/d"),
            }
        )
        logged = [f"{other.url}/e", host, f"/@{host[2:]}/f", f"/%5C{host[2:]}", "/"]
        trodden.run_lines(visit(1, 0, logged))
        with nginx(root, f"location = /away {{ return 302 {other.url}/g; }}") as server:
            pages = crawl(trodden, server.url)
            assert (
                "never leaves" in trodden("crawl", f"{server.url}/away", "--delay", 0, code=1).err
            )
        with nginx(root, f"location = /robots.txt {{ return 301 {other.url}/h; }}") as server:
            crawl(trodden, server.url)
    assert other.asked == []
    assert pages["/away"]["redirect"] == f"{other.url}/g"
    assert all(address.startswith("/") for address in pages)


def test_robots_txt_and_actions_are_left_alone(trodden):
    unwanted = ["/private/a", "/logout", "/cart/add?id=1", "/?add-to-cart=3", "/a?action=delete"]
    root = write_site(
        {
            "/": page("Home", *unwanted, "/private/open.html", "/out", "/sql-delete.html"),
            "/robots.txt": "User-agent: *\nDisallow: /\n\n"
            "User-agent: trodden\nDisallow: /private/\nAllow: /*/open.html$\n",
            "/sitemap.xml": sitemap("/private/b"),
        }
    )
    trodden.run_lines(visit(1, 0, ["/private/c", "/unsubscribe/f00"]))
    with nginx(root, "location = /out { return 302 /user/sign-out; }") as server:
        said = trodden("crawl", server.url, "--delay", 0).out
    asked = [address for _, address, _ in requests_to(server)]
    assert asked[:3] == ["/robots.txt", "/", "/sitemap.xml"]
    assert sorted(asked[3:]) == ["/out", "/private/open.html", "/sql-delete.html"]
    assert "3 forbidden by robots.txt" in said


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("location = /robots.txt { return 500; }", "robots.txt: status 500"),
        ('location = /robots.txt { return 200 "User-agent: *\\nDisallow: /"; }', "Allow: /"),
        ("location = / { return 404; }", "status 404"),
        ("location = / { return 301 /; }", "in a circle"),
    ],
)
def test_a_site_that_cannot_be_crawled_says_why(rules, cause, trodden):
    with nginx(write_site({"/": page("Home")}), rules) as server:
        assert cause in trodden("crawl", server.url, "--delay", 0, code=1).err
    assert not Path("trodden-store").exists()


def test_loops_slow_and_huge_replies_cost_only_their_own_pages(trodden, monkeypatch):
    monkeypatch.setattr("pipeline.crawl.connection.REPLY_SECONDS", 1.5)
    monkeypatch.setattr("pipeline.crawl.connection.MAX_REPLY_BYTES", 2**20)
    links = ["/loop", "/slow.html", "/huge.html", "/bomb.html", "/dropped", "/on/", "/last.html"]
    root = write_site(
        {
            "/": page("Home", *links),
            "/slow.html": page("Slow", text="x" * 100_000),
            "/huge.html": page("Huge", text="x" * 2**21),
            "/bomb.html": gzip.compress(b" " * 2**26),
            "/last.html": page("Last"),
        }
    )
    rules = """
        location = /loop { return 301 /pool; } location = /pool { return 302 /loop; }
        location = /slow.html { limit_rate 300; } location = /dropped { return 444; }
        location = /bomb.html { add_header Content-Encoding gzip; }
        location /on/ { return 302 ${uri}on/; }
    """
    with nginx(root, rules) as server:
        pages = crawl(trodden, server.url)
    assert pages["/slow.html"]["problem"] == "no whole reply in time"
    assert pages["/huge.html"]["problem"] == pages["/bomb.html"]["problem"] == "too large to read"
    assert pages["/dropped"]["status"] == 0
    assert pages["/last.html"]["title"] == "Last | Shop"
    assert len(pages) < 35
    trodden.run_lines(visit(1, 0, ["/"]))
    [fix] = trodden.export("fixes")
    assert (fix["kind"], fix["target"], fix["detail"]) == ("broken-link", "/loop", "redirect loop")


def test_the_pace_is_kept_and_a_busy_server_is_waited_for(trodden):
    times = []

    def answer(path):
        times.append((path, time.monotonic()))
        if path == "/robots.txt":
            return 200, {}, "User-agent: *\nCrawl-delay: 0.1\n"
        if path == "/busy" and backend.asked.count(path) == 1:
            return 429, {"Retry-After": "1"}, ""
        return 200, {}, page(path, "/busy", "/after")

    with (
        application(answer) as backend,
        nginx("/", f"location / {{ proxy_pass {backend.url}; }}") as server,
    ):
        assert crawl(trodden, server.url)["/busy"]["status"] == 200
    pauses = [(path, later - at) for (path, at), (_, later) in pairwise(times)]
    assert min(pause for _, pause in pauses) >= 0.1
    assert next(pause for path, pause in pauses if path == "/busy") >= 1


def test_a_long_retry_after_ends_the_crawl(trodden):
    root = write_site({"/": page("Home", "/busy", "/after")})
    rules = "location = /busy { add_header Retry-After 3600 always; return 429; }"
    with nginx(root, rules) as server:
        assert "asked for a pause" in trodden("crawl", server.url, "--delay", 0).out
        assert "last good crawl is kept" in trodden("crawl", server.url, "--delay", 0, code=1).err
    assert [address for _, address, _ in requests_to(server)][-1] == "/busy"


def test_other_encodings(trodden):
    titles = {"/header.html": "Привет", "/meta.html": "日本語", "/bom.html": "Ωμέγα"}
    titles |= {"/bare.html": "Café “noir”", "/caf%C3%A9.html": "Thé"}
    root = write_site(
        {
            "/": page("Home", *list(titles)[:-1]),
            "/header.html": page("Привет").encode("koi8-r"),
            "/meta.html": page("日本語", head="<meta charset=Shift_JIS>").encode("shift_jis"),
            "/bom.html": page("Ωμέγα").encode("utf-16"),
            "/bare.html": page("Café “noir”", "café.html").encode("cp1252"),
            "/café.html": page("Thé"),
            "/sitemap.xml": sitemap("/café.html").encode("utf-16"),
        }
    )
    with nginx(root, "location = /header.html { charset koi8-r; }") as server:
        pages = crawl(trodden, server.url)
    assert {address: pages[address]["heading"] for address in titles} == titles
    assert pages["/caf%C3%A9.html"]["in_sitemap"]


def test_calendars_and_facets_end_but_a_long_series_does_not(trodden):
    def answer(path):
        section, _, rest = path[1:].replace("?", "/").partition("/")
        if section == "events":
            year, month = map(int, rest.split("/")[:2])
            near = (divmod(12 * year + month - 1 + step, 12) for step in (-1, 1))
            links = [f"/events/{y}/{m + 1}" for y, m in near]
            links += [f"/events/{year}/{month}/{day}" for day in range(1, 29)]
            return 200, {}, page(f"{MONTHS.split()[month - 1]} {year}", *links, text="No events.")
        if section == "shoes":
            links = [f"/shoes?{rest}&{name}=1" for name in "abcdefgh"]
            return 200, {}, page("Shoes", *links, text=STORY.format("shoes"))
        if section == "story" and len(rest) < 60:
            return 200, {}, page("Story", f"{path}x", text=STORY.format(rest))
        return (
            (200, {}, page("Home", "/events/2026/12", "/shoes", "/story/x"))
            if path == "/"
            else (404, {}, "")
        )

    with (
        application(answer) as backend,
        nginx("/", f"location / {{ proxy_pass {backend.url}; }}") as server,
    ):
        said = trodden("crawl", server.url, "--delay", 0).out
    counts = [sum(p.startswith(part) for p in backend.asked) for part in ("/ev", "/sh", "/st")]
    assert max(counts[:2]) < 100
    assert counts[2] == 60
    assert "endless parts" in said
    assert "stopped early" not in said


def test_a_crawl_that_is_cut_short_has_the_visited_pages_and_judges_no_orphans(trodden):
    others = {f"/{number}.html": page(number) for number in range(20)}
    root = write_site({"/": page("Home", *others), "/alone.html": page("Alone"), **others})
    trodden.run_lines(visit(1, 0, ["/19.html"]) + visit(2, 0, ["/alone.html"]))
    with nginx(root) as server:
        pages = crawl(trodden, server.url, "--max-pages", 4)
    assert set(pages) == {"/", "/19.html", "/alone.html", "/0.html"}
    assert "stopped early" in trodden("run").out
    assert trodden.export("fixes") == []


def test_the_nightly_run_refreshes_the_crawl_and_survives_a_bad_one(trodden):
    articles = {f"/{name}.html": page(name, "/", "/gone") for name in "abcd"}
    root = write_site({"/": page("Home", *articles), **articles})
    rules = f"""
        if (-f {root}/down) {{ return 500; }}
        if (-f {root}/closed) {{ return 200 "<p>Back soon"; }} default_type text/html;
        location ~ [a-d].html {{ if (-f {root}/failing) {{ return 500; }} }}
    """

    def broken_on():
        return sorted(fix["page"] for fix in trodden.export("fixes"))

    with nginx(root, rules) as server:
        trodden.configure(site_url=server.url.replace("//", "//owner:secret@"), crawl_delay=0)
        trodden.run_lines([hit(1, 0, "/")])
        assert broken_on() == list(articles)
        write_site({"/a.html": page("a", "/")})
        server.log.write_text("")
        assert "Fixed since the last run: broken link /gone" in trodden("run").out
        statuses = {address: status for _, address, status in requests_to(server)}
        assert [statuses[address] for address in ("/", "/a.html", "/b.html")] == [304, 200, 304]
        assert "owner" in server.log.read_text()
        for outage in ("down", "closed", "failing"):
            (root / outage).touch()
            assert "was not crawled" in trodden("run").err
            trodden("crawl", code=1)
            (root / outage).unlink()
    assert "Connection refused" in trodden("run").err
    assert broken_on() == list(articles)[1:]
    assert [(fix["page"], fix["target"]) for fix in trodden.export("fixed")] == [
        ("/a.html", "/gone")
    ]
    assert "secret" not in str(trodden.table("runs") + trodden.table("warnings"))


@pytest.mark.parametrize("has_agents", [True, False])
def test_its_own_requests_are_no_visits(has_agents, trodden):
    root = write_site({"/": page("Home", "/a.html", "/b.pdf"), "/a.html": page("A"), "/b.pdf": "b"})
    with nginx(root) as server:
        crawl(trodden, server.url)
    lines = server.log.read_text().splitlines(keepends=True)
    assert all('"Trodden/' in line for line in lines)
    common = [line.partition(' "-" ')[0] + "\n" for line in lines]
    trodden.run_lines(lines if has_agents else common, *["--keep-bots"] * has_agents)
    assert trodden.summary()["page_views"] == 0


@pytest.mark.slow
def test_the_python_docs_give_the_same_links_as_their_files(trodden):
    if not PYTHON_DOCS.is_dir():
        pytest.skip("needs Debian's python3.11-doc")
    with nginx(PYTHON_DOCS) as server:
        crawl(trodden, server.url)
    trodden.run_lines([hit(1, 0, "/")], "--site-root", PYTHON_DOCS)
    crawled, read = (
        load_crawl(Path("trodden-store"), of_files).pages for of_files in (False, True)
    )
    assert len(crawled) > 500
    for address, found in crawled.items():
        assert (found.status, found.links) == (read[address].status, read[address].links)
    linked = {
        link.address for found in read.values() if found.address in crawled for link in found.links
    }
    assert linked.isdisjoint(read.keys() - crawled.keys())
