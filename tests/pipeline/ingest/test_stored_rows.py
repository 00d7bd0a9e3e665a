import pyarrow.parquet as pq
import pytest

from pipeline.ingest.limits import MAX_LISTED_REJECTS
from pipeline.store import columns
from tests.command import DAY, hit
from tests.pipeline.ingest.samples import WHEN
from tests.pipeline.ingest.support import open_store, traffic


def test_each_file_holds_one_utc_day_in_the_stores_columns(store, write):
    midnight = DAY // 2
    store.read(write("a.log", "".join(hit(1, n, "/") for n in (midnight, midnight - 1, midnight))))
    files = store.table("view_files")
    assert [(str(file["day"]), file["views"]) for file in files] == [
        ("2025-03-03", 1),
        ("2025-03-04", 2),
    ]
    for file in files:
        assert pq.read_schema(store.folder / file["path"]).equals(columns.VIEWS)


def test_one_asset_row_for_each_visitor_agent_and_day(store, write):
    askers = [(1, 0, "a b"), (2, 0, "a b"), (1, 0, "c d"), (1, DAY, "a b")]
    lines = [
        hit(who, when, f"/{n}.png", agent=agent) for n in range(9) for who, when, agent in askers
    ]
    store.read(write("a.log", "".join(lines)))
    assert (len(store.rows("asset")), store.counts()) == (4, {"asset": 36})


def test_kept_parameters_apply_to_pages_and_referrers(store, write):
    line = hit(1, 0, "/?p=2&token=x", referrer="https://Example.org/index.php?token=y&p=1")
    store.read(write("a.log", line), keep_query=("p",))
    [row] = store.rows()
    assert (row["page"], row["referrer_host"], row["referrer"]) == ("/?p=2", "example.org", "/?p=1")


def test_no_client_address_is_anywhere_in_the_store(tmp_path, write):
    clients = ["203.0.113.77", "2001:db8::77", "dialup77.example.net"]
    lines = []
    for client in clients:
        host = f"[{client}]" if ":" in client else client
        page = "/" if "dialup" in client else f"/whois/{client}?ip={client}"
        good = f'{host} {client} - - {WHEN} "GET {page} HTTP/1.1" 200 1 "http://{host}{page}"'
        lines += [f'{good} "Spider {client} spider.com"', f"{client} broken", good[:-9]]
    lines.append(hit(1, 0, "/release/1.2.3.4"))
    with open_store(tmp_path / "store") as store:
        store.read(write("a.log", "\n".join(lines)), keep_query=("ip",))
        assert store.counts() == {"view": 4, "rejected": 6}
        assert "/release/1.2.3.4" in store.pages()
        tables = [name for (name,) in store.db.execute("SHOW TABLES").fetchall()]
        stored = repr([store.rows(), store.reporter.warnings, *map(store.table, tables)])
    files = [file for file in store.folder.rglob("*") if file.is_file()]
    for client in clients:
        assert client not in stored
        assert not any(client.encode() in file.read_bytes() for file in files)


def test_hashes_differ_between_stores(tmp_path, write):
    hashes = []
    for name in "ab":
        with open_store(tmp_path / name) as store:
            store.read(write("a.log", traffic(0, 1)))
            [row], [source] = store.rows(), store.table("sources")
            hashes += [row["visitor"], row["agent"], source["head"], source["fingerprint"]]
    assert set(hashes[:4]).isdisjoint(hashes[4:])


def test_rejects_are_all_counted_and_the_first_listed(store, write):
    store.read(write("a.log", traffic(0, 2) + b"broken\n" * (MAX_LISTED_REJECTS + 5)))
    assert store.counts() == {"view": 2, "rejected": MAX_LISTED_REJECTS + 5}
    assert [row["line"] for row in store.table("rejects")] == list(range(3, MAX_LISTED_REJECTS + 3))
    assert store.warnings == ["mostly-rejected"]


@pytest.mark.parametrize(
    ("url", "kept", "warns"),
    [
        ("/index.php?p={}&lang=en", (), True),
        ("/index.php?p={}&sid={}", ("p",), False),
        ("/?utm_campaign={}&gclid={}", (), False),
        ("/{}?p={}", (), False),
    ],
)
def test_pages_that_differ_only_in_their_query_draw_a_warning(store, write, url, kept, warns):
    lines = [hit(n, n, url.format(n % 7, n)) for n in range(50)]
    store.read(write("a.log", "".join(lines)), keep_query=kept)
    assert store.warnings == ["query-merges-pages"] * warns
    assert all('keep_query = ["p"]' in notice.cure for notice in store.reporter.warnings)
