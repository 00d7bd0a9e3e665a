from pipeline.store.reading import read_store
from tests.command import DAY, busy_site, hit
from tests.pipeline.store.support import STORE


def test_old_runs_are_removed_with_their_rows_and_files(trodden):
    trodden.configure(keep_runs=2)
    for _ in range(4):
        trodden.run_lines(busy_site())
    with read_store(STORE) as store:
        for table in ("runs", "analyses", "patterns", "session_files", "advice_verdicts"):
            kept = store.db.execute(f"SELECT DISTINCT run_id FROM {table} ORDER BY 1").fetchall()
            assert kept == [(3,), (4,)]
    assert sorted(folder.name for folder in (STORE / "sessions").iterdir()) == ["3", "4"]
    assert trodden.summary()["lines"] == 120


def test_old_page_views_are_removed_and_not_read_again(trodden):
    trodden.configure(keep_days=5, days=2)
    lines = [hit(day, day * DAY, f"/{day}") for day in (0, 4, 5, 10)]
    assert "Removed 2 page views" in trodden.run_lines(lines).out
    assert len(list((STORE / "views").iterdir())) == 2
    trodden.run_lines(lines, "--days", "all")
    assert trodden.sessions() == [["/5"], ["/10"]]


def test_the_window_is_kept_whatever_keep_days_says(trodden):
    trodden.configure(keep_days=1)
    trodden.run_lines([hit(day, day * DAY, f"/{day}") for day in (0, 10)])
    trodden("run")
    assert trodden.sessions() == [["/0"], ["/10"]]
