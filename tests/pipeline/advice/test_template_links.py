from pathlib import Path

import pytest

from pipeline.results.wording.advice import recommendation_sentence
from pipeline.store import dismissals, vocabulary
from pipeline.store.reading import read_store
from tests.command import visit
from tests.pipeline.advice.support import Visit, make_sessions, mixed, visits

NAMES = [f"{first}{second}" for first in "bcdfg" for second in "aeiou"]
PRINT, HOURS = ("/recipes/*", "/recipes/*/print"), ("/shops/*", "/help/hours")


def on_each(route, names=NAMES, count=2):
    """Visits along `route` for each name in the place of its #."""
    return [Visit(route.replace("#", name)) for name in names] * count


def test_pages_that_are_each_too_quiet_get_a_link_to_their_own_page(advice):
    found = advice(on_each("/recipes/#* /recipes/#/more /recipes/#/print"))
    [row] = found.templates
    assert (found.links, found.confirmed, row["kind"]) == ([], [PRINT], vocabulary.OWN_PAGE)
    assert sorted(row["pairs"]) == [
        [f"/recipes/{name}", f"/recipes/{name}/print"] for name in NAMES
    ]
    assert (row["sessions"], row["clicks_saved"]) == (50, 50)
    assert recommendation_sentence(row).startswith(
        "On every /recipes/* page, link to its own /recipes/*/print: 50 sessions went there "
        "by way of /recipes/*/more"
    )
    assert sorted(found.patterns[row["pattern_ids"][0]]["nodes"]) == [
        "/recipes/*",
        "/recipes/*/more",
        "/recipes/*/print",
    ]
    assert [(test["links"], test["edits_clicks_saved"]) for test in found.backtests] == [(0, 17)]


@pytest.mark.parametrize(("others_to_hours", "confirmed"), [(5, [HOURS]), (60, [])])
def test_a_type_that_is_most_of_a_hubs_traffic_is_compared_with_the_rest(
    advice, others_to_hours, confirmed
):
    own = on_each("/shops/#* /help /help/hours", count=3) + on_each("/shops/#* /help /help/jobs")
    others = visits("/help /help/hours", others_to_hours)
    others += visits("/help /help/jobs", 100 - others_to_hours)
    assert advice(mixed(own, others)).confirmed == confirmed


def test_a_route_may_pass_through_two_pages_of_one_type(advice):
    found = advice(on_each("/shops/# /tags/#a /tags/#b /hours"))
    nodes = found.patterns[found.templates[0]["pattern_ids"][0]]["nodes"]
    assert sorted(nodes) == ["/hours", "/shops/*", "/tags/*", "/tags/*"]


def test_one_visitors_habit_is_counted_but_not_expected_again(advice):
    tour = Visit(" ".join(f"/shops/{name}* /help /help/hours*" for name in NAMES))
    found = advice([*on_each("/shops/#* /help /help/hours"), tour])
    [row], share = found.templates, found.verdict["carry_over"] * found.verdict["take_up"]
    assert (row["clicks_saved"], row["expected_clicks_saved"]) == (75, pytest.approx(54 * share))


def test_what_one_page_or_one_section_needs_is_no_template_link(advice):
    quiet = on_each("/shops/#* /help*", count=8) + on_each(
        "/shops/# /help /help/hours", NAMES[:4], 1
    )
    assert advice(mixed(quiet, visits("/shops/ba /help /help/hours", 60))).templates == []
    sections = [on_each(f"/shop/{name}/#*") for name in NAMES[:6]]
    found = advice(
        mixed(*sections, on_each("/shop/ba/# /help /cost"), visits("/shop/be/ba /help /cost", 1))
    )
    assert found.template_links == [("/shop/ba/*", "/cost")]


def test_a_link_that_is_clicked_on_some_pages_is_in_the_template(advice):
    assert (
        advice(
            on_each("/shops/# /help /help/hours") + on_each("/shops/# /help/hours", NAMES[:8])
        ).templates
        == []
    )


def test_a_confirmed_template_link_goes_before_a_larger_tentative_one(advice):
    own = [
        one
        for page in ("print", "share", "rate")
        for one in on_each(f"/recipes/# /recipes/#/more /recipes/#/{page}", count=3)
    ]
    found = advice(mixed(own, on_each("/shops/# /help /help/hours")))
    assert [(row["grade"], row["clicks_saved"]) for row in found.templates[:2]] == [
        ("confirmed", 50),
        ("tentative", 75),
    ]


def test_a_group_is_a_type(advice):
    sessions = make_sessions(visits("/item-X /help /hours"))
    sessions.pages[sessions.pages.index("/item-X")] = "/item-*"
    assert advice(sessions, group=("/item-*",)).template_links == [("/item-*", "/hours")]


def test_dated_targets_get_a_link_to_the_latest_and_none_to_an_old_one(advice):
    weeks = [visits(f"/ /news /news/2025-03-{day:02}", 12) for day in (3, 10, 17, 24)]
    found = advice(make_sessions([one for week in weeks for one in week], days=28))
    [row] = found.templates
    assert (row["pairs"], row["clicks_saved"]) == ([["/", "/news/2025-03-24"]], 48)
    assert recommendation_sentence(row).startswith("On page /, link to the latest /news/*: 48")
    assert [(row["target"], row["replaced_by"]) for row in found.rows] == [("/news/2025-03-24", 1)]


@pytest.mark.parametrize("is_listed", [False, True])
def test_the_odd_ones_out_are_found_and_followed_up(is_listed, advice, tmp_path):
    have, lack = NAMES[:18], NAMES[18:20]
    links = "".join(f"/missions/{name},/missions/{name}/images\n" for name in have)
    links += "".join(f"/missions/{name},/\n/all,/missions/{name}/images\n" for name in lack)
    (tmp_path / "links.csv").write_text(links)
    usual = on_each("/missions/#* /missions/#/images", have, 12)
    if is_listed:
        found = advice(usual + on_each("/missions/#", lack), links=str(tmp_path / "links.csv"))
    else:
        usual += on_each("/missions/#/images", lack)
        assert advice(usual + on_each("/missions/#", lack)).templates == []
        found = advice(usual + on_each("/missions/#", lack, 40))
    [row] = found.templates
    assert (row["kind"], row["grade"]) == (vocabulary.ODD_ONE_OUT, vocabulary.CONFIRMED)
    assert row["pairs"] == [[f"/missions/{name}", f"/missions/{name}/images"] for name in lack]
    assert "18 of 20 such pages do, but not /missions/fo, /missions/fu" in recommendation_sentence(
        row
    )
    assert found.patterns[row["pattern_ids"][0]]["miner"] == "grew"
    name = ("/missions/*", "/missions/*/images")
    assert advice(usual + on_each("/missions/#", lack)).history[name]["status"] == vocabulary.LAPSED
    added = advice(usual + on_each("/missions/# /missions/#/images", lack)).history[name]
    assert (added["status"], added["real_clicks"]) == (vocabulary.ADOPTED, 4)


def test_a_template_link_stands_is_dismissed_and_is_adopted(advice, store):
    detours = on_each("/shops/# /help /help/hours")
    advice(detours)
    assert advice(detours).templates[0]["status"] == vocabulary.STANDING
    dismissals.dismiss(store, *HOURS)
    found = advice(detours)
    assert (found.templates, found.history[HOURS]["status"]) == ([], vocabulary.DISMISSED)
    dismissals.restore(store, *HOURS)
    found = advice(make_sessions(detours + on_each("/shops/# /help/hours", NAMES[:4], 1), day=1))
    assert (found.templates, found.history[HOURS]["status"]) == ([], vocabulary.ADOPTED)


def test_a_template_link_replaces_its_single_links_until_it_is_dismissed(trodden):
    routes = [[f"/shops/{name}", "/help", "/help/hours"] for name in NAMES[:6] * 15]
    lines = [line for n, route in enumerate(routes) for line in visit(n, 60 * n, route)]
    said = trodden.run_lines(lines, "--pattern-budget", 1).out
    assert "On every /shops/* page, link to /help/hours" in said
    assert "On page /shops/" not in said
    singles, [template] = trodden.export("recommendations"), trodden.export("template-links")
    assert sorted([row["source"], row["target"]] for row in singles) == sorted(template["pairs"])

    usual = {row["pattern_id"] for row in trodden.export("patterns")}
    every = {row["pattern_id"]: row["nodes"] for row in trodden.export("patterns", "--with-advice")}
    for row in [*singles, template]:
        assert row["pattern_ids"][0] not in usual
        assert {row["source"], "/help", row["target"]} == set(every[row["pattern_ids"][0]])

    trodden("forget", "--page", "/shops/ba")
    with read_store(Path("trodden-store")) as store:
        [(pages,)] = store.db.execute(
            "SELECT pages FROM link_history WHERE pages NOTNULL"
        ).fetchall()
    assert sorted(pages) == [f"/shops/{name}" for name in NAMES[1:6]]

    trodden("dismiss", *HOURS)
    assert trodden.export("template-links") == []
    assert "On page /shops/" in trodden("run").out
