import gzip

from benchmarks.advice_scoring import direct_steps


def test_the_nasa_log_gets_advice_that_no_click_contradicts(trodden, corpus):
    trodden("run", corpus / "logs" / "nasa-1995-08-01.log.gz")
    rows = trodden.export("recommendations")
    links = {(row["source"], row["target"]) for row in rows}
    assert len(links) == 20
    assert ("/", "/history/apollo/apollo.html") in links
    assert not links & direct_steps(trodden.sessions())
    assert {row["missing_by"] for row in rows} == {"direct steps"}
    assert not [target for _, target in links if "bin/" in target]
    images = ("/shuttle/missions/*/mission-*.html", "/shuttle/missions/*/images")
    assert images in {(row["source"], row["target"]) for row in trodden.export("template-links")}


def test_the_nasa_log_read_in_two_parts_shows_no_adoption(trodden, corpus):
    with gzip.open(corpus / "logs" / "nasa-1995-08-01.log.gz", "rt", errors="replace") as log:
        lines = log.readlines()
    trodden.run_lines(lines[: len(lines) * 2 // 3])
    trodden.run_lines(lines)
    history = trodden.export("link-history")
    assert any(row["real_clicks"] for row in history)
    assert "adopted" not in {row["status"] for row in history}


def test_the_one_true_detour_among_random_walkers_is_the_only_advice(trodden, corpus):
    trodden("run", corpus / "traps" / "detour.log.gz")
    [row] = trodden.export("recommendations") + trodden.export("template-links")
    assert (row["source"], row["target"], row["grade"]) == ("/a", "/c", "confirmed")
