import fnmatch
import random
import shutil

import pytest

from pipeline.ingest.rows.privacy import keyed_hashes
from pipeline.store.erasures import Erasures
from tests.command import DAY, busy_site, hit, visit
from tests.pipeline.sessions.browsers import crowd, everyone
from tests.pipeline.store.support import STORE, all_text, lasting_tables, write_log

SECRET = "/reset/x7secret9"
WITH_SECRET = f"0 /a, 0 /a.css</a, 4 /b</a, 8 {SECRET}</b, 8 /b.css<{SECRET}, 60 /c<{SECRET}"


@pytest.mark.parametrize("pattern", ["/reset/*", "*secret*", f"https://example.org{SECRET}/"])
def test_an_erased_page_is_in_no_file_even_after_rereading(trodden, pattern):
    trodden.run_lines(everyone(WITH_SECRET, 30), name="1.log")
    trodden("dismiss", "/a", SECRET)
    shutil.copy(STORE / "trodden.duckdb", "backup")
    trodden.run_lines(everyone(WITH_SECRET, 3, first=300), name="2.log")
    shutil.copy("backup", STORE / "trodden.duckdb")
    assert "set aside" in trodden("run", "2.log").err
    assert "secret" in all_text()

    assert "Erased 33 page views" in trodden("forget", "--page", pattern).out
    write_log("3.log", everyone(WITH_SECRET, 3, first=600))
    for command in (["verify"], ["run", "1.log", "2.log", "3.log"], ["reread", "1.log", "2.log"]):
        assert "secret" not in all_text()
        trodden(*command)
    assert "secret" not in all_text()
    assert (trodden.sessions()[0], trodden.summary()["filtered"]["forgotten"]) == (
        ["/a", "/b", "/c"],
        36,
    )


def test_an_erased_visitor_is_in_no_file_or_total(trodden):
    theirs = visit("2001:db8::7", 0, ["/a", "/b"]) + visit("2001:db8::7", 40 * DAY, ["/c"])
    others = busy_site() + busy_site(100, 40 * DAY)
    trodden.run_lines(theirs + others, "--days", "all")
    trodden("run")
    [hashed] = keyed_hashes(["2001:db8::7"], (STORE / "visitor.key").read_bytes()).tolist()
    trodden("forget", "--visitor", "[2001:DB8:0::7]")
    trodden.run_lines(others, "--days", "all", "--store", "clean", name="others.log")
    assert (
        lasting_tables()["daily_totals"] == lasting_tables(STORE.with_name("clean"))["daily_totals"]
    )
    trodden("reread", "access.log")
    (STORE / "forgotten.json").rename("moved")
    assert str(hashed) not in all_text()
    assert trodden.summary()["filtered"]["forgotten"] == 3


def test_an_older_database_brings_nothing_back(trodden):
    trodden.run_lines(everyone(WITH_SECRET, 30))
    shutil.copytree(STORE, "backup")
    trodden("forget", "--page", "/reset/*")
    shutil.copytree("backup", STORE, dirs_exist_ok=True)
    trodden("ingest", "access.log")
    assert "secret" not in all_text()
    assert len(trodden.sessions()) == 30


def test_a_copy_is_still_known_without_its_erased_lines(trodden):
    trodden.run_lines(busy_site())
    trodden("forget", "--page", "/docs")
    assert trodden.run_lines(busy_site()[8:], name="tail.log").err == ""
    assert trodden.summary()["lines"] == 120


def test_a_new_key_warns_that_erasures_no_longer_apply(trodden):
    trodden.run_lines(busy_site())
    trodden("forget", "--page", "/docs")
    (STORE / "visitor.key").unlink()
    assert "1 erasure by `trodden forget`" in trodden("reread", "access.log").err


@pytest.mark.parametrize("flags", [[], ["--page", "/*"], ["--page", "docs"], ["--visitor", " "]])
def test_a_vague_request_erases_nothing(trodden, flags):
    trodden.run_lines(busy_site())
    trodden("forget", *flags, code=2)
    assert not (STORE / "forgotten.json").exists()


def test_hashed_patterns_match_as_in_fnmatch():
    chance = random.Random(0)
    for _ in range(3000):
        pattern = "".join(chance.choices("ab/*", k=chance.randint(1, 6)))
        text = "".join(chance.choices("ab/", k=chance.randint(0, 7)))
        erasures = Erasures(b"key").with_pattern(pattern)
        assert erasures.covers("", text) == fnmatch.fnmatchcase(text, pattern), (pattern, text)


@pytest.mark.parametrize("host", ["", "example.org:443"])
@pytest.mark.parametrize("people", [0, 40])
def test_other_sites_referrers_keep_no_path_or_query(trodden, host, people):
    outside = ["https://search.example/search?q=secret", "https://mail.example/u/secret/inbox"]
    outside += ["https://search.example/?q=secret", "https://blog.example/?tag=secret"]
    lines = [
        hit(900 + n, n, "/search?q=kept", referrer=url, host=host) for n, url in enumerate(outside)
    ]
    trodden.configure(keep_query=["q"])
    write_log("access.log", lines + crowd(people, host=host))
    trodden("ingest", "access.log")
    assert "secret" not in all_text() and "mail.example" in all_text()
    trodden("run")
    assert trodden.sessions()[0] == ["/search?q=kept"]


def test_the_sites_own_referrers_stay_whole_on_a_quiet_night(trodden):
    trodden.run_lines(crowd(), name="1.log")
    write_log("2.log", [hit(1, DAY, "/x", referrer="https://example.org/unseen/page")])
    trodden("ingest", "2.log")
    assert "/unseen/page" in all_text()
