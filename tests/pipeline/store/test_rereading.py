import gzip
import json
import zipfile
from pathlib import Path

import duckdb
import pytest

from tests.command import DAY, busy_site, hit, visit
from tests.pipeline.store.support import contents, lasting_tables, write_log


def shop(first, day):
    pages = ["/show?id=1", "/show?id=2", "/a.css"]
    return [line for n in range(first, first + 5) for line in visit(n, day * DAY + n, pages)]


def results(trodden, store="trodden-store"):
    tables = lasting_tables(Path(store))
    return (
        trodden.export("sessions", "--store", store),
        tables["daily_totals"],
        tables["line_counts"],
    )


def test_reread_replaces_only_the_lines_of_the_named_logs(trodden):
    write_log("gone.log", busy_site() + shop(50, 0))
    write_log("kept.log", shop(60, 0) + shop(70, 1))
    trodden("run", "gone.log", "kept.log")
    link = trodden.export("recommendations")[0]
    trodden("dismiss", link["source"], link["target"])
    history, lines = trodden.export("link-history"), trodden.summary()["lines"]
    Path("rotated.gz").write_bytes(gzip.compress(Path("kept.log").read_bytes()))

    trodden("reread", "rotated.gz", "--keep-query", "id")
    routes = [pages for pages in trodden.sessions() if pages[0].startswith("/show")]
    assert sorted(routes) == [["/show"]] * 5 + [["/show?id=1", "/show?id=2"]] * 10
    assert (trodden.export("link-history"), trodden.summary()["lines"]) == (history, lines)
    assert link["target"] not in [row["target"] for row in trodden.export("recommendations")]
    trodden("run", "gone.log", "kept.log", "rotated.gz", "--keep-query", "id")
    assert trodden.summary()["lines"] == lines


@pytest.mark.parametrize(
    "setting",
    [{"trusted_proxies": ["192.0.2.1"]}, {"log_timezone": "Pacific/Auckland"}],
    ids=lambda setting: next(iter(setting)),
)
def test_joined_and_trimmed_copies_stay_copies_and_old_totals_are_mended(trodden, setting):
    def lines(days):
        values = ((f"2025-03-{day:02} 01:00:{n:02}", n) for day in days for n in range(9))
        return [
            json.dumps({"ip": "192.0.2.1", "xff": f"203.0.113.{n}", "time": time, "url": f"/{n}"})
            + "\n"
            for time, n in values
        ]

    logs = [write_log("a.log", lines([1, 2])), write_log("b.log", lines([3, 4]))]
    logs += [write_log("c.log", lines([1, 2, 3, 4])), write_log("d.log", lines([4, 9]))]
    trodden.configure(days="all")
    for log in logs:
        trodden("run", log)
    trodden.configure(days=2, **setting)
    for some in (["d.log", "c.log"], logs):
        trodden("reread", *some)
        assert trodden.summary()["lines"] == 45
    trodden.configure(days="all", **setting)
    trodden("run", "a.log", "b.log", "d.log", "--store", "clean")
    assert results(trodden)[1:] == results(trodden, "clean")[1:]


def test_rejected_lines_are_read_once_their_format_is_known(trodden):
    trodden.run_lines([hit(1, 0, "/"), "1741003300|a|/docs\n", "1741003301|a|/faq\n"])
    trodden("reread", "access.log", "--log-format", "%{sec}t|%h|%U")
    assert (trodden.summary()["page_views"], trodden.export("rejects")) == (3, [])


def test_a_log_that_cannot_be_read_again_changes_nothing(trodden):
    write_log("a.log", ["1741003300|a|/docs\n"])
    trodden.run_lines(busy_site(), "a.log", "--log-format", "%{sec}t|%h|%U")
    before = contents()
    assert "Nothing was changed" in trodden("reread", "access.log", "a.log", code=1).err
    assert contents() == before


@pytest.fixture
def format_1(trodden):
    with zipfile.ZipFile(Path(__file__).parents[2] / "promises/store-1.zip") as archive:
        archive.extractall()


def test_a_migrated_store_gains_the_evidence_that_it_lacked(trodden, format_1):
    trodden("verify")
    trodden("reread", "read.log.gz")
    trodden("run", "read.log.gz", "--store", "clean")
    assert results(trodden) == results(trodden, "clean")
    assert b"echo_host" in b"".join(contents(Path("trodden-store/views")).values())
    trodden("verify")


def test_one_log_of_a_migrated_store_is_replaced_beside_another(trodden, format_1):
    """Migration leaves all logs in one account, so the second is made to look migrated too."""
    late = write_log(
        "late.log", [*busy_site(seconds=8 * DAY), hit(1, 8 * DAY, "/a.css"), "noise\n"]
    )
    trodden("run", late)
    with duckdb.connect("trodden-store/trodden.duckdb") as db:
        db.execute("""
            UPDATE sources SET counted_as = 0; DELETE FROM source_counts;
            INSERT INTO source_counts SELECT 0, * FROM line_counts""")
    before = results(trodden)
    for log in (late, "read.log.gz"):
        trodden("reread", log)
        assert results(trodden) == before
        trodden("verify")
