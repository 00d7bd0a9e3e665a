from pipeline.results.wording import advice as wording
from pipeline.sessions.model import Redirect
from pipeline.store import vocabulary
from tests.pipeline.advice.support import Visit, make_sessions, visits

DETOUR = visits("/a /b /c")


def link_list(tmp_path, text):
    (tmp_path / "links.csv").write_text("source,target\n" + text)
    return str(tmp_path / "links.csv")


def test_one_referrer_shows_that_a_link_exists(advice):
    assert advice(DETOUR).rows[0]["missing_by"] == vocabulary.REFERRERS
    assert advice(DETOUR + visits("/a /c", 1)).links == []
    assert advice(DETOUR + visits("/c</a", 1)).links == []


def test_a_cached_back_button_is_not_taken_for_a_detour(advice):
    assert advice(visits("/a /b* /c</a")).links == []
    assert ("/a", "/c") not in advice(visits("/a /b /c</a")).links


def test_a_bookmark_is_no_link_but_a_common_move_without_referrer_is(advice):
    assert advice(DETOUR + visits("/a /c<-", 1)).links == [("/a", "/c")]
    assert advice(DETOUR + visits("/a /c<-", 8)).links == []


def test_without_referrers_any_direct_step_counts_as_a_link(advice):
    [row] = advice(make_sessions(DETOUR, referrers=False)).rows
    assert "no click observed" in wording.recommendation_sentence(row)
    assert advice(make_sessions(DETOUR + visits("/a /c", 1), referrers=False)).links == []


def test_referrers_that_name_only_the_origin_are_set_aside(advice):
    others = [Visit(f"/ /p{number}") for number in range(30)]
    [row] = advice(visits("/a /b</ /c</") + others).rows
    assert (row["source"], row["target"], row["missing_by"]) == (
        "/a",
        "/c",
        vocabulary.DIRECT_STEPS,
    )


def test_referrers_that_all_seem_external_are_set_aside(advice):
    assert advice(visits("/a /b<proxy /c<proxy")).links == [("/a", "/c")]


def test_a_link_home_is_advised_only_if_a_list_lacks_it(advice, tmp_path):
    assert advice(visits("/a /b /")).links == []
    assert advice(visits("/a /b /"), links=link_list(tmp_path, "/a,/b")).links == [("/a", "/")]


def test_a_listed_link_is_not_advised(advice, tmp_path):
    assert advice(DETOUR, links=link_list(tmp_path, "/a/,/c/index.html#top")).links == []
    [row] = advice(DETOUR, links=link_list(tmp_path, "/a,https://example.net/c")).rows
    assert row["missing_by"] == vocabulary.LINK_LIST


def test_a_crawl_of_a_staging_copy_counts(advice, tmp_path):
    listed = link_list(tmp_path, "http://localhost:8000/a,http://localhost:8000/c")
    assert advice(DETOUR, links=listed).links == []
    assert advice(DETOUR, links=listed, sites=()).links == []


def test_a_list_of_another_site_is_reported(advice, tmp_path):
    assert advice(DETOUR, links=link_list(tmp_path, "/x,/y")).warnings == ["links-match-nothing"]


def test_listed_links_are_followed_through_redirects(advice, tmp_path):
    chain = [
        Redirect("/older", "/old", 1),
        Redirect("/old", "/older", 1),
        Redirect("/old", "/c", 1),
    ]
    listed = link_list(tmp_path, "/a,/older")
    assert advice(DETOUR, links=listed).links == [("/a", "/c")]
    assert advice(DETOUR, links=listed, evidence={"redirects": chain}).links == []


def test_a_page_that_moved_is_advised_under_its_new_name(advice):
    moved = {"redirects": [Redirect("/old", "/new", 20)]}
    [row] = advice(visits("/a /b /old", 40) + visits("/a /b /new", 20), evidence=moved).rows
    assert (row["target"], row["sessions"]) == ("/new", 60)


def test_a_page_that_sometimes_redirects_has_not_moved(advice):
    sometimes = {"redirects": [Redirect("/c", "/elsewhere", 20)]}
    assert advice(visits("/elsewhere") + DETOUR, evidence=sometimes).links == [("/a", "/c")]


def test_links_are_learnt_from_html_files(advice, tmp_path):
    root = tmp_path / "site"
    (root / "a").mkdir(parents=True)
    (root / "a" / "loop").symlink_to(root)
    (root / "stub.html").write_text('<meta http-equiv="Refresh" content="0; URL=c.html">')
    for html, exists in [
        ("<A HREF='../c/?x=1#top'>", True),
        ('<base href="/"><area href=c.html>', True),
        ('<a href="https://www.example.org/c">', True),
        ('<a href="/stub.html">', True),
        ('<a href="c"><a href="//example.net/c"><a href="http://[">', False),
        ('<!-- <a href="/c"> --><link rel=next href=/c><a href="mailto:c">', False),
    ]:
        (root / "a" / "index.html").write_text(html)
        found = advice(DETOUR, site_root=str(root))
        assert found.links == ([] if exists else [("/a", "/c")]), html
        assert found.verdict["missing_by"] == vocabulary.SITE_FILES
