from pathlib import Path

from tests.command import hit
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
