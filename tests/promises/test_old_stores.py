"""Stores written by earlier releases open whole. Never rewrite an archive here: add one.

Each archive holds a store made from a simulated site, the logs that it has read (`read.log.gz`),
the next night's (`next.log.gz`), and what that release exported from it (`exports/`).
"""

import gzip
import json
import re
import zipfile
from pathlib import Path

import pytest

from pipeline.ingest.ledger.rewriting import MAX_SMALL_FILES
from pipeline.store.layout import FORMAT_VERSION
from pipeline.store.reading import read_store

RELEASED_FORMATS = [1]


@pytest.fixture(params=RELEASED_FORMATS)
def old_store(trodden, request):
    with zipfile.ZipFile(Path(__file__).with_name(f"store-{request.param}.zip")) as archive:
        archive.extractall()


def test_only_the_newest_format_may_be_unreleased():
    assert set(range(1, FORMAT_VERSION)) <= set(RELEASED_FORMATS)


def test_everything_that_it_exported_is_still_there(trodden, old_store):
    exports = sorted(Path("exports").iterdir())
    assert len(exports) >= 10
    for file in exports:
        then = [json.loads(row) for row in file.read_text().splitlines()]
        now = trodden.export(file.stem)
        assert then, file.stem
        assert [{key: row[key] for key in then[0]} for row in now] == then, file.stem
    trodden("report")


def test_it_goes_on_as_one_clean_run_would(trodden, old_store):
    dismissed = json.loads(Path("trodden-store/dismissed.json").read_text())[0]
    trodden("run", "read.log.gz", "next.log.gz")
    trodden("run", "read.log.gz", "next.log.gz", "--store", "clean")
    assert trodden.export("sessions") == trodden.export("sessions", "--store", "clean")
    assert trodden.summary()["lines"] == trodden.summary("--store", "clean")["lines"]
    statuses = {
        (row["source"], row["target"]): row["status"] for row in trodden.export("link-history")
    }
    assert statuses[dismissed["source"], dismissed["target"]] == "dismissed"
    assert "standing" in statuses.values()


def test_reading_leaves_it_as_it_is_and_the_next_run_migrates_it(trodden, old_store):
    database = Path("trodden-store/trodden.duckdb")
    before = database.read_bytes()
    assert {row["doubt"] for row in trodden.export("sessions")} == {None}
    assert database.read_bytes() == before
    sessions = trodden.export("sessions")
    trodden("run")
    assert trodden.export("sessions") == sessions
    with read_store(database.parent) as store:
        assert store.db.execute("FROM store_info").fetchall() == [(FORMAT_VERSION,)]
        assert store.db.execute("SELECT kind FROM store.site_kinds").fetchall() == [("plain",)]


def test_its_view_files_merge_with_new_ones(trodden, old_store):
    lines = gzip.decompress(Path("read.log.gz").read_bytes()).decode().splitlines(keepends=True)
    views = trodden.summary()["page_views"]
    for number in range(MAX_SMALL_FILES + 1):
        late = re.sub(r"^\S+", f"192.0.2.{200 + number}", next(x for x in lines if ".css" not in x))
        trodden.run_lines([re.sub(r"GET \S+", f"GET /late/{number}", late)], name=f"{number}.log")
    assert len(list(Path("trodden-store/views/2025-03-10").iterdir())) <= MAX_SMALL_FILES
    assert trodden.summary()["page_views"] == views + MAX_SMALL_FILES + 1
