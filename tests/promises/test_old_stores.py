"""Stores written by earlier releases open whole. Never rewrite an archive here: add one.

Each archive holds a store made from a simulated site, the logs that it has read (`read.log.gz`),
the next night's (`next.log.gz`), and what that release exported from it (`exports/`).
"""

import json
import zipfile
from pathlib import Path

import pytest

from pipeline.store.layout import FORMAT_VERSION

VERSIONS = range(1, FORMAT_VERSION + 1)


@pytest.fixture(params=VERSIONS)
def old_store(trodden, request):
    with zipfile.ZipFile(Path(__file__).with_name(f"store-{request.param}.zip")) as archive:
        archive.extractall()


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
