"""The command that repeats the papers' experiments, cut down to a few rows of each table."""

import sys
from pathlib import Path

from benchmarks import papers, papers_agm, papers_closed, papers_grew

RECORDED = Path(__file__).parents[2] / "docs/miners/papers.md"


def without_times(text):
    """The rows of the tables, as their cells that have no decimal point."""
    rows = (line.split("|") for line in text.splitlines() if line.startswith("|"))
    return {tuple(cell for cell in row if "." not in cell) for row in rows}


def test_it_prints_the_rows_that_the_manual_records(corpus, monkeypatch, capsys):
    monkeypatch.setattr(papers_agm, "SWEEPS", [(10, "graph_count", [2_500], {})])
    for module, table in (papers_agm, "TABLE_1"), (papers_grew, "VLSI"), (papers_grew, "LATTICE"):
        monkeypatch.setattr(module, table, dict([next(iter(getattr(module, table).items()))]))
    monkeypatch.setattr(papers_closed, "MINIMUMS", ["20%"])
    monkeypatch.setattr(sys, "argv", ["papers"])
    papers.main()
    printed = without_times(capsys.readouterr().out)
    assert len(printed) > 25
    assert printed <= without_times(RECORDED.read_text(encoding="utf-8"))
