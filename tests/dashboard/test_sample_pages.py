"""Every page and its controls, in a browser, on the sample site."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

from pipeline.results.queries import advice
from pipeline.results.queries.fixes import open_fixes
from pipeline.results.queries.patterns import PatternFilter, count_patterns, find_patterns
from pipeline.results.queries.periods import Period
from pipeline.results.queries.traffic import traffic
from pipeline.store.dismissals import dismissed
from sample_logs import faults
from tests.dashboard.stores import open_scope

pytestmark = pytest.mark.usefixtures("on_sample")


@pytest.fixture
def scope(sample_store):
    with open_scope(sample_store) as scope:
        yield scope


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def visits_in(scope, period):
    return f"{traffic(scope.during(period)).totals['sessions']:,}"


def test_overview_and_the_chosen_days(user, scope):
    user.open()
    user.sees(advice.links_to_add(scope)[0]["target"])
    user.sees(f"{scope.run.sessions:,}")
    assert user.page.get_by_role("button", name="Deploy").count() == 0
    entries = rows_of(user.download("entry-pages.csv"))
    assert sum(int(row["sessions"]) for row in entries) == scope.run.sessions

    user.choose("period", "Last 7 days")
    user.sees(visits_in(scope, scope.window.last_days(7)))
    user.go("Site map")
    assert "period=Last+7+days" in user.page.url
    user.sees(str(scope.window.last_days(7)))

    days = Period(scope.window.first, scope.window.first)
    user.open(f"?period=Choose+days&days={days.first}&days={days.last}")
    user.sees(visits_in(scope, days))
    user.page.locator(".t-bars a").nth(1).click()
    user.sees(f"first view of it, {days.when}")


def test_links_show_evidence_and_can_be_dismissed_and_restored(user, scope, store):
    links = advice.links_to_add(scope)
    best = links[0]
    user.open("links")
    user.sees(best["html"])
    assert user.figures() == 5
    user.control("card-link-1").get_by_test_id("stCode").hover()
    expect(user.control("card-link-1").get_by_role("button", name="Copy")).to_be_visible()
    user.control("why-1").locator("label").click()
    user.sees("Example visits")
    assert len(rows_of(user.download("links.csv"))) == len(links)
    assert best["source"] in json.loads(user.download("links.json"))
    assert "Top patterns" in user.download("report.html")

    user.click("button", "Dismiss")
    user.sees(f"{sum(link['grade'] == 'confirmed' for link in links) - 1} new links")
    assert dismissed(store) == {(best["source"], best["target"])}
    for tab, text in {"Backtest": "Would it have worked?", "Follow-up": "dismissed"}.items():
        user.click("tab", tab)
        user.sees(text)
    user.open("fixes?tab=Dismissed")
    user.sees(best["target"])
    user.click("button", "Restore")
    user.sees("Nothing is dismissed")


def test_fixes_are_filtered_dismissed_and_explained(user, scope, store):
    fixes = open_fixes(scope.snapshot, scope.run.run_id)
    user.open("fixes")
    user.sees(f"{len(fixes)} things to fix")
    expect(user.control("card-fix-1").locator("mark")).to_have_text(fixes[0]["words"])
    assert [row["target"] for row in rows_of(user.download("fixes.csv"))] == [
        fix["target"] for fix in fixes
    ]
    user.control("kind").get_by_text("1 orphan").click()
    user.sees("no page links to it")
    user.click("button", "Dismiss")
    user.sees(f"{len(fixes) - 1} things to fix")
    assert dismissed(store) == {("orphan", faults.ORPHAN)}
    user.click("tab", "Redirect rules")
    user.sees(f'return 301 "{faults.MOVED_PAGE[1]}"')
    user.click("tab", "Fixed")
    user.sees("Nothing has been seen to be fixed yet.")
    user.click("tab", "To fix")
    user.click("link", "Why")
    user.sees("Example visits")
    user.sees(fixes[0]["target"])


def test_patterns_are_filtered_and_the_address_keeps_the_view(user, scope):
    def sees_count(*kind, **wanted):
        user.sees(f"{count_patterns(scope, PatternFilter(*kind, **wanted)):,} patterns")

    user.open("patterns?patterns-page=9999&delta=0.20000000000000004")
    sees_count("closed")
    assert user.figures() > 0
    user.control("delta").get_by_role("slider").press("End")
    sees_count("closed", delta=1)
    user.enter("search", "help")
    user.enter("support", "30")
    sees_count("closed", delta=1, search="help", min_support=30)
    user.page.reload()
    sees_count("closed", delta=1, search="help", min_support=30)
    wanted = PatternFilter("closed", delta=1, search="help", min_support=30)
    assert len(rows_of(user.download("patterns.csv"))) == count_patterns(scope, wanted)

    user.click("link", "Visits and trend")
    support = find_patterns(scope, wanted)[0]["support"]
    user.sees(f"{support:,} visits {scope.window.when}")
    assert len(rows_of(user.download("pattern-visits.csv"))) == support
    user.page.get_by_text("All patterns").click()
    sees_count("closed", delta=1, search="help", min_support=30)
    user.enter("search", "no such page")
    user.sees("Clear the search")


def test_every_kind_of_pattern_rules_and_changes(user, scope):
    user.open("patterns?size=2&size=4")
    for name, kind in {"Seen together": "agm", "Long": "journeys", "Site shapes": "motifs"}.items():
        user.click("radio", name)
        wanted = PatternFilter(kind, min_pages=2, max_pages=4)
        user.sees(f"{count_patterns(scope, wanted):,} pattern")
        assert user.figures() > 0
    user.click("radio", "Routes")
    user.click("tab", "What changed")
    user.sees(f"{scope.window.last_days(7)} against")
    user.click("tab", "Rules")
    user.sees("× chance")
    assert float(rows_of(user.download("rules.csv"))[0]["lift"]) > 1


def test_explorer_site_map_and_health(user, scope):
    user.open("explorer?page=/cart")
    expect(user.page.locator(".sankey")).to_contain_text("/checkout/address")
    user.control("steps").get_by_role("slider").press("End")
    user.sees("4 steps after")

    user.go("Site map")
    user.sees(advice.links_to_add(scope)[0]["source"])
    user.click("radio", "Sections")
    user.choose("focus", "/help")
    expect(user.page).to_have_url(re.compile("(?=.*level=Sections).*focus=%2Fhelp"))

    user.go("Data health")
    user.sees(f"{scope.run.lines:,} lines")
    for tab, text in {
        "Steps": "This site prefetches links",
        "Crawlers": "declared by its agent",
        "Files": "combined",
        "Runs": f"{scope.run.sessions:,}",
        "Settings": "pattern_budget",
    }.items():
        user.click("tab", tab)
        user.sees(text)


def test_a_dark_phone_needs_no_sideways_scrolling_of_the_page(new_user):
    phone = {"viewport": {"width": 375, "height": 750}, "user_agent": "Mozilla/5.0 Mobile"}
    user = new_user(color_scheme="dark", **phone)
    for path in ("", "links", "patterns", "explorer", "site_map"):
        user.open(path)
        main = user.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
        label = user.page.locator(".textpoint text, .node-label, .xtick text").first
        expect(label).to_have_css("fill", "rgb(230, 233, 238)")
