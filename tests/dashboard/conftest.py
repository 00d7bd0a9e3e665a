import re
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard_browser import CHROMIUM, chromium, drawn, served
from pipeline.job import run_job
from pipeline.runtime.progress import Reporter
from pipeline.settings.demo import demo_settings

TIMEOUT_MS = 90_000


class DashboardUser:
    """Drives the dashboard in a browser tab, and records script errors and forbidden requests."""

    def __init__(self, page, address):
        self.page, self.address, self.errors = page, address, []
        page.set_default_timeout(TIMEOUT_MS)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.route(self.is_forbidden, self.refuse)

    def is_forbidden(self, url):
        return not url.startswith(self.address) or re.fullmatch(r"[^?]*/owned", url) is not None

    def refuse(self, route):
        self.errors.append(f"asked for {route.request.url}")
        route.abort()

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.settle()

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click()
        expect(self.page.locator(".t-title h1")).to_have_text(title)
        self.settle()

    def click(self, role, name):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def control(self, key):
        return self.page.locator(f".st-key-{key}")

    def choose(self, key, option):
        # A list closes when the page scrolls, so the scrolling must be over before it opens.
        self.control(key).scroll_into_view_if_needed()
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => setTimeout(done, 200)))"
        )
        self.control(key).get_by_role("combobox").click()
        self.click("option", option)

    def enter(self, key, text):
        self.control(key).locator("input").fill(text)
        self.control(key).locator("input").press("Enter")
        self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self.control(f"download-{name.replace('.', '-')}").get_by_role("button").last.click()
        return started.value.path().read_text(encoding="utf-8")

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text)

    def figures(self):
        return self.page.locator(".js-plotly-plot").count()

    def settle(self):
        drawn(self.page)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        assert self.errors == []


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, which must not outlive the tests that need it."""
    if CHROMIUM is None:
        pytest.skip("no Chromium on the PATH (Debian: apt-get install chromium)")
    expect.set_options(timeout=TIMEOUT_MS)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def sample_store(tmp_path_factory, browser):
    store = tmp_path_factory.mktemp("sample") / "store"
    settings = demo_settings(store)
    run_job(settings.general.logs, settings, Reporter())
    return store


@pytest.fixture(scope="module")
def server(tmp_path_factory, browser):
    """One server for a module's tests, and the folder in which it looks for its store."""
    store = tmp_path_factory.mktemp("served") / "store"
    with served(store) as address:
        yield address, store


@pytest.fixture
def store(server):
    """Where the server looks. Nothing is there until the test puts it there."""
    _, store = server
    for folder in filter(lambda path: path.is_dir(), store.parent.iterdir()):
        shutil.rmtree(folder)
    return store


@pytest.fixture
def new_user(browser, server, store):
    with ExitStack() as tabs:

        def new_user(**options):
            options.setdefault("viewport", {"width": 1280, "height": 900})
            context = tabs.enter_context(browser.new_context(**options))
            return DashboardUser(context.new_page(), server[0])

        yield new_user


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def on_sample(sample_store, store):
    shutil.copytree(sample_store, store)
