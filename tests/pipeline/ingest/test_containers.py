"""zip and tar archives, JSON arrays and Parquet."""

import io
import json
import random
import tarfile
import tempfile
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.ingest import limits
from pipeline.ingest.files.json_arrays import one_object_a_line
from pipeline.runtime.errors import TroddenError
from tests.pipeline.ingest.support import PACKERS, pages, traffic


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


BUNDLERS = {
    "zip": zipped,
    "tar": tarred,
    "tar.gz": lambda files: PACKERS["gzip"](tarred(files)),
    "tar.zst": lambda files: PACKERS["zstd"](tarred(files)),
    "zip in tar": lambda files: tarred({"inner.zip": zipped(files)}),
}


def records(start, stop):
    return [
        {"ip": "203.0.113.7", "time": 1743296370 + n, "url": f"/{n}", "tags": [{"a": '} "]\\'}]}
        for n in range(start, stop)
    ]


@pytest.mark.parametrize("kind", BUNDLERS)
def test_logs_in_archives_count_exactly_once(store, write, logs, kind):
    own = {"logs/a.log.1.gz": PACKERS["gzip"](traffic(0, 3)), "logs/a.log": traffic(3, 6)}
    others = {"logs/.hidden": traffic(90, 91), "logs/logo.png": b"\x89PNG", "README": b"Hello\n"}
    write("live.log", traffic(3, 5))
    write("monday", BUNDLERS[kind](own | others))
    assert not store.read(logs).failed
    assert (store.pages(), store.warnings) == (pages(0, 6), ["unrecognised-log"])
    write("tuesday", BUNDLERS[kind]({"a.log.1": traffic(3, 8), "a.log": traffic(8, 9)}))
    assert store.read(logs).new_lines == 3
    assert (store.pages(), store.warnings) == (pages(0, 9), [])


def test_an_archive_is_unpacked_again_only_under_other_settings(store, write, monkeypatch):
    archive = write("a.zip", zipped({"a.log": traffic(0, 3), "own.log": b"1743296370|a|/docs\n"}))
    store.read(archive)
    with monkeypatch.context() as patch:
        patch.delattr(zipfile, "ZipFile")
        assert store.read(archive).new_lines == 0
    assert store.read(archive, log_format="$msec|$remote_addr|$uri").new_lines == 1


def test_checking_and_rereading_an_archive(trodden):
    Path("a.zip").write_bytes(zipped({"a.log": traffic(0, 3).replace(b"/1 ", b"/1?v=2 ")}))
    assert "a.zip/a.log\n  Format   combined" in trodden("check", "a.zip").out
    trodden("ingest", "a.zip")
    trodden("reread", "a.zip", "--keep-query", "v")
    stored = [pq.read_table(file) for file in Path("trodden-store/views").rglob("*.parquet")]
    assert [row["page"] for table in stored for row in table.to_pylist()] == ["/0", "/1?v=2", "/2"]


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_names_in_an_archive_are_no_paths(store, write, tmp_path, monkeypatch, kind):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    store.read(write("a", BUNDLERS[kind]({"../../out\x1b.log": traffic(0, 2)})))
    assert store.table("sources")[0]["name"].endswith("a/../../out\\x1b.log")
    assert not list(temporary.iterdir()) and not list(tmp_path.rglob("out*"))


def with_wrong_checksum(archive):
    return archive[:-6] + bytes([archive[-6] ^ 1]) + archive[-5:]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.log": traffic(0, 9)})[:-30], "damaged or unfinished"),
        (tarred({"a.log": traffic(0, 9)})[:1000], "damaged or unfinished"),
        (with_wrong_checksum(BUNDLERS["tar.gz"]({"a.log": traffic(0, 9000)})), "damaged"),
        (zipped({"[Content_Types].xml": b"<a/>"}), "Save it as CSV"),
        (zipped({}), "holds no file that could be a log"),
        (zipped({"notes": b"Hello\n"}), "holds no access log"),
        (zipped({"3": zipped({"2": zipped({"1": zipped({"a": traffic(0, 1)})})})}), "too deep"),
        (b"PAR1" + bytes(99), "damaged or unfinished Parquet"),
    ],
    ids=range(8),
)
def test_an_unusable_container_is_an_error(store, write, content, message):
    with pytest.raises(TroddenError, match=message):
        store.read(write("a", content))
    assert store.table("sources") == []


def test_an_archive_that_unpacks_to_too_much_is_refused(store, write, monkeypatch):
    monkeypatch.setattr(limits, "ALLOWED_BUNDLE_BYTES", 1 << 20)
    with pytest.raises(TroddenError, match="more than 200 times its size"):
        store.read(write("a.zip", zipped({"a.log": traffic(0, 3), "b.log": bytes(3 << 20)})))
    assert store.table("sources") == []


SPELLINGS = {
    "array": json.dumps,
    "pretty array": lambda items: json.dumps(items, indent=2).replace("\n", "\r\n"),
    "commented": lambda items: "# Exported on Monday\n" + json.dumps(items, indent=2),
    "pretty objects": lambda items: "\n".join(json.dumps(item, indent=1) for item in items),
    "envelope": lambda items: json.dumps({"meta": {"n": 1}, "records": items}, indent=1),
    "envelopes": lambda items: "".join(f"{json.dumps({'Records': [item]})}\n" for item in items),
}


@pytest.mark.parametrize("pack", [PACKERS["gzip"], lambda data: data.decode().encode("utf-16")])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_json_that_has_no_line_for_each_request_may_grow(store, write, spelling, pack):
    store.read(write("a.json", SPELLINGS[spelling](records(0, 3))))
    store.read(write("a.json", pack(SPELLINGS[spelling](records(0, 5)).encode())))
    assert (store.pages(), store.counts()) == (pages(0, 5), {"view": 5})


def test_an_array_that_is_still_being_written(store, write):
    text = json.dumps(records(0, 5), indent=2)
    store.read(write("a.json", text[: text.index("/3")]))
    assert store.pages() == pages(0, 3)
    store.read(write("a.json", text + "\nbroken\n"))
    assert (store.pages(), store.counts()["rejected"]) == (pages(0, 5), 1)


def test_rewriting_an_array_equals_parsing_it():
    rng = random.Random(0)

    def value(depth):
        text = "".join(rng.choices('{}[]",:\\ \né', k=rng.randint(0, 5)))
        nested = [[value(depth - 1)], {text: value(depth - 1)}] if depth else []
        return rng.choice([text, 1.5, None, *nested])

    for _ in range(200):
        items = [{"a": value(3), "b": value(3)} for _ in range(rng.randint(0, 4))]
        text, size = json.dumps(items, indent=rng.choice([None, 2])).encode(), rng.randint(1, 40)
        blocks = (text[at : at + size] for at in range(0, len(text), size))
        assert list(map(json.loads, b"".join(one_object_a_line(blocks, 0)).splitlines())) == items


def parquet_of(table):
    packed = io.BytesIO()
    pq.write_table(table, packed, row_group_size=3000)
    return packed.getvalue()


def test_cloudfronts_parquet(store, write):
    count = 5000
    columns = {
        "date": ["2025-03-30"] * count,
        "time": [f"{n // 3600:02}:{n // 60 % 60:02}:{n % 60:02}" for n in range(count)],
        "x_edge_location": ["FRA2"] * count,
        "c_ip": ["203.0.113.7"] * count,
        "cs_method": ["GET"] * count,
        "cs_uri_stem": [f"/a%2520{n}" for n in range(count)],
        "sc_status": ["200"] * (count - 1) + ["404"],
        "cs_User_Agent": ["Mozilla/5.0%20(X11)"] * count,
    }
    file = write("a.parquet", parquet_of(pa.table(columns)))
    store.read(file)
    assert store.pages() == [f"/a {n}" for n in range(count - 1)]
    assert store.read(write("again.zip", zipped({"b.parquet": file.read_bytes()}))).new_lines == 0


def test_parquet_with_typed_and_nested_columns(store, write):
    row = {
        "at": datetime(2025, 3, 30, 0, 59, 30, tzinfo=UTC),
        "http": {"peer": "203.0.113.7", "asked": b"/docs", "answer": 200, "note": 'a\n"b",'},
        "tags": ["x"],
    }
    store.read(write("a", parquet_of(pa.Table.from_pylist([row]))), log_timezone="Asia/Tokyo")
    assert [(str(r["time"]), r["page"]) for r in store.rows()] == [("2025-03-30 00:59:30", "/docs")]
    assert store.counts() == {"view": 1}
