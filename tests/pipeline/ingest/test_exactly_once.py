import os
import random

import pytest

from pipeline.ingest.files import unpacking
from tests.command import hit
from tests.pipeline.ingest.support import PACKERS, open_store, pages, traffic

gzipped = PACKERS["gzip"]


def test_reruns_and_growth_add_only_what_is_new(store, write):
    new_lines = [store.read(write("a.log", traffic(0, end))).new_lines for end in (5, 5, 9)]
    assert new_lines == [5, 0, 4]
    assert store.pages() == pages(0, 9)
    [source] = store.table("sources")
    assert (source["last_time"] - source["first_time"]).seconds == 8


@pytest.mark.parametrize("packer", PACKERS)
def test_a_log_grows_and_is_renamed_and_compressed(store, write, logs, packer):
    store.read(write("a.log", traffic(0, 5)))
    write("a.log.1.z", PACKERS[packer](traffic(0, 8)))
    write("a.log", traffic(8, 12))
    assert store.read(logs).new_lines == 7
    assert (store.pages(), store.warnings) == (pages(0, 12), [])


def test_a_known_archive_is_not_unpacked_again(store, write, monkeypatch):
    store.read(write("a.log", traffic(0, 5)))
    store.read(write("a.log.1.gz", gzipped(traffic(0, 5))))
    monkeypatch.delattr(unpacking, "text_blocks")
    assert store.read(write("renamed", gzipped(traffic(0, 5)))).new_lines == 0


@pytest.mark.parametrize("padding", [0, 700, 5_000_000])
def test_copytruncate(store, write, logs, padding):
    store.read(write("a.log", traffic(0, 5)))
    write("a.log.1", traffic(0, 6))
    write("a.log", bytes(padding) + traffic(6, 20))
    store.read(logs)
    store.read(write("a.log", bytes(padding) + traffic(6, 22)))
    assert store.counts() == {"view": 22}


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        traffic(0, 1) + hit(1, 1, "/1", agent="Googlebot/2.1").encode(),
        b"ip,time,url\r\na,1743296370,/docs\r\nb,1743296371,/pricing\r\n",
    ],
    ids=["combined", "csv"],
)
def test_a_log_read_as_it_is_written_equals_one_clean_run(tmp_path, write, text, is_old):
    def facts(store):
        return store.counts(), [(row["time"], row["page"], row["bot"]) for row in store.rows()]

    with open_store(tmp_path / "clean") as clean, open_store(tmp_path / "cut") as cut:
        clean.read(write("a.log", text))
        other = write("other.log", hit(1, 0, "/", method="HEAD"))
        clean.read(other)
        for end in [*range(30, len(text), 3 if len(text) < 99 else 11), len(text) - 1, len(text)]:
            log = write("a.log", text[:end])
            if is_old:
                os.utime(log, (0, end))
            cut.read(log, other)
        assert facts(cut) == facts(clean)
        assert cut.table("rejects") == []


def test_a_half_written_line_is_left_for_the_next_run(store, write):
    whole = traffic(0, 3)
    for cut in (5, whole[::-1].index(b" 215") + 1):
        store.read(write("a.log", whole[:-cut]))
        assert store.counts() == {"view": 2}


def test_a_last_line_without_a_newline_counts_once(store, write):
    assert store.read(write("a.log", traffic(0, 3)[:-1])).new_lines == 3
    assert store.read(write("a.gz", gzipped(traffic(0, 3)[:-1]))).new_lines == 0
    assert store.read(write("a.log", traffic(0, 5))).new_lines == 2
    assert store.pages() == pages(0, 5)


def test_equal_lines_are_all_counted(store, write):
    reload = hit(1, 10, "/reload").encode()
    store.read(write("a.log", traffic(0, 3) + reload * 2))
    store.read(write("a.log", traffic(0, 3) + reload * 4))
    store.read(write("b.log", reload * 2 + traffic(11, 13)))
    assert (store.pages().count("/reload"), store.warnings) == (6, [])


@pytest.mark.parametrize("checks", [1, 9000])
def test_servers_whose_logs_start_alike_are_both_read(store, write, logs, checks):
    start = "".join(hit(9, n, "/health") for n in range(checks)).encode()
    write("web1.log", start + traffic(9000, 9009))
    write("web2.log", start + traffic(9009, 9012))
    store.read(logs)
    assert (store.counts(), store.warnings) == ({"view": 2 * checks + 12}, [])
    assert store.read(logs).new_lines == 0


def test_a_log_that_starts_alike_but_ends_later_is_no_old_copy(store, write):
    store.read(write("web1.log", traffic(0, 9)))
    assert (
        store.read(write("web2.log", traffic(0, 1) + hit(7, 60, "/a.png").encode())).new_lines == 2
    )


def test_older_files_may_come_late_and_equal_times_keep_their_order(store, write):
    lines = [hit(1, second, f"/{n}") for n, second in enumerate([0, 5, 5, 5, 5, 9])]
    store.read(write("a.log", "".join(lines[4:])))
    store.read(write("a.log.1", lines[3]), write("a.log.2", lines[2]))
    store.read(write("a.log.3", "".join(lines[:2])))
    assert store.pages() == pages(0, 6)


def test_rotated_logs_of_one_second_keep_their_order_though_two_start_alike(store, write, logs):
    routes = {"a.log.2": ["/", "/1"], "a.log.1": ["/", "/2"], "a.log": ["/3", "/4"]}
    for name, route in routes.items():
        write(name, "".join(hit(1, 0, page) for page in route).encode())
    store.read(logs)
    assert store.pages() == ["/", "/1", "/", "/2", "/3", "/4"]


@pytest.mark.parametrize("nightly", [False, True], ids=["in one run", "one after the other"])
@pytest.mark.parametrize("seed", range(3))
def test_logs_of_one_second_with_the_same_requests_are_all_read(store, write, logs, seed, nightly):
    rng, expected = random.Random(seed), []
    for length in range(9, 4, -1):
        route = ["/", f"/{length % 3}", *rng.choices(["/", "/0", "/1", "/2"], k=length - 1), "/"]
        write(f"a.log.{length}", "".join(hit(1, 0, page) for page in route))
        expected += route
        if nightly:
            store.read(logs)
    store.read(logs)
    assert store.pages() == expected


@pytest.mark.parametrize("kept", [1, 3, 4])
def test_an_old_copy_of_one_second_is_recognised(store, write, kept):
    lines = [hit(1, 0, page) for page in ("/a.css", "/", "/a", "/", "/b")]
    store.read(write("a.log", "".join(lines)))
    assert store.read(write("copy.log", "".join(lines[:kept]))).new_lines == 0


def test_the_field_list_is_remembered(store, write):
    text = "#Fields: date time c-ip cs-uri-stem\n2025-03-30 00:00:00 a /0\n"
    text += "#Fields: cs-uri-stem c-ip date time\n/1 a 2025-03-30 00:00:01\n"
    store.read(write("a.log", text))
    store.read(write("a.log", text + "/2 a 2025-03-30 00:00:02\nbroken\n"))
    assert store.pages() == pages(0, 3)
    assert [reject["line"] for reject in store.table("rejects")] == [6]


@pytest.mark.parametrize(
    ("parts", "new"),
    [
        ([(0, 10), (10, 20)], 0),
        ([(10, 20), (0, 10)], 0),
        ([(0, 10), (20, 25), (10, 20), (25, 27)], 7),
        ([(20, 25), (0, 10)], 5),
        ([(0, 1)], 0),
        ([(0, 7)], 0),
        ([(3, 7)], 0),
        ([(14, 24)], 4),
        ([(5, 22)], 2),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzipped], ids=["plain", "gzip"])
def test_joined_and_trimmed_files_are_recognised(store, write, parts, new, pack):
    store.read(write("a.log", traffic(0, 10)), write("b.log", traffic(10, 20)))
    text = b"".join(traffic(*part) for part in parts)
    assert store.read(write("c.log", pack(text))).new_lines == new
    assert (store.pages(), store.warnings) == (pages(0, 20 + new), [])
    assert store.read(write("c.log", pack(text))).new_lines == 0


def test_a_joined_file_and_its_parts_in_one_run(store, write, logs):
    write("all.log", traffic(0, 20))
    write("a.log", traffic(0, 10))
    write("b.log", traffic(10, 20))
    write("tail.log", traffic(15, 20))
    store.read(logs)
    assert (store.pages(), store.warnings) == (pages(0, 20), [])


def test_a_trimmed_log_and_a_joined_one_go_on_growing(store, write):
    store.read(write("a.log", traffic(0, 10)), write("b.log", traffic(50, 60)))
    store.read(write("joined.log", traffic(0, 10) + traffic(50, 60)))
    store.read(write("a.log", traffic(0, 12)))
    for end in (12, 14, 16):
        store.read(write("a.log", traffic(8, end)))
    assert store.pages() == pages(0, 16) + pages(50, 60)


@pytest.mark.parametrize(
    ("text", "new"),
    [
        (traffic(0, 10).replace(b"\n", b"\r\n"), 10),
        (b"".join(traffic(n, n + 1) + traffic(n + 20, n + 21) for n in range(10)), 20),
        (traffic(0, 10) * 2, 10),
        (traffic(0, 6) + traffic(20, 25), 11),
        (traffic(9, 10), 1),
    ],
    ids=["converted", "merged", "repeated", "cut and continued", "last line"],
)
def test_a_doubtful_overlap_is_counted_with_a_warning(store, write, text, new):
    store.read(write("a.log", traffic(0, 10)))
    assert store.read(write("b.log", text)).new_lines == new
    assert store.warnings == ["overlapping-logs"]


def random_log(rng):
    lines, second = [], 43_000
    while len(lines) < 70:
        second += rng.choice([0, 0, 1, 1, 2, 290, 301])
        page = rng.choice(["/", "/a", "/b", "/c", "/style.css"])
        line = hit(rng.randrange(3), second, page, status=rng.choice([200] * 9 + [404]))
        lines += [line.encode()] * rng.choice([1, 1, 1, 2]) + [b"noise\n"] * (rng.random() < 0.05)
    return lines


def rotate(logs, rng):
    for number in range(len(list(logs.iterdir())) - 1, 0, -1):
        (logs / f"a.log.{number}").rename(logs / f"a.log.{number + 1}")
    live = (logs / "a.log").read_bytes()
    (logs / "a.log.1").write_bytes(rng.choice([bytes, *PACKERS.values()])(live))
    (logs / "a.log").write_bytes(bytes(len(live)) if rng.random() < 0.3 else b"")
    if (older := logs / "a.log.2").exists() and older.read_bytes().endswith(b"\n"):
        older.write_bytes(gzipped(older.read_bytes()))


@pytest.mark.parametrize("seed", range(6))
def test_any_cutting_rotating_and_compressing_equals_one_clean_run(tmp_path, logs, seed):
    rng = random.Random(seed)
    lines = [hit(1, 42_990, "/first").encode(), *random_log(rng)]
    (tmp_path / "whole.log").write_bytes(b"".join(lines))
    with open_store(tmp_path / "clean") as clean, open_store(tmp_path / "nightly") as nightly:
        clean.read(tmp_path / "whole.log")
        since_rotation = 0
        for number, line in enumerate(lines):
            cut = rng.choice([0, rng.randrange(len(line)), len(line) - 1])
            with (logs / "a.log").open("ab", buffering=0) as live:
                live.write(line[:cut])
                if number and rng.random() < 0.15:
                    nightly.read(logs)
                live.write(line[cut:])
            since_rotation += 1
            if since_rotation > 3 and rng.random() < 0.12:
                rotate(logs, rng)
                since_rotation = 0
        nightly.read(logs)
        assert nightly.sessions() == clean.sessions()
        assert nightly.counts() == clean.counts()


@pytest.mark.parametrize("alike", [1, 150])
@pytest.mark.parametrize("grows", [False, True])
def test_a_log_of_one_second_that_differs_only_in_assets_is_no_copy(store, write, alike, grows):
    start = hit(1, 0, "/") * alike
    longer = start + "".join(hit(1, 0, path) for path in ("/a.css", "/b.css", "/c.css", "/x"))
    if grows:
        store.read(write("a.log", start))
    store.read(write("a.log", longer))
    other = start + hit(1, 0, "/a.css") + hit(1, 0, "/z.css")
    assert store.read(write("b.log", other)).new_lines == alike + 2
    assert store.read(write("copy.log", start + hit(1, 0, "/a.css"))).new_lines == 0
