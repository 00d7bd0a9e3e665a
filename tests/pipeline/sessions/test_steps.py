"""Which requests are steps."""

import random
from collections import Counter

import numpy as np
import pytest

import sample_logs
from pipeline.sessions.requests.model import NONE, ShardRequests
from tests.command import hit
from tests.pipeline.sessions.browsers import SITE, crowd, everyone, lines_of

IN_VIEW = "0 /, 0 /a</, 0 /b</, 0 /c</, 20 /d</b, 20 /e</b, 20 /f</b, 50 /pic.png</a"
HOVERS = "0 /, 9 /x</, 10 /a</, 30 /y</a, 30 /b</a"


def kinds(trodden):
    return [site["kind"] for site in trodden.table("site_kinds")]


def last_session(trodden):
    return trodden.export("sessions")[-1]


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("/wp-admin/admin-ajax.php?action=views", "API call"),
        ("/wp-json/wp/v2/posts", "API call"),
        ("/api/session", "API call"),
        ("/?rest_route=/posts", "API call"),
        ("/page/{}/feed/", "feed"),
        ("/page/{}/embed/", "frame"),
        ("/healthz", "probe"),
        ("/cart/count", "background"),
        ("/stock/{}", "background"),
        ("/page/{}?related=1", "background"),
    ],
)
def test_what_pages_ask_for_by_themselves_is_no_step(trodden, address, reason):
    trodden.run_lines(crowd(12), name="plain.log")
    expected = trodden.sessions()
    trodden.run_lines(crowd(12, extras=[address]), "--store", "other")
    assert trodden.sessions("--store", "other") == expected
    assert trodden.summary("--store", "other")["filtered"] == {"asset": 12, reason: 48}


def test_a_frame_with_assets_and_a_poll_are_no_steps_and_the_user_can_overrule_that(trodden):
    polls = ", ".join(f"{n} /ticker</a" for n in range(10, 60, 10))
    trodden.run_lines(everyone(f"0 /a, 1 /widget</a, 1 /w.css</widget, {polls}, 65 /b</a"))
    assert trodden.sessions() == [["/a", "/b"]] * 12
    assert [row["address"] for row in trodden.table("non_pages")] == ["/ticker", "/widget"]
    trodden.configure(always_pages=["/tick*"])
    trodden("run")
    assert trodden.sessions() == [["/a", "/ticker", "/b"]] * 12


def test_documentation_under_api_is_pages(trodden):
    trodden.run_lines(everyone("0 /, 9 /api/</, 30 /api/sorting</api/"))
    assert trodden.sessions() == [["/", "/api", "/api/sorting"]] * 12


def test_a_page_that_everybody_ends_on_quickly_is_a_page(trodden):
    trodden.run_lines(everyone("0 /a, 1 /b</a, 2 /c</b", count=30))
    assert trodden.sessions() == [["/a", "/b", "/c"]] * 30


def test_going_back_to_a_list_again_and_again_is_not_prefetching(trodden):
    items = ", ".join(f"{12 * n} /item/{n}</list" for n in range(1, 9))
    trodden.run_lines(everyone(f"0 /list, 0 /site.css</list, {items}"))
    assert (kinds(trodden), len(last_session(trodden)["pages"])) == (["plain"], 9)


def test_a_prefetched_page_is_a_step_from_when_it_is_shown_to_be_open(trodden):
    summary = trodden.run_lines(everyone(IN_VIEW, count=5)).out
    assert "This site prefetches links" in summary and "Sec-Purpose" in summary
    session = last_session(trodden)
    assert (session["pages"], session["seconds"]) == (["/", "/b", "/a"], [0, 20, 50])
    assert (session["inferred"], session["page_views"]) == ([False] * 3, 3)
    assert trodden.summary()["filtered"] == {"prefetch": 20, "asset": 5}


def test_a_page_that_is_prefetched_for_all_and_opened_by_one_is_a_page(trodden):
    script = "0 /, 0 /terms</, 0 /x#</, 0 /b</, 20 /y#</b, 20 /z#</b"
    reader = lines_of(99, 50_000, "0 /, 0 /terms</, 0 /b</, 30 /seal.png</terms")
    trodden.run_lines(everyone(script, count=80) + reader)
    assert last_session(trodden)["pages"] == ["/", "/terms"]


def test_the_setting_overrules_what_is_detected(trodden):
    trodden.configure(site_kind="plain")
    trodden.run_lines(everyone(IN_VIEW, count=5))
    assert last_session(trodden)["pages"] == ["/", "/a", "/b", "/c", "/d", "/e", "/f"]


def test_after_a_hover_the_last_link_was_clicked(trodden):
    trodden.run_lines(everyone(HOVERS, count=6))
    session = last_session(trodden)
    assert (session["pages"], session["seconds"]) == (["/", "/a", "/b"], [0, 10, 30])


@pytest.mark.parametrize(
    ("script", "pages"),
    [
        ("0 /, 5 /a</, 20 /b</, 40 /c</b", "/ /a / /b /c"),
        ("0 /, 5 /a</, 20 /c</b", "/ /b /c"),
        ("0 /, 5 /a</, 20 /b</a, 21 /late.png</a, 40 /c</b", "/ /a /b /c"),
        ("0 /, 5 /a</, 20 /e</a, 21 /e.png</e, 40 /a</, 50 /c</a", "/ /a /e /a /c"),
        ("0 /, 5 /a</, 20 /p.json</a, 30 /b</a, 31 /b.png</b, 50 /p.json</a", "/ /a /b"),
    ],
    ids=["back", "cached link", "late request", "back with a request", "hidden tab"],
)
def test_hard_visits_on_a_site_that_prefetches_on_hover(trodden, script, pages):
    trodden.run_lines(everyone(HOVERS, count=20) + lines_of(99, 9000, script))
    assert last_session(trodden)["pages"] == pages.split()


def test_pages_changed_in_the_browser_are_inferred_and_are_no_lines(trodden):
    script = "0 /, 0 /app.js</, 0 /font.woff</app.js, 10 /a.js</a, 30 /b.js</b"
    trodden.run_lines(everyone(script))
    session = last_session(trodden)
    assert (session["pages"], session["inferred"]) == (["/", "/a", "/b"], [False, True, True])
    assert (kinds(trodden), trodden.summary()["page_views"]) == (["in-browser"], 12)


def test_on_a_plain_site_nothing_is_inferred(trodden):
    trodden.run_lines(crowd() + lines_of(99, 20_000, "0 /a, 9 /b.png</b, 20 /c</b"))
    assert last_session(trodden)["pages"] == ["/a", "/c"]


def test_a_page_that_is_its_own_referrer_counts_and_raises_no_doubt(trodden):
    lines = everyone("0 /, 0 /app.js</, 9 /a</a, 30 /b</b, 50 /c</b", count=20)
    trodden.run_lines(lines + everyone("0 /, 0 /app.js</, 9 /a</a, 30 /b</b", first=30))
    assert (last_session(trodden)["pages"], trodden.table("doubts")) == (["/", "/a", "/b"], [])


def test_a_prefetch_that_headers_show_counts_only_once_opened(trodden):
    def line(visitor, page, referrer, purpose):
        return hit(visitor, 30_000, page, referrer=referrer).replace("\n", f' "{purpose}"\n')

    lines = [text.replace("\n", ' "-"\n') for text in crowd()]
    lines += [line(n, f"/found/{n}", "https://search.example/", "prefetch") for n in (98, 99)]
    lines.append(line(99, "/site.css", f"{SITE}/found/99", "-"))
    combined = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'
    trodden.run_lines(lines, "--log-format", combined + ' "%{Sec-Purpose}i"')
    assert trodden.sessions()[40:] == [["/found/99"]]
    assert trodden.summary()["filtered"]["prefetch"] == 1


def test_a_link_that_is_prefetched_exists_and_is_not_advised(trodden):
    detour = "0 /a, 0 /b</a, 0 /x#</a, {}9 /y#</b, 9 /c</b, 15 /c.png</c"
    trodden.run_lines(everyone(detour.format(""), count=40), "--store", "without")
    assert len(trodden.export("recommendations", "--store", "without")) == 1
    trodden.run_lines(everyone(detour.format("0 /c</a, "), count=40))
    assert (trodden.sessions()[0], trodden.export("recommendations")) == (["/a", "/b", "/c"], [])


def test_batches_shards_and_keys_change_nothing(trodden, many_shards, monkeypatch):
    log = sample_logs.LOGS / "access.log.1.gz"
    trodden("run", log, "--threads", 1)
    monkeypatch.setattr("pipeline.ingest.scanner.batch.MAX_ROWS", 256)
    trodden("run", log, "--threads", 3, "--store", "other")
    for what in ("sessions", "bots", "broken-links", "recommendations"):
        assert trodden.export(what) == trodden.export(what, "--store", "other"), what
    assert Counter(trodden.summary()["filtered"])["prefetch"] > 1000


def test_folding_assets_into_their_pages_row_changes_nothing(trodden, monkeypatch):
    log = sample_logs.LOGS / "access.log.1.gz"
    trodden("run", log)
    monkeypatch.setattr(
        "pipeline.ingest.rows.parquet.fold_echoes",
        lambda requests: (requests.kind, requests.kind.map(lambda _: None)),
    )
    trodden("run", log, "--store", "other")
    assert trodden.export("sessions") == trodden.export("sessions", "--store", "other")


@pytest.mark.parametrize("seed", range(3))
def test_the_latest_matching_row_is_what_a_search_backwards_finds(seed):
    rng = random.Random(seed)
    client = sorted(rng.randrange(9) for _ in range(300))
    keys, wanted = ([rng.randint(-2, top) for _ in client] for top in (5, 7))
    among = [rng.random() < 0.6 for _ in client]
    unused = dict.fromkeys(set(ShardRequests.__dataclass_fields__) - {"client"})
    requests = ShardRequests(client=np.array(client, np.int32), **unused)
    expected = [
        max(
            (j for j in range(i) if among[j] and (client[j], keys[j]) == (client[i], wanted[i])),
            default=NONE,
        )
        if wanted[i] >= 0
        else NONE
        for i in range(len(client))
    ]
    assert requests.latest(*map(np.array, (among, keys, wanted))).tolist() == expected
