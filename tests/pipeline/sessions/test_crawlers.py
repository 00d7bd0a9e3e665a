import random

import pytest

import sample_logs
from tests.command import hit, visit

GOOGLEBOT = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"


def person(visitor, views=5, assets=True, **fields):
    chance, seconds, referrer, lines = random.Random(visitor), visitor * 50, "-", []
    for number in range(views):
        page = f"/page/{number}"
        lines.append(hit(visitor, seconds, page, referrer=referrer, **fields))
        referrer = f"https://example.org{page}"
        if assets:
            lines.append(hit(visitor, seconds, "/site.css", referrer=referrer, **fields))
        seconds += chance.randint(4, 120)
    return lines


def people(**options):
    return [line for visitor in range(1, 41) for line in person(visitor, **options)]


def pages(count):
    return [f"/crawl/{number}" for number in range(count)]


BEHAVIOURS = {
    "declared by its agent": visit(99, 0, pages(2), agent=GOOGLEBOT),
    "fetched robots.txt": visit(99, 0, ["/robots.txt", *pages(2)]),
    "inhuman rate": [hit(99, 0, "/site.css"), *visit(99, 0, pages(25), gap=0)],
    "clockwork polling": [hit(99, 0, "/site.css"), *visit(99, 0, ["/status"] * 20, gap=600)],
    "no assets": [hit(99, number**2, page) for number, page in enumerate(pages(8))],
    "probing": [hit(99, 0, "/"), hit(99, 1, "/wp-login.php", status=404)],
}


@pytest.mark.parametrize("reason", BEHAVIOURS)
def test_each_kind_of_crawler_is_dropped_with_its_reason_and_the_people_stay(trodden, reason):
    trodden.run_lines(people() + BEHAVIOURS[reason])
    [verdict] = trodden.export("bots")
    assert (verdict["reason"], verdict["visitors"]) == (reason, 1)
    summary = trodden.summary()
    assert (summary["page_views"], summary["filtered"]["bot"]) == (200, verdict["page_views"])
    trodden("run", "--keep-bots")
    assert trodden.summary()["page_views"] == 200 + verdict["page_views"]


def test_a_lower_sample_rate_gives_the_same_verdicts_and_site(trodden, monkeypatch):
    monkeypatch.setattr("pipeline.sessions.shards.SAMPLE_VIEWS", 10**9)
    trodden("run", sample_logs.LOGS)
    whole = trodden.export("bots"), trodden.summary()["site"], trodden.sessions()
    assert {verdict["reason"] for verdict in whole[0]} >= set(BEHAVIOURS) - {"no assets"}
    monkeypatch.setattr("pipeline.sessions.shards.SAMPLE_VIEWS", 2_000)
    trodden("run")
    assert (trodden.export("bots"), trodden.summary()["site"], trodden.sessions()) == whole


def test_a_fixed_delay_gives_away_a_crawler_that_loads_assets(trodden):
    trodden.run_lines([*people(), hit(99, 0, "/site.css"), *visit(99, 0, pages(40), gap=20)])
    assert [verdict["reason"] for verdict in trodden.export("bots")] == ["clockwork polling"]


@pytest.mark.parametrize(
    "lines",
    [
        people(agent=None) + person(99, views=60, assets=False, agent=None),
        people(assets=False) + person(99, views=60, assets=False),
        people() + person(99, views=12, assets=False),
        [*people(), hit(7, 360, "/robots.txt")],
        [line for visitor in range(20) for line in visit(visitor, 0, pages(50), gap=10)],
    ],
    ids=["no agents", "no assets", "cached assets", "an extension", "made-up times"],
)
def test_people_are_not_lost(trodden, lines):
    trodden.run_lines(lines)
    assert trodden.export("bots") == []


def test_a_crawler_is_dropped_without_the_person_at_its_address(trodden):
    crawler = visit(
        1, 50, ["/robots.txt", "/crawl"], agent="Mozilla/5.0 (Windows NT 6.1) Chrome/41"
    )
    trodden.run_lines(person(1, views=2) + crawler)
    assert trodden.sessions() == [["/page/0", "/page/1"]]


def test_a_proxy_is_warned_of_and_not_taken_for_a_crawler(trodden):
    outcome = trodden.run_lines(visit(1, 0, pages(10) * 10, gap=0))
    assert "One address made 100%" in outcome.err
    assert "trusted_proxies" in outcome.err
    assert trodden.summary()["page_views"] == 100
