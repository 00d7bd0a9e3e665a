import json
from datetime import datetime

import pytest

from pipeline.results.wording import advice as wording
from pipeline.runtime.errors import TroddenError
from pipeline.store import dismissals, vocabulary
from tests.command import busy_site
from tests.pipeline.advice.support import make_sessions, visits

LINK, OTHER = ("/a", "/d"), ("/x", "/z")
DETOURS = visits("/a /b /c /d", 40) + visits("/x /y /z")


def test_a_link_is_new_then_standing_then_adopted(advice):
    first = advice(DETOURS).rows[0]
    second = advice(make_sessions(DETOURS, day=1)).rows[0]
    assert (first["status"], second["status"]) == (vocabulary.NEW, vocabulary.STANDING)
    assert second["first_seen"] == first["first_seen"]

    # The window still holds the old detours, which must not turn into advice for /b or /c.
    third = advice(make_sessions(DETOURS + visits("/a /d", 31), day=1, days=10))
    assert third.links == [OTHER]
    row = third.history[LINK]
    assert (row["status"], row["real_clicks"]) == (vocabulary.ADOPTED, 31)
    assert row["adopted_at"].date() == datetime(2025, 3, 11).date()
    assert (round(row["real_clicks_per_day"]), row["forecast_clicks_per_day"]) == (10, 40)

    last = advice(make_sessions(visits("/elsewhere"), day=40)).history
    assert (last[LINK]["status"], last[OTHER]["status"]) == (vocabulary.ADOPTED, vocabulary.LAPSED)


def test_stray_moves_are_no_adoption(advice):
    advice(make_sessions(DETOURS, referrers=False))
    strays = (visits("/a /d", 1) + visits("/a /b /c /d", 10)) * 8
    found = advice(make_sessions(strays, referrers=False, day=1)).history[LINK]
    assert (found["adopted_at"], found["real_clicks"]) == (None, 8)


def test_a_link_in_the_link_list_is_adopted_before_it_is_clicked(advice, tmp_path):
    advice(DETOURS)
    (tmp_path / "links.csv").write_text("/a,/d\n")
    found = advice(DETOURS, links=str(tmp_path / "links.csv"))
    assert (found.links, found.history[LINK]["status"]) == ([OTHER], vocabulary.ADOPTED)


def test_a_dismissed_link_gives_up_its_place_until_it_is_restored(advice, store):
    assert advice(DETOURS, max_links=1).links == [LINK]
    dismissals.dismiss(store, *LINK)
    found = advice(DETOURS, max_links=1)
    assert (found.links, found.history[LINK]["status"]) == ([OTHER], vocabulary.DISMISSED)
    dismissals.restore(store, *LINK)
    assert advice(DETOURS, max_links=1).links == [LINK]


def test_a_damaged_file_of_dismissals_is_reported_and_kept(tmp_path):
    (tmp_path / dismissals.FILE_NAME).write_text('[{"source": "/a"')
    with pytest.raises(TroddenError, match="damaged"):
        dismissals.dismiss(tmp_path, *LINK)
    assert (tmp_path / dismissals.FILE_NAME).read_text() == '[{"source": "/a"'


def test_the_export_for_templates_holds_confirmed_links_that_are_not_dismissed(trodden):
    trodden.run_lines(busy_site(visitors=5))
    assert [row["grade"] for row in trodden.export("recommendations")] == [vocabulary.TENTATIVE]
    assert json.loads(trodden("export", "recommendations", "--format", "json").out) == {}
    trodden.run_lines(busy_site())
    by_source = json.loads(trodden("export", "recommendations", "--format", "json").out)
    assert {page: [link["target"] for link in links] for page, links in by_source.items()} == {
        "/": ["/docs/guide/install"]
    }
    trodden("dismiss", "/", "/docs/guide/install")
    assert json.loads(trodden("export", "recommendations", "--format", "json").out) == {}


def test_sentences_show_control_characters_as_text(advice):
    [row] = advice(visits("/a\x1b[2J /b\u202e /c")).rows
    assert wording.recommendation_sentence(row).isprintable()


def test_estimates_are_rounded_to_what_they_deserve():
    shown = [wording.rounded(value) for value in (0, 0.043, 0.96, 7.4, 63.2, 1234)]
    assert shown == ["0", "0.04", "1", "7", "63", "1,200"]
