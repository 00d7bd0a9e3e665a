from benchmarks.advice_scoring import direct_steps


def test_the_nasa_log_gets_advice_that_no_click_contradicts(trodden, corpus):
    trodden("run", corpus / "logs" / "nasa-1995-08-01.log.gz")
    rows = trodden.export("recommendations")
    links = {(row["source"], row["target"]) for row in rows}
    assert len(links) == 20
    assert ("/", "/history/apollo/apollo.html") in links
    assert not links & direct_steps(trodden.sessions())
    assert {row["missing_by"] for row in rows} == {"direct steps"}
