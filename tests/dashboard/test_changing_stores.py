"""No store, an empty one, a hostile one, and a run that is published meanwhile."""

import csv
import gzip
from datetime import datetime
from urllib.parse import quote

from dashboard.widgets import as_csv
from pipeline.results.report.page import report_html
from pipeline.settings.general import GeneralSettings
from pipeline.store.reading import store_exists
from pipeline.store.writing import write_store
from tests.command import DAY, busy_site, hit
from tests.dashboard.stores import HOSTILE_PAGES, hostile_lines, opened, publish

PAGES = ("Links to add", "Patterns", "Page explorer", "Site map", "Data health", "Overview")


def upload(visitor, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.settle()
    visitor.click("button", "Analyse these logs")


def assert_nothing_acted(page):
    assert page.locator(".owned, [href='/owned'], [src='/owned']").count() == 0
    assert page.evaluate("window.owned") is None
    assert not {"\x1b", "\u202e"} & set(page.locator("body").inner_text())


def test_the_sample_is_kept_out_of_the_users_store(visitor, store):
    visitor.open()
    visitor.click("button", "Open the sample site")
    visitor.sees("new links would save")
    visitor.go("Data health")
    visitor.page.reload()
    visitor.sees("This is the sample site")
    assert not store.exists()
    visitor.click("button", "Leave the sample")
    visitor.sees("Use your own logs")


def test_a_bad_upload_is_explained_and_a_good_one_analysed(visitor, store):
    visitor.open()
    upload(visitor, "notes.txt", b"These are not the lines of a log.\n" * 5)
    visitor.sees("notes.txt")
    assert visitor.page.locator(".t-warning").count() == 1
    assert not store_exists(store)
    visitor.open()
    upload(visitor, "access [1].log.gz", gzip.compress("".join(busy_site()).encode()))
    visitor.sees("Entry pages")
    with opened(store) as scope:
        assert scope.run.sessions == 30


def test_a_run_and_an_open_dashboard_never_wait_for_each_other(visitor, store):
    publish(store, busy_site(visitors=31))
    visitor.open()
    visitor.sees("Visitors 31")
    publish(store, busy_site(first_visitor=100, seconds=DAY, visitors=46))
    visitor.sees("Visitors 77")
    visitor.open("?period=Choose+days&days=2025-03-04&days=2025-03-04")
    visitor.sees("Visitors 46")
    with write_store(store, GeneralSettings()):
        visitor.choose("run", "Run 1,")
        visitor.sees("Visitors 31")


def test_empty_results_say_why(visitor, store):
    publish(store, [hit(1, 0, "/logo.png")])
    visitor.open()
    visitor.sees("no page view by a person")
    visitor.go("Data health")
    visitor.sees("What to do")
    publish(store, [hit(1, 60, "/")])
    for title in PAGES:
        visitor.go(title)
        if title == "Patterns":
            visitor.sees("lower min_support")
    visitor.sees("Too little data")


def test_logs_that_were_only_ingested_can_be_analysed(visitor, store):
    publish(store, busy_site(), analyse=False)
    visitor.open()
    visitor.click("button", "Analyse them now")
    visitor.sees("Visitors 30")


def test_a_damaged_store_is_explained(visitor, store):
    store.mkdir()
    (store / "trodden.duckdb").write_bytes(b"damaged")
    visitor.open()
    visitor.sees("Cannot open the store")


def test_hostile_addresses_stay_text(visitor, store):
    publish(store, hostile_lines())
    hostile = quote(HOSTILE_PAGES[1])
    visitor.open(f"links?why-1=true&run={hostile}&tab={hostile}&days={hostile}")
    for page in HOSTILE_PAGES:
        visitor.sees(page)
    assert_nothing_acted(visitor.page)
    for title in PAGES[1:]:
        visitor.go(title)
        assert_nothing_acted(visitor.page)
    for path in (f"patterns?pattern={hostile}", f"patterns?search={hostile}"):
        visitor.open(path)
        assert_nothing_acted(visitor.page)

    visitor.open(f"explorer?page={hostile}")
    visitor.sees(HOSTILE_PAGES[1])
    visitor.page.locator(".sankey-node .node-rect").nth(1).hover(force=True)
    visitor.sees(HOSTILE_PAGES[0][:30])
    assert HOSTILE_PAGES[0][:30] in visitor.page.locator(".hovertext").text_content()
    assert_nothing_acted(visitor.page)


def test_the_report_draws_offline(visitor, tmp_path):
    with opened(publish(tmp_path / "store", hostile_lines())) as scope:
        visitor.page.set_content(report_html(scope.snapshot, scope.run.run_id))
    places = visitor.page.locator(".figure")
    assert places.count() == places.filter(has=visitor.page.locator(".main-svg")).count() > 3
    assert_nothing_acted(visitor.page)
    assert visitor.faults == []


def test_downloads_are_safe_in_a_spreadsheet():
    rows = [{"page": "=1+1"}, {"page": "/\x1b", "start": datetime(2025, 3, 3, 12)}]
    assert list(csv.reader(as_csv(rows).decode().splitlines())) == [
        ["page", "start"],
        ["'=1+1", ""],
        ["/\\x1b", "2025-03-03 12:00:00"],
    ]
