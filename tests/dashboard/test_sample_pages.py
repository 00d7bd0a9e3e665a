"""Every page and its controls, in a browser, on the sample site."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

from pipeline.results.queries import advice
from pipeline.results.queries.patterns import PatternFilter, count_patterns, find_patterns
from pipeline.results.queries.periods import Period
from pipeline.results.queries.traffic import traffic
from pipeline.store.dismissals import dismissed
from tests.dashboard.stores import opened

pytestmark = pytest.mark.usefixtures("on_sample")


@pytest.fixture
def scope(sample_store):
    with opened(sample_store) as scope:
        yield scope


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def visits_in(scope, period):
    return f"{traffic(scope.during(period)).totals['sessions']:,}"


def test_overview_and_the_chosen_days(visitor, scope):
    visitor.open()
    visitor.sees(advice.links_to_add(scope)[0]["target"])
    visitor.sees(f"{scope.run.sessions:,}")
    assert visitor.page.get_by_role("button", name="Deploy").count() == 0
    entries = rows_of(visitor.download("entry-pages.csv"))
    assert sum(int(row["sessions"]) for row in entries) == scope.run.sessions

    visitor.choose("period", "Last 7 days")
    visitor.sees(visits_in(scope, scope.window.last_days(7)))
    visitor.go("Site map")
    assert "period=Last+7+days" in visitor.page.url
    visitor.sees(str(scope.window.last_days(7)))

    days = Period(scope.window.first, scope.window.first)
    visitor.open(f"?period=Choose+days&days={days.first}&days={days.last}")
    visitor.sees(visits_in(scope, days))
    visitor.page.locator(".t-bars a").nth(1).click()
    visitor.sees(f"first view of it, {days.when}")


def test_links_show_evidence_and_can_be_dismissed_and_restored(visitor, scope, store):
    links = advice.links_to_add(scope)
    best = links[0]
    visitor.open("links")
    visitor.sees(advice.link_html(best["target"]))
    assert visitor.figures() == 5
    visitor.control("card-link-1").get_by_test_id("stCode").hover()
    expect(visitor.control("card-link-1").get_by_role("button", name="Copy")).to_be_visible()
    visitor.control("why-1").locator("label").click()
    visitor.sees("Example visits")
    assert len(rows_of(visitor.download("links.csv"))) == len(links)
    assert best["source"] in json.loads(visitor.download("links.json"))
    assert "Top patterns" in visitor.download("report.html")

    visitor.click("button", "Dismiss")
    visitor.sees(f"{len(links) - 1} new links")
    assert dismissed(store) == {(best["source"], best["target"])}
    for tab, text in {
        "Backtest": "Would it have worked?",
        "Broken links": advice.broken_links(scope)[0]["target"],
        "Follow-up": "dismissed",
        "Dismissed": best["target"],
    }.items():
        visitor.click("tab", tab)
        visitor.sees(text)
    visitor.click("button", "Restore")
    visitor.sees("Nothing is dismissed")


def test_patterns_are_filtered_and_the_address_keeps_the_view(visitor, scope):
    def sees_count(*kind, **wanted):
        visitor.sees(f"{count_patterns(scope, PatternFilter(*kind, **wanted)):,} patterns")

    visitor.open("patterns?patterns-page=9999&delta=0.20000000000000004")
    sees_count("closed")
    assert visitor.figures() > 0
    visitor.control("delta").get_by_role("slider").press("End")
    sees_count("closed", delta=1)
    visitor.enter("search", "help")
    visitor.enter("support", "30")
    sees_count("closed", delta=1, search="help", min_support=30)
    visitor.page.reload()
    sees_count("closed", delta=1, search="help", min_support=30)
    wanted = PatternFilter("closed", delta=1, search="help", min_support=30)
    assert len(rows_of(visitor.download("patterns.csv"))) == count_patterns(scope, wanted)

    visitor.click("link", "Visits and trend")
    support = find_patterns(scope, wanted)[0]["support"]
    visitor.sees(f"{support:,} visits {scope.window.when}")
    assert len(rows_of(visitor.download("pattern-visits.csv"))) == support
    visitor.page.get_by_text("All patterns").click()
    sees_count("closed", delta=1, search="help", min_support=30)
    visitor.enter("search", "no such page")
    visitor.sees("Clear the search")


def test_every_kind_of_pattern_rules_and_changes(visitor, scope):
    visitor.open("patterns?size=2&size=4")
    for name, kind in {"Seen together": "agm", "Long": "journeys", "Site shapes": "motifs"}.items():
        visitor.click("radio", name)
        wanted = PatternFilter(kind, min_pages=2, max_pages=4)
        visitor.sees(f"{count_patterns(scope, wanted):,} pattern")
        assert visitor.figures() > 0
    visitor.click("radio", "Routes")
    visitor.click("tab", "What changed")
    visitor.sees(f"{scope.window.last_days(7)} against")
    visitor.click("tab", "Rules")
    visitor.sees("× chance")
    assert float(rows_of(visitor.download("rules.csv"))[0]["lift"]) > 1


def test_explorer_site_map_and_health(visitor, scope):
    visitor.open("explorer?page=/cart")
    expect(visitor.page.locator(".sankey")).to_contain_text("/checkout/address")
    visitor.control("steps").get_by_role("slider").press("End")
    visitor.sees("4 steps after")

    visitor.go("Site map")
    visitor.sees(advice.links_to_add(scope)[0]["source"])
    visitor.click("radio", "Sections")
    visitor.choose("focus", "/help")
    expect(visitor.page).to_have_url(re.compile("(?=.*level=Sections).*focus=%2Fhelp"))

    visitor.go("Data health")
    visitor.sees(f"{scope.run.lines:,} lines")
    for tab, text in {
        "Steps": "This site prefetches links",
        "Crawlers": "declared by its agent",
        "Files": "combined",
        "Runs": f"{scope.run.sessions:,}",
        "Settings": "pattern_budget",
    }.items():
        visitor.click("tab", tab)
        visitor.sees(text)


def test_a_dark_phone_needs_no_sideways_scrolling_of_the_page(new_visitor):
    phone = {"viewport": {"width": 375, "height": 750}, "user_agent": "Mozilla/5.0 Mobile"}
    visitor = new_visitor(color_scheme="dark", **phone)
    for path in ("", "links", "patterns", "explorer", "site_map"):
        visitor.open(path)
        main = visitor.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
        label = visitor.page.locator(".textpoint text, .node-label, .xtick text").first
        expect(label).to_have_css("fill", "rgb(230, 233, 238)")
