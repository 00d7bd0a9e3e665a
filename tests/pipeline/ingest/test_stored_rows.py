import json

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
        ("/show.asp?p={}&lang=en", (), True),
        ("/show.asp?p={}&sid={}", ("p",), False),
        ("/index.php?p={}&lang=en", (), False),
        ("/?utm_campaign={}&gclid={}", (), False),
        ("/{}?p={}", (), False),
    ],
)
def test_pages_that_differ_only_in_their_query_draw_a_warning(store, write, url, kept, warns):
    lines = [hit(n, n, url.format(n % 7, n)) for n in range(50)]
    store.read(write("a.log", "".join(lines)), keep_query=kept)
    assert store.warnings == ["query-merges-pages"] * warns
    assert all('keep_query = ["p"]' in notice.cure for notice in store.reporter.warnings)


def test_the_hint_lists_every_parameter_needed_and_no_other(store, write):
    url = "/show.asp?mod={}&part={}&item={}&lang={}&skin=1&visit={}&tab=2"
    lines = [hit(n, n, url.format(n % 2, n % 3, n % 5, n % 7 > 3, n)) for n in range(200)]
    store.read(write("a.log", "".join(lines)), keep_query=("tab",))
    [notice] = store.reporter.warnings
    assert 'keep_query = ["tab", "mod", "part", "item", "lang"]' in notice.cure


def test_assets_leave_one_sign_for_each_page_and_second(store, write):
    def assets(seconds, page):
        return [hit(1, seconds, f"/{n}.png", referrer=f"https://a.example{page}") for n in range(5)]

    lines = [hit(1, 0, "/a"), *assets(0, "/a"), *assets(1, "/a"), *assets(1, "/b")]
    store.read(write("a.log", "".join(lines)))
    assert [row["echo_host"] for row in store.rows()] == ["a.example"]
    assert [row["referrer"] for row in store.rows("asset")] == ["/a", "/b"]


def test_statuses_campaigns_and_networks_are_kept(store, write):
    lines = [
        hit("2001:db8::1", 0, "/?utm_campaign=spring&utm_term=private&utm_source=mail"),
        hit("2001:db8::2", 1, "/", status=304),
        hit("162.158.0.1", 2, "/", status=503),
    ]
    store.read(write("a.log", "".join(lines)))
    (first, second), [failed] = store.rows(), store.rows("error")
    assert (first["campaign"], second["campaign"]) == ("utm_source=mail&utm_campaign=spring", None)
    assert first["subnet"] == second["subnet"] != failed["subnet"]
    assert (second["status"], failed["status"], failed["network"]) == (304, 503, "Cloudflare")


@pytest.mark.parametrize(
    ("fields", "fetch"),
    [
        ({}, None),
        ({"http_sec_fetch_dest": "document", "sent_http_content_type": "text/html"}, "navigation"),
        ({"http_sec_fetch_dest": "empty", "http_sec_purpose": "-"}, "script"),
        ({"http_sec_fetch_dest": "document", "http_sec_purpose": "prefetch;prerender"}, "prefetch"),
        ({"http_sec_fetch_dest": "iframe", "http_sec_purpose": "prefetch;prerender"}, "prerender"),
        ({"http_sec_purpose": "", "http_next_router_prefetch": "1"}, "prefetch"),
        ({"request": {"headers": {"Sec-Fetch-Dest": ["iframe"]}}}, "frame"),
        ({"resp_headers": {"Content-Type": ["application/json; charset=utf-8"]}}, "data"),
        ({"EdgeResponseContentType": "application/rss+xml"}, "feed"),
        ({"ClientRequestSource": "edgeWorkerFetch"}, "subrequest"),
        ({"WorkerSubrequest": False}, None),
        ({"uri": "/?feed=rss2", "http_sec_fetch_dest": "document"}, "feed"),
    ],
)
def test_headers_say_what_a_request_was_for(store, write, fields, fetch):
    line = {"ip": "192.0.2.1", "time": "2025-03-03T12:00:00Z", "uri": "/a"} | fields
    store.read(write("a.log", json.dumps(line) + "\n"))
    assert [row["fetch"] for row in store.rows()] == [fetch]


@pytest.mark.parametrize(
    "template",
    [
        '%h %t "%r" "%{Sec-Purpose}i" "%{Content-Type}o"',
        '$remote_addr [$time_local] "$request" "$http_sec_purpose" "$sent_http_content_type"',
    ],
)
def test_headers_are_read_from_a_pasted_format(store, write, template):
    start = f'192.0.2.1 {WHEN} "GET /a HTTP/1.1"'
    lines = f'{start} "prefetch" "text/html"\n{start} "-" "image/png"\n'
    store.read(write("a.log", lines), log_format=template)
    assert [row["fetch"] for row in store.rows()] == ["prefetch", "data"]
