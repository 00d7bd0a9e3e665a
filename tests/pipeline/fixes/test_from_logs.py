"""The fixes that need no crawl."""

from pathlib import Path

import pytest

from tests.command import DAY, hit
from tests.pipeline.fixes.support import SITE, crowd, listed

FORUM = "https://forum.example/thread/1"
USUAL = crowd(1000, 20, "/", "/guides/growing-tomatoes/") + crowd(1100, 9, "/guides/")


def test_one_list_is_ranked_by_the_people_affected_and_leads_the_summary(trodden, many_shards):
    said = trodden.run_lines(
        USUAL
        + crowd(1, 60, ("/2019/growing-tomatoes.html", 404), referrer=FORUM)
        + crowd(100, 4, "/", ("/gone", 404))
        + crowd(200, 12, "/", ("/report", 500))
        + crowd(300, 7, "/", ("/old", 301), ("/older", 301), "/guides/")
        + crowd(400, 3, "/", ("/guides", 301), "/guides/")
        + crowd(500, 9, "/", ("/account", 302), "/login")
        + crowd(600, 30, "/a/", "/b/", "/c/")
    ).out
    assert listed(trodden) == [
        ("missing-page", None, "/2019/growing-tomatoes.html", 60),
        ("add-link", "/a", "/c", 30),
        ("server-error", None, "/report", 12),
        ("redirected-link", "/", "/old", 7),
        ("broken-link", "/", "/gone", 4),
        ("redirected-link", "/", "/guides", 3),
    ]
    moved, link, *_, slash = trodden.export("fixes")
    assert moved["referrers"] == ["forum.example"]
    assert (moved["replacement"], slash["replacement"]) == ("/guides/growing-tomatoes/", "/guides/")
    assert link["html"] == '<a href="/c/">C</a>'
    assert said.startswith("6 things to fix, by the people affected:\n  1. Redirect /2019/")


@pytest.mark.parametrize("others", [[], USUAL])
def test_failures_count_before_the_first_page_view_and_without_any(others, trodden):
    trodden.run_lines(crowd(1, 60, ("/sale", 404), seconds=-2 * DAY, referrer=FORUM) + others)
    assert listed(trodden) == [("missing-page", None, "/sale", 60)]


def test_machines_add_nothing(trodden):
    lines = list(USUAL)
    for visitor in range(1, 30):
        tries = [f"/backup{number}" for number in range(5)]
        lines += [hit(visitor, 0, path, status=404, referrer=FORUM) for path in tries]
        lines += [
            hit(100 + visitor, 0, path, status=404, referrer=FORUM) for path in ("/.env", "/x")
        ]
        lines += [hit(200 + visitor, 0, "/shell.php", status=404)]
        lines += [hit(300 + visitor, 0, "/old", status=404, referrer=FORUM, agent="Googlebot/2.1")]
        lines += [hit(400 + visitor, 0, "/forged", status=404, referrer=f"{SITE}/")]
        lines += [hit(500 + visitor, 0, "/wp-login.php", status=500)]
        lines += [hit(600 + visitor, 0, "/hotlinked.png", status=404, referrer=FORUM)]
    trodden.run_lines(lines + crowd(700, 9, "/", ("/favicon.ico", 404), ("/api/user", 404)))
    assert listed(trodden) == []


def test_each_missing_file_is_one_fix_however_many_fail_in_a_second(trodden):
    lines = list(USUAL)
    for visitor in range(1, 9):
        page = f"/post-{visitor}"
        lines += crowd(visitor, 1, page)
        lines += [
            hit(visitor, 0, file, status=404, referrer=SITE + page) for file in ("/a.js", "/b.png")
        ]
    trodden.run_lines(lines)
    assert listed(trodden, "broken-link") == [("/post-1", "/a.js", 8), ("/post-1", "/b.png", 8)]
    assert trodden.export("fixes")[0]["page_count"] == 8


def test_errors_scattered_over_many_pages_are_one_fix(trodden):
    pages = [f"/post-{number}" for number in range(6)]
    failing = [line for n, page in enumerate(pages) for line in crowd(n + 1, 1, (page, 502))]
    trodden.run_lines(USUAL + crowd(50, 1, *pages) + failing)
    assert listed(trodden) == [("server-error", None, "*", 6)]


@pytest.mark.parametrize(
    ("dead", "after", "replacement"),
    [
        ("/Guides/Growing_Tomatoes.HTM", [], "/guides/growing-tomatoes/"),
        ("/guides/growing-tomatos", [], "/guides/growing-tomatoes/"),
        ("/tomato-growing", [], "/guides/growing-tomatoes/"),
        ("/index.html", [], "/"),
        ("/guides", [], "/guides/"),
        ("/unguides", [], None),
        ("/guides/bees", [], "/guides/"),
        ("/sale", ["/", "/guides/"], "/guides/"),
        ("/sale", ["/"], None),
        ("/mission-14", [], None),
    ],
)
def test_the_likeliest_redirect_target(dead, after, replacement, trodden):
    missing = crowd(1, 5, (dead, 404), *after, referrer=FORUM)
    trodden.run_lines(USUAL + crowd(50, 2, "/mission-13") + missing)
    assert [fix["replacement"] for fix in trodden.export("fixes")] == [replacement]


def test_fixes_show_as_fixed_only_once_the_log_shows_it(trodden):
    faults = crowd(1, 10, ("/sale", 404), referrer=FORUM) + crowd(20, 10, "/a", ("/gone", 404))
    faults += crowd(40, 10, ("/report", 500)) + crowd(60, 10, "/b", ("/lost", 404))
    trodden.run_lines(USUAL + faults + crowd(80, 10, ("/never", 404), referrer=FORUM))
    trodden.run_lines(crowd(100, 30, "/", seconds=DAY), name="1.log")
    assert {fix["status"] for fix in trodden.export("fixes")} == {"standing"}
    assert trodden.export("fixed") == []

    later = crowd(200, 1, ("/sale", 301), "/guides/", seconds=9 * DAY)
    later += crowd(300, 20, "/a", "/report", seconds=9 * DAY)
    assert "Fixed since the last run" in trodden.run_lines(later, name="2.log").out
    assert {fix["target"] for fix in trodden.export("fixes")} == {"/lost", "/never"}
    assert (
        "Fixed since"
        not in trodden.run_lines(crowd(400, 5, "/", seconds=60 * DAY), name="3.log").out
    )
    assert {fix["target"] for fix in trodden.export("fixed")} == {"/sale", "/gone", "/report"}

    trodden.run_lines(crowd(500, 5, ("/report", 500), seconds=61 * DAY), name="4.log")
    assert [(fix["target"], fix["status"]) for fix in trodden.export("fixes")] == [
        ("/report", "new")
    ]


def test_each_fix_can_be_dismissed_restored_and_forgotten(trodden):
    faults = crowd(1, 10, ("/sale", 404), referrer=FORUM) + crowd(20, 5, "/a", ("/gone", 404))
    trodden.run_lines(USUAL + faults)
    trodden("dismiss", "missing-page", f"{SITE}/sale/")
    trodden("dismiss", "/a", "/gone")
    assert "never advised" in trodden("dismiss", "orphan", "/gone", code=1).err
    assert listed(trodden) == []
    assert "Nothing to fix" in trodden("run").out
    assert trodden.export("fixed") == []
    trodden("dismiss", "missing-page", "/sale", "--undo")
    trodden("run")
    assert listed(trodden) == [("missing-page", None, "/sale", 10)]
    trodden("forget", "--page", "/sale")
    assert b"/sale" not in Path("trodden-store/trodden.duckdb").read_bytes()


@pytest.mark.parametrize(
    ("log", "worst"),
    [
        ("blogs-2016", ["jquery.easing.min.js", "big-mvbbutton.png"]),
        ("guesthouse-2016", ["general.css"]),
    ],
)
def test_real_logs_give_their_real_faults_and_no_scanners(log, worst, trodden, corpus):
    trodden("run", corpus / "logs" / f"{log}.log.gz", "--days", "all")
    targets = [fix["target"] for fix in trodden.export("fixes")]
    assert [target.rpartition("/")[2] for target in targets[: len(worst)]] == worst
    probed = (".php", "4o4", "magento", "author=", "easyblog", "CHANGELOG")
    assert [target for target in targets if any(sign in target for sign in probed)] == []
