"""No store, an empty one, a hostile one, and a run that is published meanwhile."""

import csv
import gzip
from datetime import datetime
from html import escape
from urllib.parse import quote

from dashboard.widgets import as_csv
from pipeline.results.report.page import report_html
from pipeline.settings.general import GeneralSettings
from pipeline.store.reading import store_exists
from pipeline.store.writing import write_store
from tests.command import DAY, busy_site, hit
from tests.dashboard.stores import HOSTILE_PAGES, hostile_lines, open_scope, publish
from tests.pipeline.crawl.sites import page, write_site
from tests.pipeline.fixes.support import crowd

PAGES = (
    "Links to add",
    "Things to fix",
    "Patterns",
    "Page explorer",
    "Site map",
    "Data health",
    "Overview",
)


def upload(user, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    user.page.locator("input[type=file]").set_input_files(file)
    user.settle()
    user.click("button", "Analyse these logs")


def assert_no_markup_ran(page):
    assert page.locator(".owned, [href='/owned'], [src='/owned']").count() == 0
    assert page.evaluate("window.owned") is None
    assert not {"\x1b", "\u202e"} & set(page.locator("body").inner_text())


def test_the_sample_is_kept_out_of_the_users_store(user, store):
    user.open()
    user.click("button", "Open the sample site")
    user.sees("things to fix")
    user.go("Data health")
    user.page.reload()
    user.sees("This is the sample site")
    assert not store.exists()
    user.click("button", "Leave the sample")
    user.sees("Use your own logs")


def test_a_bad_upload_is_explained_and_a_good_one_analysed(user, store):
    user.open()
    upload(user, "notes.txt", b"These are not the lines of a log.\n" * 5)
    user.sees("notes.txt")
    assert user.page.locator(".t-warning").count() == 1
    assert not store_exists(store)
    user.open()
    upload(user, "access [1].log.gz", gzip.compress("".join(busy_site()).encode()))
    user.sees("Entry pages")
    with open_scope(store) as scope:
        assert scope.run.sessions == 30


def test_a_run_and_an_open_dashboard_never_wait_for_each_other(user, store):
    publish(store, busy_site(visitors=31))
    user.open()
    user.sees("Visitors 31")
    publish(store, busy_site(first_visitor=100, seconds=DAY, visitors=46))
    user.sees("Visitors 77")
    user.open("?period=Choose+days&days=2025-03-04&days=2025-03-04")
    user.sees("Visitors 46")
    with write_store(store, GeneralSettings()):
        user.choose("run", "Run 1,")
        user.sees("Visitors 31")


def test_empty_results_say_why(user, store):
    publish(store, [hit(1, 0, "/logo.png")])
    user.open()
    user.sees("no page view by a person")
    user.go("Data health")
    user.sees("What to do")
    publish(store, [hit(1, 60, "/")])
    for title in PAGES:
        user.go(title)
        if title == "Patterns":
            user.sees("lower min_support")
    user.sees("Too little data")


def test_logs_that_were_only_ingested_can_be_analysed(user, store):
    publish(store, busy_site(), analyse=False)
    user.open()
    user.click("button", "Analyse them now")
    user.sees("Visitors 30")


def test_a_damaged_store_is_explained(user, store):
    store.mkdir()
    (store / "trodden.duckdb").write_bytes(b"damaged")
    user.open()
    user.sees("Cannot open the store")


def test_hostile_addresses_stay_text(user, store):
    publish(store, hostile_lines())
    hostile = quote(HOSTILE_PAGES[1])
    user.open(f"links?why-1=true&run={hostile}&tab={hostile}&days={hostile}")
    for address in HOSTILE_PAGES:
        user.sees(address)
    assert_no_markup_ran(user.page)
    for title in PAGES[1:]:
        user.go(title)
        assert_no_markup_ran(user.page)
    for path in (f"patterns?pattern={hostile}", f"patterns?search={hostile}"):
        user.open(path)
        assert_no_markup_ran(user.page)

    user.open(f"explorer?page={hostile}")
    user.sees(HOSTILE_PAGES[1])
    user.page.locator(".sankey-node .node-rect").nth(1).hover(force=True)
    user.sees(HOSTILE_PAGES[0][:30])
    assert HOSTILE_PAGES[0][:30] in user.page.locator(".hovertext").text_content()
    assert_no_markup_ran(user.page)


def test_hostile_pages_and_dead_addresses_stay_text(user, store, tmp_path):
    markup = escape(" ".join(HOSTILE_PAGES) + "\x1b\u202e")
    home = page("Home", "/a/", text=f"{markup} Read on about rain barrels {markup}")
    root = write_site({"/": home, "/a/": "A", "/b/": page(f"Rain barrels: {markup}")}, tmp_path)
    lines = crowd(1, 5, "/b/")
    for number, dead in enumerate(HOSTILE_PAGES, 1):
        lines += crowd(10 * number, 3, (quote(dead, safe="/%"), 404))
    publish(store, lines, site_root=str(root))
    user.open("fixes")
    user.sees(HOSTILE_PAGES[0])
    assert user.page.locator("mark").all_inner_texts() == ["rain barrels"]
    assert_no_markup_ran(user.page)
    user.click("tab", "Redirect rules")
    assert_no_markup_ran(user.page)
    with open_scope(store) as scope:
        user.page.set_content(report_html(scope.snapshot, scope.run.run_id))
    assert user.page.locator("mark").count() == 1
    assert_no_markup_ran(user.page)


def test_the_report_draws_offline(user, tmp_path):
    with open_scope(publish(tmp_path / "store", hostile_lines())) as scope:
        user.page.set_content(report_html(scope.snapshot, scope.run.run_id))
    places = user.page.locator(".figure")
    assert places.count() == places.filter(has=user.page.locator(".main-svg")).count() > 3
    assert_no_markup_ran(user.page)
    assert user.errors == []


def test_downloads_are_safe_in_a_spreadsheet():
    rows = [{"page": "=1+1"}, {"page": "/\x1b", "start": datetime(2025, 3, 3, 12)}]
    assert list(csv.reader(as_csv(rows).decode().splitlines())) == [
        ["page", "start"],
        ["'=1+1", ""],
        ["/\\x1b", "2025-03-03 12:00:00"],
    ]
