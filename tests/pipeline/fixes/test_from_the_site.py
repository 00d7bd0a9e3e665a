"""The fixes that rest on the site's own pages, from its files and from a crawl alike."""

import os
from contextlib import ExitStack

import pytest

from tests.command import hit
from tests.pipeline.crawl.sites import application, nginx, page, sitemap, write_site
from tests.pipeline.fixes.support import SITE, crowd, listed

DETOUR = crowd(1, 30, "/a/", "/b/", "/c/")


@pytest.fixture(params=["files", "crawl"])
def serve(request, trodden):
    """Writes a site, which each run then reads in one of the two ways."""
    with ExitStack() as servers:

        def serve(files):
            root = write_site(files)
            if request.param == "files":
                trodden.configure(site_root=str(root))
            else:
                trodden.configure(site_url=servers.enter_context(nginx(root)).url, crawl_delay=0)

        yield serve


def test_every_kind_is_found_and_then_fixed(serve, trodden):
    hidden = "<meta name=robots content=noindex>"
    serve(
        {
            "/": page("Home", "/1/", "/shop", "/gone", "/lost.pdf", "/tips/"),
            "/shop/": page("Shop", "/", text="We also sell a rain barrel or two."),
            "/tips/": page(
                "Tips", "/", text="Dig first. Then sow the winter salads, thinly. Wait."
            ),
            "/tips/listed/": page("Listed"),
            "/barrel/": page("Rain barrels"),
            "/1/": page("One", "/2/"),
            "/2/": page("Two", "/3/"),
            "/3/": page("Three", "/4/", "/unread/"),
            "/4/": page("Winter salads"),
            "/unread/": page("Unread"),
            "/advert/": page("Advert", head=hidden),
            "/copy/": page("Shop", head='<link rel=canonical href="/shop/">'),
            "/thank-you/": page("Thanks"),
            "/sitemap.xml": sitemap(f"{SITE}/tips/listed/", "https://other.example/unread/"),
        }
    )
    landings = {"/barrel/": 8, "/4/": 20, "/advert/": 9, "/copy/": 9, "/thank-you/": 9, "/shop/": 9}
    visits = (crowd(100 * n, count, to) for n, (to, count) in enumerate(landings.items(), 1))
    trodden.run_lines([line for lines in visits for line in lines])
    assert listed(trodden) == [
        ("deep-page", "/tips", "/4", 20),
        ("orphan", "/shop", "/barrel", 8),
        ("broken-link", "/", "/gone", 0),
        ("broken-link", "/", "/lost.pdf", 0),
        ("redirected-link", "/", "/shop", 0),
        ("orphan", "/tips", "/tips/listed", 0),
    ]
    deep, orphan, *_ = trodden.export("fixes")
    assert (deep["words"], deep["quote"]) == (
        "winter salads",
        "Then sow the winter salads, thinly.",
    )
    assert orphan["html"] == '<a href="/barrel/">Rain barrels</a>'

    mended = page(
        "Home", "/1/", "/shop/", "/lost.pdf", "/tips/", "/4/", "/barrel/", "/tips/listed/"
    )
    write_site({"/": mended, "/lost.pdf": "found"})
    trodden("run")
    assert len(trodden.export("fixed")) == 6
    assert listed(trodden) == [("mention", "/shop", "/barrel", 0), ("mention", "/tips", "/4", 0)]
    assert {fix["found_by"] for fix in trodden.export("fixes")} == {"text"}


def test_an_advised_link_gets_its_title_address_and_sentence(serve, trodden):
    serve(
        {
            "/": page("Home", "/a/"),
            "/a/": page(
                "A", "/b/", text="Read on. Our <em>delivery</em> costs are &lt;low&gt;! Go."
            ),
            "/b/": page("B", "/c/"),
            "/c/": page("Delivery costs: <all> & more"),
        }
    )
    trodden.run_lines(crowd(1, 30, "/a", "/b", "/c"))
    [link] = trodden.export("recommendations")
    assert link["html"] == '<a href="/c/">Delivery costs: &lt;all&gt; &amp; more</a>'
    assert (link["words"], link["quote"]) == ("delivery costs", "Our delivery costs are <low>!")

    write_site({"/a/": page("A", "/b/", "/c/")})
    trodden("run")
    assert listed(trodden) == []
    assert [(fix["kind"], fix["target"]) for fix in trodden.export("fixed")] == [("add-link", "/c")]


@pytest.mark.parametrize("has_referrers", [True, False])
def test_only_our_own_c_is_a_link_to_c(has_referrers, serve, trodden):
    lines = DETOUR if has_referrers else [line.partition(' "https')[0] + "\n" for line in DETOUR]
    others = ["https://other.example/c/", "http://127.0.0.1:9/c/", "//example.org.example/c/"]
    serve(
        {
            "/": page("Home", "/a/"),
            "/a/": page("A", "/b/", *others),
            "/b/": page("B", "/c/"),
            "/c/": "C",
        }
    )
    trodden.run_lines(lines)
    assert listed(trodden) == [("add-link", "/a", "/c", 30)]
    write_site({"/a/": page("A", *(f"https://www.example.org/{name}/" for name in "abc"))})
    trodden("run")
    assert listed(trodden) == []


def test_a_broken_link_in_the_footer_is_one_fix(serve, trodden):
    posts = {f"/{number}.html": page(number, "/", "/imprint") for number in range(9)}
    serve({"/": page("Home", *posts), **posts})
    trodden.run_lines(
        crowd(1, 3, "/4.html", ("/imprint", 404)) + crowd(10, 2, "/7.html", ("/imprint", 404))
    )
    [fix] = trodden.export("fixes")
    assert (fix["page"], fix["page_count"], fix["visitors"]) == ("/4.html", 9, 5)
    write_site({address: page(address, "/") for address in list(posts)[1:]})
    trodden("run")
    assert (listed(trodden), trodden.export("fixed")) == (
        [("broken-link", "/0.html", "/imprint", 0)],
        [],
    )


def test_a_link_that_only_referrers_show_makes_no_orphan(serve, trodden):
    serve({"/": page("Home", "/a/"), "/a/": page("A"), "/popup/": page("Popup")})
    trodden.run_lines(crowd(1, 9, "/a/", "/popup/"))
    assert listed(trodden) == []


def test_files_do_not_know_the_servers_own_routes(trodden):
    write_site({"/": page("Home", "/app", "/old", "/guide"), "/guide.html": page("Guide", "/gone")})
    lines = crowd(1, 3, "/", "/app") + crowd(10, 1, "/", ("/old", 302), "/guide.html")
    trodden.run_lines(lines, "--site-root", "site")
    assert listed(trodden) == [("broken-link", "/guide", "/gone", 0)]


def test_no_link_is_advised_to_a_page_that_the_server_has_lost(trodden):
    with nginx(
        write_site({"/": page("Home", "/a/"), "/a/": page("A", "/b/"), "/b/": "B"})
    ) as server:
        trodden.configure(site_url=server.url, crawl_delay=0)
        trodden.run_lines(DETOUR)
    assert listed(trodden) == []


@pytest.mark.parametrize(("site", "links"), [("noscript", 1), ("shtml", 0), ("two-bases", 0)])
def test_the_corpus_traps(site, links, trodden, corpus):
    trodden("run", corpus / "traps/detour.log.gz", "--site-root", corpus / "traps/sites" / site)
    found = [(link["source"], link["target"]) for link in trodden.export("recommendations")]
    assert found.count(("/a", "/c")) == links


@pytest.mark.parametrize("later", ["/blog/page/{}/", "/blog/?page={}"])
def test_a_long_list_of_like_entries_is_read_to_its_end(later, trodden):
    def answer(path):
        if path == "/sitemap.xml":
            return 200, {}, sitemap(*(f"/post-{number}/" for number in range(120)))
        number = next((n for n in range(60) if path == later.format(n)), None)
        if number is None:
            return 200, {}, page("Post", later.format(0))
        entries = [f"/post-{2 * number}/", f"/post-{2 * number + 1}/"]
        return 200, {}, page("Blog", *entries, *[later.format(number + 1)] * (number < 59))

    with application(answer) as server:
        trodden.configure(site_url=server.url, crawl_delay=0)
        assert "stopped early" not in trodden.run_lines(crowd(1, 1, "/")).out
    assert listed(trodden) == []


def test_an_island_is_one_orphan_and_private_pages_are_none(serve, trodden):
    private = {"/admin/": page("Admin"), "/notes-9f8a/": page("Notes")}
    serve(
        {"/": page("Home", "/a/"), "/a/": "A", "/x/": page("X", "/y/"), "/y/": page("Y", "/x/")}
        | private
    )
    lines = crowd(1, 9, "/y/") + crowd(20, 4, "/x/") + crowd(30, 9, "/admin/", referrer="-")
    trodden.run_lines(lines + crowd(40, 2, "/notes-9f8a/", referrer="-"))
    assert listed(trodden) == [("orphan", "/", "/y", 9)]


def test_a_dead_spelling_of_a_live_page_is_named_as_it_is_spelt(serve, trodden):
    serve({"/": page("Home", "/team/index.php"), "/team/": page("Team")})
    trodden.run_lines(
        crowd(1, 9, "/team/", referrer="-") + crowd(20, 3, "/", ("/team/index.php", 404))
    )
    [fix] = [fix for fix in trodden.export("fixes") if fix["kind"] == "broken-link"]
    assert (fix["target"], fix["visitors"], fix["replacement"]) == ("/team/index.php", 3, "/team/")
    write_site({"/": page("Home", "/team/")})
    trodden("run")
    assert (listed(trodden), len(trodden.export("fixed"))) == ([], 1)


def test_a_page_that_only_the_staging_copy_has_mends_nothing(serve, trodden):
    serve({"/": page("Home", "/offer/"), "/offer/": page("Offer")})
    os.utime("site/offer/index.html", (0, 0))
    trodden.run_lines(crowd(1, 5, "/") + crowd(10, 9, ("/offer/", 404)))
    assert listed(trodden) == [("missing-page", None, "/offer", 9)]
    write_site({"/offer/": page("Offer, restored")})
    trodden("run")
    assert (listed(trodden), len(trodden.export("fixed"))) == ([], 1)


def test_without_referrers_a_broken_link_gets_the_visitors_of_its_target(serve, trodden):
    serve({"/": page("Home", "/gone")})
    trodden.run_lines(
        [
            line
            for n in range(5)
            for line in (hit(n, 0, "/", agent=None), hit(n, 9, "/gone", status=404, agent=None))
        ]
    )
    assert listed(trodden) == [("broken-link", "/", "/gone", 5)]


def test_taking_off_a_sites_only_link_is_a_mend_and_no_outage(serve, trodden):
    serve({"/": page("Home", "/gone")})
    trodden.run_lines(crowd(1, 2, "/", ("/gone", 404)))
    write_site({"/": page("Home")})
    assert trodden("run").err == ""
    assert (listed(trodden), len(trodden.export("fixed"))) == ([], 1)
