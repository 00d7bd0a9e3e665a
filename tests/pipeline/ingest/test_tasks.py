"""The work is the same however it is cut into ranges and batches, and wherever it runs."""

import pickle
import random
import threading
import time
from types import SimpleNamespace

import pytest

from miners._workers import Threads
from pipeline.ingest import batching, reading
from pipeline.ingest.files import chunks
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


@pytest.mark.parametrize("make_log", [combined_log, w3c_log])
@pytest.mark.parametrize("slow_step", ["keep_lines", "requests_of"])
def test_an_archive_read_in_lanes_equals_one_pass(
    tmp_path, write, monkeypatch, make_log, slow_step
):
    log = write("a.gz", PACKERS["gzip"](make_log(random.Random(2)).encode()))
    step, threads = getattr(batching, slow_step), set()

    def slowly(*arguments):
        threads.add(threading.current_thread())
        time.sleep(0.002)
        return step(*arguments)

    def in_this_thread(function, shared, tasks):
        return (function(shared, task) for task in tasks)

    with open_store(tmp_path / "whole") as whole, open_store(tmp_path / "lanes") as lanes:
        monkeypatch.setattr(chunks, "CHUNK_BYTES", 4096)
        whole.read(log, workers=Threads(1))
        monkeypatch.setattr(batch, "MAX_ROWS", 256)
        monkeypatch.setattr(batching, slow_step, slowly)
        lanes.read(log, workers=SimpleNamespace(count=2, map=in_this_thread))
        assert facts(lanes) == facts(whole)
        assert whole.counts()["view"] == 3000
    others = threads - {threading.current_thread()}
    assert others and not any(thread.is_alive() for thread in others)


@pytest.mark.parametrize("step", ["keep_lines", "requests_of"])
@pytest.mark.parametrize("lines", [5, 3000])
def test_a_failure_in_a_lane_fails_the_run(store, write, monkeypatch, step, lines):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(batch, "MAX_ROWS", 256)
    monkeypatch.setattr(batching, step, fail)
    with pytest.raises(MemoryError):
        store.read(write("a.gz", PACKERS["gzip"](traffic(0, lines))), workers=Threads(2))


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
