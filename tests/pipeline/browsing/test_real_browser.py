"""The clicks that Chromium makes on real sites come back from nginx's logs, with no options."""

import json
from functools import cache

import pytest

from benchmarks.dashboard_browser import CHROMIUM, chromium
from tests.pipeline.browsing.recording import record
from tests.pipeline.browsing.scoring import score
from tests.pipeline.browsing.sites import build, href

LOGS = ["combined", "json"]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """Browses a site the first time that a test asks for it."""
    if CHROMIUM is None:
        pytest.skip("no Chromium on the PATH (Debian: apt-get install chromium)")
    with chromium() as browser:

        @cache
        def recorded(name):
            folder = tmp_path_factory.mktemp(name)
            build(name, folder / "site")
            return record(browser, folder / "site", folder / "server", seed=name)

        yield recorded


def requests_of(recording):
    return [json.loads(line) for line in recording.logs["json"]]


def test_the_plain_site_calls_its_api_and_loads_its_frame(recorded):
    kinds = {(r["request"], r["http_sec_fetch_dest"]) for r in requests_of(recorded("plain"))}
    assert ("GET /cart/count HTTP/1.1", "empty") in kinds
    assert ("GET /embed/newsletter/ HTTP/1.1", "iframe") in kinds


@pytest.mark.parametrize(
    ("site", "header"), [("quicklink", "http_sec_purpose"), ("turbo", "http_x_sec_purpose")]
)
def test_the_libraries_prefetch_pages_that_are_never_opened(site, header, recorded):
    recording = recorded(site)
    prefetched = {
        (request["remote_addr"], request["request"].split()[1])
        for request in requests_of(recording)
        if request[header] == "prefetch"
    }
    opened = {
        (address, href(page))
        for address, visit in zip(recording.addresses, recording.truth, strict=True)
        for _, page, _ in visit
    }
    assert len(prefetched - opened) >= len(recording.truth)


@pytest.mark.parametrize("log", LOGS)
def test_a_plain_site_gives_exactly_the_clicks_made(log, recorded, trodden):
    recording = recorded("plain")
    trodden.run_lines(recording.logs[log])
    made = [[page for _, page, _ in visit] for visit in recording.truth]
    assert sorted(trodden.sessions()) == sorted(made)


@pytest.mark.parametrize("log", LOGS)
@pytest.mark.parametrize("site", ["quicklink", "turbo"])
def test_a_prefetching_site_gives_nearly_the_clicks_made(site, log, recorded, trodden):
    recording = recorded(site)
    trodden.run_lines(recording.logs[log])
    result = score(recording.truth, trodden.export("sessions"))
    assert result.visits_lost == 0, result
    assert result.precision >= 0.95, result
    assert result.recall >= 0.90, result
