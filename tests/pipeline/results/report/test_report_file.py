from html.parser import HTMLParser
from pathlib import Path

import pytest

from pipeline.results.report.components import render_component
from pipeline.store.dismissals import dismiss
from tests.command import hit
from tests.dashboard.stores import HOSTILE_PAGES, hostile_lines


class Report(HTMLParser):
    def __init__(self, trodden):
        super().__init__()
        self.tags, self.text = [], ""
        trodden("report", "--output", "report.html")
        self.feed(Path("report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.text += data


def test_the_report_is_self_contained_and_pages_stay_text(trodden):
    trodden.run_lines(hostile_lines())
    report = Report(trodden)
    for heading in ("Entry pages", "Links to add", "Top patterns"):
        assert heading in report.text
    assert HOSTILE_PAGES[0] in report.text
    assert HOSTILE_PAGES[-1] in report.text
    assert sum("data-figure" in attributes for _, attributes in report.tags) > 3
    assert [tag for tag, _ in report.tags].count("script") == 2
    for _, attributes in report.tags:
        assert "src" not in attributes
        assert attributes.get("class") != "owned"
        assert attributes.get("href", "#").startswith(("#", "data:"))


@pytest.mark.parametrize("macro", ["page", "notice", "heading"])
def test_control_characters_are_spelled_out(macro):
    assert r"a\x1b\u202e&lt;b&gt;" in render_component(macro, "a\x1b\u202e<b>")


def test_dismissed_links_are_left_out(trodden):
    trodden.run_lines(hostile_lines())
    for link in trodden.export("recommendations"):
        dismiss(Path("trodden-store"), link["source"], link["target"])
    assert "Every advised link is dismissed" in Report(trodden).text


@pytest.mark.parametrize(
    ("page", "reason"), [("/", "Too little data"), ("/logo.png", "No page view by a person")]
)
def test_an_empty_report_says_why(trodden, page, reason):
    trodden.run_lines([hit(1, 0, page)])
    assert reason in Report(trodden).text
