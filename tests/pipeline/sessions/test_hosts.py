"""Which hosts are the site's own, and what a referrer from another one means."""

import pytest

from pipeline.sessions.urls.hosts import MAX_SITES
from tests.command import hit
from tests.pipeline.sessions.browsers import SEARCH, crowd, everyone


def test_the_site_is_learnt_though_machines_outnumber_its_people(trodden, many_shards):
    spam = [hit(1000 + n, n, "/", referrer=f"https://example.org/made-up/{n}") for n in range(900)]
    liars = everyone(f"0 /<{SEARCH}, 1 /site.css<{SEARCH}", count=12, first=100)
    bounces = everyone(f"0 /page/1<{SEARCH}, 0 /site.css</page/1", count=60, first=200)
    outcome = trodden.run_lines(crowd() + spam + liars + bounces)
    assert (trodden.summary()["site"], outcome.err) == ("example.org", "")


def test_crawlers_do_not_choose_the_main_site(trodden):
    crawled = [hit(1000 + n, n, "/", host="parked.example:80") for n in range(900)]
    trodden.run_lines(crowd(host="example.org:443") + crawled)
    assert trodden.summary()["site"] == "example.org"
    assert all(page.startswith("/page/") for session in trodden.sessions() for page in session)


def test_a_server_may_answer_to_countless_made_up_names(trodden):
    made_up = [hit(1000 + n, n % 900, "/", host=f"h{n}.example:80") for n in range(33_000)]
    trodden.run_lines(crowd(host="example.org:443") + made_up)
    assert trodden.summary()["site"] == "example.org"
    assert len(trodden.table("site_kinds")) == MAX_SITES


def test_a_request_meant_for_a_proxy_does_not_rename_the_site(trodden):
    trodden.run_lines([*crowd(), hit(99, 0, "http://elsewhere.example/")])
    assert trodden.summary()["site"] == "example.org"
    assert trodden.sessions()[0] == ["elsewhere.example/"]


def two_sites(main, docs):
    """People go from the main site's /pricing to the documentation, whose first link is broken."""
    lines = []
    for n in range(1, 31):
        at, origin = 400 * n, "https://example.org/"
        lines += [
            hit(n, at, "/", host=main),
            hit(n, at + 5, "/pricing", host=main, referrer=origin),
            hit(n, at + 5, "/a.css", host=main, referrer=f"{origin}pricing"),
            hit(n, at + 9, "/old", host=docs, referrer=origin, status=404),
            hit(n, at + 12, "/start", host=docs, referrer=origin),
            hit(n, at + 80, "/next", host=docs, referrer="https://docs.example.org/start"),
        ]
    return lines


@pytest.mark.parametrize("logs_hosts", [True, False])
def test_a_bare_origin_from_another_host_is_the_page_last_seen_there(trodden, logs_hosts):
    hosts = ("example.org:443", "docs.example.org:443") if logs_hosts else ("", "")
    outcome = trodden.run_lines(two_sites(*hosts))
    main, docs = (host.removesuffix(":443") for host in hosts)
    advised = [(row["source"], row["target"]) for row in trodden.export("recommendations")]
    assert advised == [(f"{main}/", f"{docs}/start")]
    assert ("seem to serve 2 hosts" in outcome.out) != logs_hosts
    # Without hosts, nothing says whose the missing page is, and so which page links to it.
    sources = [link["source"] for link in trodden.export("broken-links")]
    assert sources == [f"{main}/pricing"] * logs_hosts


def test_each_site_is_judged_by_itself(trodden):
    in_view = "0 /, 0 /a</, 0 /b</, 0 /c</, 20 /d</b, 20 /e</b, 20 /f</b"
    lines = everyone(in_view, count=5, first=100, host="app.example:443")
    lines = [line.replace("//example.org", "//app.example") for line in lines]
    trodden.run_lines(crowd(host="example.org:443") + lines)
    kinds = {site["site"]: site["kind"] for site in trodden.table("site_kinds")}
    assert kinds == {"example.org": "plain", "app.example": "prefetching"}
    assert trodden.sessions()[-1] == ["app.example/", "app.example/b"]
