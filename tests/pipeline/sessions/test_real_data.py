"""Recorded browsers, real logs and known traps, with no options."""

import json

import pytest

import sample_logs
from tests.command import hit
from tests.pipeline.browsing.scoring import score

RECALLS = {
    "instantpage": 0.9,
    "mkdocs-instant": 0.9,
    "nextjs": 0.8,
    "vitepress": 0.6,
    "wordpress-plain": 0.9,
    "wordpress-pretty": 0.9,
    "wordpress-speculation": 0.9,
}


def links(trodden, what):
    return [(row["source"], row["target"]) for row in trodden.export(what)]


@pytest.mark.parametrize("site", RECALLS)
def test_recorded_visits_come_back_and_headers_do_no_worse(trodden, corpus, site):
    folder = corpus / "browsing" / site
    truth, scores = json.loads((folder / "truth.json").read_text()), []
    for log in sorted(folder.glob("*.gz")):
        trodden("run", log, "--store", log.name)
        scores.append(score(truth, trodden.export("sessions", "--store", log.name)))
    combined, *with_headers = scores
    assert combined.precision >= 0.95 and combined.recall >= RECALLS[site]
    assert {found.visits_lost for found in scores} == {0}
    for found in with_headers:
        assert found.precision >= combined.precision and found.recall >= combined.recall


@pytest.mark.parametrize("days", [28, "all"])
@pytest.mark.parametrize(
    ("log", "broken"),
    [("blogs-2016", ["Basic5.html", "p6SpyforJDBCInterception"]), ("guesthouse-2016", [])],
)
def test_real_logs_give_nothing_that_comes_from_a_machine(trodden, corpus, log, broken, days):
    trodden("run", corpus / "logs" / f"{log}.log.gz", "--days", days)
    # People do go from the guesthouse's home page to one of its galleries by way of another.
    advised = trodden.export("recommendations") + trodden.export("template-links")
    assert all(row["grade"] == "tentative" and "gallery" in row["target"] for row in advised)
    assert [target.rpartition("/")[2] for _, target in links(trodden, "broken-links")] == broken
    assert {site["kind"] for site in trodden.table("site_kinds")} == {"plain"}
    assert "outside window" not in trodden.summary()["filtered"] or days != "all"


@pytest.mark.parametrize(
    ("trap", "key", "value"),
    [
        ("in-app-browsers.log", "visitors", 3),
        ("folder-pages.log", "page_views", 3),
        ("worker-subrequest.json", "filtered", {"subrequest": 1}),
        ("health-checks.log.gz", "sessions", 200),
    ],
)
def test_traps(trodden, corpus, trap, key, value):
    trodden("run", corpus / "traps" / trap)
    assert (trodden.summary()[key], trodden.table("warnings")) == (value, [])


def test_two_hosts(trodden, corpus):
    trodden("run", corpus / "traps" / "two-hosts.log.gz")
    assert ("example.org/pricing", "docs.example.org/start") not in links(
        trodden, "recommendations"
    )
    assert links(trodden, "broken-links") == [("example.org/pricing", "docs.example.org/old")]


def test_scanners_and_a_swarm_leave_the_sample_as_it_is(trodden, corpus):
    def results():
        top = links(trodden, "recommendations")[:10]
        return trodden.summary()["visitors"], top, links(trodden, "broken-links")

    trodden("run", sample_logs.LOGS)
    before = results()
    swarm = [hit(f"45.0.{n >> 8}.{n & 255}", 700_000 + 30 * n, "/shop") for n in range(30_000)]
    trodden.run_lines(swarm, corpus / "traps" / "scanners.log.gz")
    assert results() == before
