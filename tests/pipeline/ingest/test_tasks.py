"""The work is the same however it is cut into ranges and batches, and wherever it runs."""

import pickle
import random

import pytest

from miners._core.workers import Threads
from pipeline.ingest import reading
from pipeline.ingest.files.sizing import guess_size
from pipeline.ingest.ledger import recognition
from pipeline.ingest.ledger.rewriting import MAX_SMALL_FILES
from pipeline.ingest.scanner import batch
from tests.command import hit
from tests.pipeline.ingest.support import PACKERS, open_store, pages, traffic


class Retrying:
    """Sends everything through pickle, and runs each task twice."""

    count = 7

    def __init__(self):
        self.largest_result = 0

    def map(self, function, shared, tasks):
        for task in tasks:
            for _ in range(2):
                call, *arguments = pickle.loads(pickle.dumps((function, shared, task)))
                result = pickle.dumps(call(*arguments))
            self.largest_result = max(self.largest_result, len(result))
            yield pickle.loads(result)


def combined_log(rng):
    lines = [hit(n % 50, 40 * n, f"/{n % 700}") for n in range(3000)]
    for odd in ("\n", "broken\n", "x" * 150_000 + "\n", "\r\n", "broken\r"):
        lines.insert(rng.randrange(len(lines)), odd)
    return "".join(lines).rstrip()


def w3c_log(rng):
    lines, names = [], ["date", "time", "c-ip", "cs-uri-stem"]
    for n in range(3000):
        if n % 900 == 0:
            rng.shuffle(names)
            lines.append(f"#Fields: {' '.join(names)}\r\n")
        values = {"date": "2025-03-30", "time": f"10:{n // 60:02}:{n % 60:02}", "c-ip": f"c{n % 9}"}
        lines.append(" ".join(values.get(name, f"/{n}") for name in names) + "\r\n")
    return "".join(lines)


def facts(store):
    views = [(row["time"], row["page"], row["position"]) for row in store.rows()]
    ends = [
        (source["length"], source["lines"], source["header"]) for source in store.table("sources")
    ]
    return views, ends, store.counts(), store.table("rejects"), store.sessions()


@pytest.mark.parametrize("make_log", [combined_log, w3c_log])
def test_small_ranges_and_batches_run_twice_equal_one_pass(tmp_path, write, monkeypatch, make_log):
    log, workers = write("a.log", make_log(random.Random(1))), Retrying()
    with open_store(tmp_path / "whole") as whole, open_store(tmp_path / "cut") as cut:
        whole.read(log, workers=Threads(1))
        monkeypatch.setattr(reading, "MIN_RANGE_BYTES", 1)
        monkeypatch.setattr(batch, "MAX_ROWS", 256)
        cut.read(log, workers=workers)
        assert facts(cut) == facts(whole)
        assert whole.counts()["view"] == 3000
    assert workers.largest_result < 5000
    assert len(list(cut.folder.glob("views/*/*"))) <= 2 * MAX_SMALL_FILES


@pytest.fixture
def cut_archives(monkeypatch):
    """Cuts every archive into ranges, as if it held this many bytes. Gives the ranges read."""
    ranges, read_range = [], reading.read_range

    def noted(context, task):
        ranges.append(task)
        return read_range(context, task)

    def cut(size):
        monkeypatch.setattr(recognition, "guess_size", lambda path: size)
        monkeypatch.setattr(reading, "MIN_ARCHIVE_RANGE_BYTES", 1)
        monkeypatch.setattr(reading, "read_range", noted)
        return ranges

    return cut


@pytest.mark.parametrize("make_log", [combined_log, w3c_log])
@pytest.mark.parametrize(("packer", "error"), [("gzip", 0.3), ("gzip", 1), ("zstd", 3)])
def test_an_archive_in_ranges_equals_one_pass_whatever_size_is_guessed(
    tmp_path, write, cut_archives, make_log, packer, error
):
    text = make_log(random.Random(2)).encode()
    log = write("a.z", PACKERS[packer](text))
    with open_store(tmp_path / "whole") as whole, open_store(tmp_path / "cut") as cut:
        whole.read(log, workers=Threads(1))
        ranges = cut_archives(int(error * len(text)))
        cut.read(log, workers=Threads(5))
        assert len({task.start for task in ranges}) == 5
        assert facts(cut) == facts(whole)
        assert cut.read(write("a.log", text)).new_lines == 0


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_an_archive_may_end_on_either_side_of_a_cut(tmp_path, write, monkeypatch, ending):
    text = traffic(0, 4).rstrip() + ending
    log = write("a.gz", PACKERS["gzip"](text))
    for cut in range(len(text) - 3, len(text) + 3):
        monkeypatch.setattr(reading._RangeCutter, "starts", lambda self, plan, cut=cut: [0, cut])
        with open_store(tmp_path / str(cut)) as store:
            store.read(log)
            [source] = store.table("sources")
            assert (store.pages(), source["length"]) == (pages(0, 4), len(text))


def test_an_archive_in_ranges_goes_on_from_its_log_or_counts_for_nothing(
    store, write, cut_archives
):
    store.read(write("a.log", traffic(0, 20)))
    archive, ranges = PACKERS["gzip"](traffic(0, 9000)), cut_archives(len(traffic(0, 9000)))
    damaged = archive[:-8] + bytes(4) + archive[-4:]
    assert store.read(write("a.gz", damaged), write("a.log", traffic(0, 20))).failed
    assert (len(ranges), store.counts()) == (2, {"view": 20})
    store.read(write("a.gz", archive))
    assert store.pages() == pages(0, 9000)


@pytest.mark.parametrize("members", [1, 40])
@pytest.mark.parametrize("packer", ["gzip", "zstd"])
def test_the_size_of_a_large_archive_is_guessed(write, packer, members):
    rng = random.Random(0)
    lines = [b"x" * 150 + rng.randbytes(10).hex().encode() + b"\n" for _ in range(80_000)]
    parts = [b"".join(lines[first::members]) for first in range(members)]
    size, archive = sum(map(len, lines)), b"".join(map(PACKERS[packer], parts))
    assert guess_size(write("a.z", archive)) == pytest.approx(size, rel=0.15)
    assert guess_size(write("small.z", PACKERS[packer](lines[0]))) is None


def test_retried_tasks_recognise_copies_and_take_lines_back(store, write):
    for text in (traffic(0, 9)[:-1], traffic(0, 12), traffic(5, 15)):
        store.read(write("a.log", text), workers=Retrying())
    assert store.pages() == pages(0, 15)


def test_many_small_logs_make_few_files(store, write, logs):
    for n in range(40):
        write(f"{n}.log", traffic(n, n + 1))
        if n > 30:
            store.read(logs)
            assert len(store.table("view_files")) <= MAX_SMALL_FILES
    assert (store.pages(), store.counts()) == (pages(0, 40), {"view": 40})
