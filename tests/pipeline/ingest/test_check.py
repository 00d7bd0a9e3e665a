import re
from pathlib import Path

import pytest

from tests.command import hit
from tests.pipeline.ingest.inference.shapes import SHAPES, log_of
from tests.pipeline.ingest.support import PACKERS, traffic


def test_check_shows_how_lines_are_read_and_stores_nothing(trodden):
    odd = hit(1, 0, "/a.png") + hit(1, 0, "/", agent="curl/8 \x1b[2J")
    Path("a.gz").write_bytes(PACKERS["gzip"](odd.encode() + traffic(0, 9) + b"broken\n"))
    shown = trodden("check", "a.gz").out
    for expected in (
        "Format   combined",
        "Text     gzip",
        "Line 1: filtered (asset)",
        "Line 2: filtered (bot: curl)",
        "Line 3: page view\n    time     2025-03-03 12:00:00 UTC\n    client   10.0.0.0",
        "Line 12: rejected (not in a known log format)",
    ):
        assert expected in shown
    assert "\x1b" not in shown
    assert [path.name for path in Path().iterdir()] == ["a.gz"]


def test_check_fails_until_the_format_is_given(trodden):
    Path("a.log").write_text("1743296370|a|/docs\n")
    assert "set log_format" in trodden("check", "a.log", code=1).out
    assert "page     /docs" in trodden("check", "a.log", "--log-format", "%{sec}t|%h|%U").out


@pytest.mark.parametrize("name", ["Caddy's console", "German headings"])
def test_check_shows_an_inferred_format_as_settings_that_give_the_same(trodden, name):
    Path("a.log").write_text(log_of(SHAPES[name])[0], encoding="utf-8")
    inferred = trodden("check", "a.log").out
    settings = re.findall(r"^(?:log_format|json_keys) = .*\n", inferred, re.MULTILINE)
    Path("trodden.toml").write_text("".join(settings), encoding="utf-8")
    pasted = trodden("check", "a.log").out
    assert settings and "was inferred" not in pasted
    assert pasted.partition("Line ")[2] == inferred.partition("Line ")[2] != ""
