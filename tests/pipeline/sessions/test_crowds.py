"""Swarms, scanners, proxies, and the sessions that no advice may rest on."""

import random

import pytest

from tests.command import BROWSER, hit, visit
from tests.pipeline.sessions.browsers import PAGES, SEARCH, SITE, crowd, everyone, lines_of, walk

DETOUR = "0 /a, 0 /site.css</a, 5 /b</a, 11 /c</b"


def swarm(count, referrer="-"):
    rng = random.Random(0)
    agents = [BROWSER.replace("135", str(version)) for version in range(100, 136)]
    return [
        hit(1000 + n, 3 * n, rng.choice(PAGES), referrer=referrer, agent=rng.choice(agents))
        for n in range(count)
    ]


def advised(trodden):
    return [(row["source"], row["target"]) for row in trodden.export("recommendations")]


def warnings(trodden):
    return [row["code"] for row in trodden.table("warnings")]


@pytest.mark.parametrize("referrer", ["-", SEARCH, f"{SITE}/"])
def test_a_swarm_is_dropped_whatever_its_referrer(trodden, many_shards, referrer):
    trodden.run_lines(crowd() + swarm(500, referrer))
    assert trodden.summary()["visitors"] == 40
    assert [(bot["reason"], bot["visitors"]) for bot in trodden.export("bots")] == [
        ("one of a swarm", 500)
    ]
    trodden("run", "--keep-bots")
    assert trodden.summary()["visitors"] == 540


def test_a_few_without_assets_stay_as_traffic(trodden):
    trodden.run_lines(crowd() + swarm(20))
    assert trodden.summary()["visitors"] == 60
    assert trodden.table("doubts") == [{"reason": "no assets", "sessions": 20}]


@pytest.mark.parametrize("fields", [{}, {"agent": None}], ids=["assets on a CDN", "no agents"])
def test_where_nobody_fetches_assets_single_views_are_people(trodden, fields):
    bounces = [hit(1000 + n, n, "/", referrer=[SEARCH, "-"][n % 2], **fields) for n in range(1500)]
    trodden.run_lines(crowd(90, assets=False, **fields) + bounces)
    assert (trodden.summary()["visitors"], trodden.table("doubts")) == (1590, [])


def test_a_huge_swarm_shows_even_without_assets(trodden):
    trodden.run_lines(crowd(90, assets=False) + swarm(3000))
    assert trodden.summary()["visitors"] == 90


def test_those_who_arrive_on_a_page_without_assets_are_no_swarm(trodden):
    readers = everyone(f"0 /notes.txt<{SEARCH}, 30 /page/1</notes.txt, 30 /a.css</page/1", 3, 250)
    trodden.run_lines(crowd(200) + readers + everyone(f"0 /notes.txt<{SEARCH}", 300, 300))
    assert trodden.export("bots") == []


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("0 /a, 0 /site.css</a, 5 /b, 11 /c", "no referrers"),
        (f"0 /a<{SEARCH}, 0 /site.css</a, 5 /b<{SEARCH}, 11 /c<{SEARCH}", "no referrers"),
        ("0 /a, 5 /b</a, 11 /c</b", "no assets"),
        ("0 /z, 0 /site.css</z, 0 /y</z, 1 /x</y, 1 /a</x, 2 /b</a, 2 /c</b", "haste"),
    ],
)
def test_sweeps_are_traffic_but_no_evidence(trodden, script, reason):
    outcome = trodden.run_lines(crowd(150) + everyone(script, count=30, first=200))
    assert trodden.table("doubts") == [{"reason": reason, "sessions": 30}]
    assert "not used for advice: 30 sessions" in outcome.out
    assert trodden.summary()["sessions"] == 180
    assert not [link for link in advised(trodden) if "/c" in link]


def test_keep_bots_takes_every_session_for_evidence(trodden):
    trodden.run_lines(
        everyone(DETOUR.replace("/c", "/d"), 6) + everyone("0 /a, 5 /b, 11 /c", 4, 50)
    )
    assert len(trodden.table("doubts")) == 1
    trodden("run", "--keep-bots")
    assert trodden.table("doubts") == []


def test_examples_are_the_stored_sessions_though_doubtful_ones_came_first(trodden):
    trodden.run_lines(everyone("0 /x, 9 /y", count=5) + everyone(DETOUR, count=30, first=10))
    [link], sessions = trodden.export("recommendations"), trodden.sessions()
    assert link["example_sessions"] == [34, 33, 32, 31, 30]
    assert sessions[30] == ["/a", "/b", "/c"]


@pytest.mark.parametrize(("address", "links"), [("2001:db8::{}", 0), ("2001:db8:{}::1", 1)])
def test_an_ipv6_subnet_counts_as_one_visitor(trodden, many_shards, address, links):
    lines = []
    for n in range(1, 31):
        lines += lines_of(address.format(n), 400 * n, DETOUR)
        lines += lines_of(address.format(n), 400 * n, "20 /gone</c", status=404)
    trodden.run_lines(lines)
    assert (trodden.summary()["visitors"], len(advised(trodden))) == (30, links)
    assert trodden.export("broken-links")[0]["visitors"] == (30 if links else 1)


def test_a_link_is_broken_only_if_a_person_opened_its_page(trodden):
    lines = crowd() + everyone("0 /page/1, 0 /site.css</page/1", count=4, first=50)
    lines += lines_of(50, 20_000, "9 /real</page/1", status=404)
    lines += lines_of(51, 20_400, "9 /unseen</page/2, 9 /api/gone</page/1", status=404)
    lines += lines_of(52, 20_800, "9 /wp-login.php</page/1, 9 /also-tried</page/1", status=404)
    lines += lines_of(60, 0, "0 /page/1") + lines_of(60, 0, "9 /no-assets</page/1", status=404)
    lines += lines_of(61, 0, "9 /never-came</page/1", status=404)
    trodden.run_lines(lines)
    assert [link["target"] for link in trodden.export("broken-links")] == ["/real"]


def test_the_list_of_broken_links_is_bounded(trodden, monkeypatch):
    monkeypatch.setattr("pipeline.sessions.output.site_evidence.MAX_BROKEN_LINKS", 2)
    lines = everyone("0 /a, 0 /site.css</a", count=9)
    for n, target in enumerate("xyyzzzwvu", 1):
        lines += lines_of(n, 400 * n, f"9 /{target}</a", status=404)
    assert "Of 6 broken links, the worst 2" in trodden.run_lines(lines).out
    assert [link["target"] for link in trodden.export("broken-links")] == ["/z", "/y"]


@pytest.mark.parametrize(
    ("address", "agents", "words"),
    [
        (lambda n: f"10.0.0.{n % 3}", 1, "3 addresses on a private network"),
        (lambda n: f"162.158.0.{n % 100}", 1, "100 addresses of Cloudflare"),
        (lambda n: f"198.51.100.{n % 10}", 30, "10 addresses with many browsers each"),
    ],
    ids=["balancers", "a CDN", "another proxy"],
)
def test_proxies_are_warned_of_and_get_no_advice(trodden, many_shards, address, agents, words):
    lines = []
    for n in range(200):
        lines += walk(n, address=address(n), agent=f"{BROWSER} {n % agents}")
    outcome = trodden.run_lines(lines)
    assert words in outcome.err and "X-Forwarded-For" in outcome.err
    assert "show proxies in place of visitors" in outcome.out and "more days" not in outcome.out
    assert (warnings(trodden), trodden.summary()["page_views"]) == (["proxy-addresses"], 800)


@pytest.mark.parametrize("agent", ["kube-probe/1.30", BROWSER])
def test_health_checks_raise_no_warning(trodden, agent):
    trodden.run_lines(crowd(assets=False) + visit(99, 0, ["/"] * 900, gap=30, agent=agent))
    assert (warnings(trodden), trodden.summary()["sessions"]) == ([], 40)


def test_an_office_among_other_visitors_raises_no_warning(trodden):
    office = [walk(n, address="198.51.100.1", agent=f"{BROWSER} {n}") for n in range(100, 120)]
    trodden.run_lines(crowd() + [line for lines in office for line in lines])
    assert (warnings(trodden), trodden.table("doubts")) == ([], [])
