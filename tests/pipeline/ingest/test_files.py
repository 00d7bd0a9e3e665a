import io
import os
import sys
import threading
import tracemalloc

import pytest

from miners._core.workers import Threads
from pipeline.ingest.limits import MAX_LINE_BYTES
from pipeline.ingest.ranges import read_range
from pipeline.runtime.errors import TroddenError
from tests.command import hit
from tests.pipeline.ingest.support import PACKERS, pages, traffic

ERROR_LOG = '2025/03/30 00:59:30 [error] 7#7: *1 open() "/x" failed, client: 203.0.113.7\n'


@pytest.mark.parametrize("packer", PACKERS)
def test_archives_of_several_members_are_read_by_content(store, write, packer):
    store.read(write("a.txt", PACKERS[packer](traffic(0, 3)) + PACKERS[packer](traffic(3, 6))))
    assert store.pages() == pages(0, 6)


@pytest.mark.parametrize("packer", PACKERS)
def test_a_cut_archive_is_left_for_the_next_run(store, write, logs, packer):
    whole = PACKERS[packer](traffic(0, 9000))
    write("a.log.1.z", whole[:-3])
    write("a.log", traffic(9000, 9003))
    assert (store.read(logs).failed, store.warnings) == (True, ["damaged-log"])
    assert store.counts() == {"view": 3}
    write("a.log.1.z", whole)
    assert not store.read(logs).failed
    assert store.counts() == {"view": 9003}


def test_a_wrong_checksum_is_noticed(store, write):
    archive = bytearray(PACKERS["gzip"](traffic(0, 5)))
    archive[-6] ^= 1
    with pytest.raises(TroddenError, match=r"a\.gz is a damaged"):
        store.read(write("a.gz", bytes(archive)))


def test_an_archive_that_is_garbled_inside_is_noticed(store, write):
    archive = PACKERS["gzip"](traffic(0, 5))
    with pytest.raises(TroddenError, match=r"a\.gz is a damaged"):
        store.read(write("a.gz", archive[:10] + b"\xff" * 8 + archive[18:]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_while_the_log_grows(store, write, encoding, line_end):
    text = (traffic(0, 4).decode() + "broken\n" + hit(1, 4, "/é")).replace("\n", line_end)
    data = text.encode(encoding)
    store.read(write("a.log", data[: len(data) // 2 | 1]))
    store.read(write("a.log", data))
    assert store.pages() == [*pages(0, 4), "/é"]
    assert [reject["line"] for reject in store.table("rejects")] == [5]


def test_folders_and_globs(store, write, logs):
    (logs / "old").mkdir()
    write("old/a.log", traffic(0, 2))
    write("[b].log", traffic(2, 4))
    write("c.log", traffic(4, 6))
    assert store.read(logs / "[b].log").new_lines == 2
    assert store.read(logs / "*.log", logs / "c.log").new_lines == 2
    assert store.read(logs.parent).new_lines == 2  # which holds the store too
    assert not store.warnings


def test_standard_input_is_known_by_its_content_too(store, write, monkeypatch):
    store.read(write("a.log", traffic(0, 3)))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PACKERS["xz"](traffic(0, 5)))))
    assert store.read("-").new_lines == 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_named_pipe(store, logs):
    os.mkfifo(logs / "pipe")
    threading.Thread(target=(logs / "pipe").write_bytes, args=[traffic(0, 3)], daemon=True).start()
    assert store.read(logs / "pipe").new_lines == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (b"ip,time,url\n", "is empty"),
        (PACKERS["gzip"](b""), "is empty"),
        (ERROR_LOG, "not an access log"),
        ("hello", "not in a recognised format"),
        (bytes(range(256)) * 9, "not an access log"),
        (b"7z\xbc\xaf\x27\x1c", "7z or rar archive"),
        ("ip,time,url\na,03/04/2025 10:00,/\na,13/04/2025 10:00,/\n", "Set date_order"),
    ],
    ids=range(9),
)
def test_input_with_nothing_usable_is_an_error(store, write, content, message):
    with pytest.raises(TroddenError, match=message):
        store.read(write("a.log", content))
    assert store.table("sources") == store.table("line_counts") == []


@pytest.mark.parametrize(
    ("name", "message"), [("a.log", "no such file"), ("*.log", "No file matches"), ("", "no files")]
)
def test_a_missing_file_is_an_error(store, logs, name, message):
    with pytest.raises(TroddenError, match=message):
        store.read(logs / name)


def test_other_files_beside_a_log(store, write, logs):
    log, empty = write("a.log.1", traffic(0, 3)), write("a.log", "")
    stray = write("error.log", ERROR_LOG)
    assert (store.read(log, empty).failed, store.warnings) == (False, [])
    assert store.reporter.notes == [f"{empty} is empty."]
    assert (store.read(logs).failed, store.warnings) == (False, ["unrecognised-log"])
    assert (store.read(log, stray).failed, store.warnings) == (True, ["unrecognised-log"])


def test_an_unrecognised_log_is_read_once_its_format_is_given(store, write):
    log = write("own.log", "1743296370|a|/docs\n")
    store.read(log, write("a.log", traffic(0, 1)))
    assert store.read(log, log_format="$msec|$remote_addr|$uri").new_lines == 1


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda log: log.write_bytes(b""), "changed-log"),
        (lambda log: log.write_bytes(traffic(20, 40)), "changed-log"),
        (lambda log: log.unlink(), "unreadable-log"),
    ],
)
def test_a_log_rotated_during_the_run_is_left_for_the_next(store, write, logs, change, warning):
    class Rotating(Threads):
        def map(self, function, shared, tasks):
            if function is read_range:
                change(logs / "a.log")
            return super().map(function, shared, tasks)

    write("a.log", traffic(3, 9))
    write("b.log", traffic(0, 3))
    assert (store.read(logs, workers=Rotating()).failed, store.warnings) == (True, [warning])
    store.read(write("a.log.1", traffic(3, 9)))
    assert store.pages() == pages(0, 9)


@pytest.mark.parametrize("pack", [bytes, PACKERS["zstd"]], ids=["plain", "zstd"])
def test_a_huge_line_is_refused_in_bounded_memory(store, write, pack):
    huge, longest = (hit(1, 1, "/1", agent="x" * n) for n in (60_000_000, MAX_LINE_BYTES - 100))
    parts = [traffic(0, 1), huge.encode(), longest.encode(), bytes(5_000_000), traffic(2, 3)]
    log = write("a.log", pack(b"".join(parts)))
    store.read(write("warm.log", traffic(3, 4)))
    tracemalloc.start()
    store.read(log, workers=Threads(1))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert store.pages() == pages(0, 4)
    [reject] = store.table("rejects")
    assert (reject["line"], reject["reason"]) == (2, "longer than 1,048,576 bytes")
    assert peak < 100_000_000  # Most of it is the batch, which is reserved but not touched.
