"""Inference within a run: what is said, remembered and refused."""

import json

import pytest

from pipeline.ingest.inference.sampling import SAMPLE_BYTES
from pipeline.runtime.errors import TroddenError
from tests.pipeline.ingest.inference.shapes import SHAPES, log_of
from tests.pipeline.ingest.inference.visit import ANN, FIREFOX, SITE, VISIT, Request
from tests.pipeline.ingest.support import pages, traffic

COMBINED = '{client} - - [{clf}] "{request}" {status} {size} "{referrer}" "{agent}"'
LONG = SAMPLE_BYTES // 100  # lines that more than fill a sample
START_UP = """\
/docker-entrypoint.sh: Configuration complete; ready for start up
10-listen-on-ipv6-by-default.sh: info: Getting the checksum of /etc/nginx/conf.d/default.conf
2025/03/30 00:59:01 [notice] 1#1: start worker process 29
AH00558: httpd: Could not reliably determine the server's name, using 172.17.0.2.
[Sun Mar 30 00:59:01.250 2025] [core:notice] [pid 1:tid 1] AH00094: Command line: 'httpd'
{"level":"info","ts":1743296341.2,"msg":"autosaved config","file":"/config/autosave.json"}
2025/03/30 00:59:01.250\tINFO\tadmin\tadmin endpoint started\t{"address": "localhost:2019"}
2025-03-30T00:59:01.250+00:00 heroku[web.1]: State changed from starting to up
"""


def views(shape, start, stop, referrer=""):
    first = Request(0, ANN, "GET", SITE, "", 200, referrer, FIREFOX)
    return log_of(shape, [first._replace(second=n, path=f"/{n}") for n in range(start, stop)])[0]


def test_what_is_inferred_and_assumed_is_said_once_for_all_like_logs(store, write, logs):
    for number in range(3):
        write(f"{number}.log", views(SHAPES["WP Engine"], 9 * number, 9 * number + 9))
    store.read(logs)
    [note] = store.reporter.notes
    assert "and 2 other logs: Its format was inferred" in note and "No user agent" in note
    write("2.log", views(SHAPES["WP Engine"], 18, 30))
    store.read(logs)
    assert (store.reporter.notes, store.warnings, store.pages()) == ([], [], pages(0, 30))


def test_what_is_assumed_of_a_known_format_is_said(store, write):
    store.read(write("a.json", views('<"ip":"{client}","time":"{iso}","url":"{path}">', 0, 3)))
    [note] = store.reporter.notes
    assert all(word in note for word in ("No method", "No status", "No user agent"))


def test_a_doubt_is_a_warning_until_the_format_is_given(store, write):
    shape = "{iso} {client} {request}"
    store.read(write("a.log", views(shape, 0, 3)))
    assert store.warnings == ["doubtful-format"]
    store.read(write("b.log", views(shape, 3, 6)), log_format="$time $remote_addr $request")
    assert (store.warnings, store.pages()) == ([], pages(0, 6))


def test_the_format_is_remembered_and_holds_no_value_from_the_log(store, write, monkeypatch):
    text = views(SHAPES["Nginx Proxy Manager"], 0, LONG)
    store.read(write("a.log", text))
    [source] = store.table("sources")
    remembered = json.dumps(json.loads(source["settings"])["inferred"])
    assert "$remote_addr" in remembered
    assert not any(value in remembered for value in (ANN, SITE, "10.0.0.9", "Mozilla"))
    # With nothing proposed any more, only the remembered format can read the new lines.
    monkeypatch.setattr("pipeline.ingest.inference.inferring.proposals", lambda *_: [])
    store.read(write("a.log", text + views(SHAPES["Nginx Proxy Manager"], LONG, LONG + 2)))
    assert store.pages() == pages(0, LONG + 2)


@pytest.mark.parametrize("runs", [1, 2])
@pytest.mark.parametrize(
    ("first", "then"),
    [
        (COMBINED, SHAPES["Envoy"]),
        (SHAPES["Kinsta"], SHAPES["Envoy"]),
        (SHAPES["Kinsta"], COMBINED),
    ],
    ids=range(3),
)
def test_the_format_may_change_within_a_log(store, write, first, then, runs):
    text = views(first, 0, LONG)
    if runs == 2:
        store.read(write("a.log", text))
    store.read(write("a.log", text + views(then, LONG, LONG + 5)))
    assert (store.counts(), store.pages()) == ({"view": LONG + 5}, pages(0, LONG + 5))


@pytest.mark.parametrize("quiet_lines", [3, LONG])
def test_a_field_that_the_first_lines_leave_empty_is_found_later(store, write, quiet_lines):
    shape, end = SHAPES["Nginx Proxy Manager"], quiet_lines + 200
    text = views(shape, 0, quiet_lines)
    store.read(write("a.log", text))
    store.read(write("a.log", text + views(shape, quiet_lines, end, f"https://{SITE}/0")))
    assert [row["referrer"] for row in store.rows()] == [None] * quiet_lines + ["/0"] * 200


@pytest.mark.parametrize("shape", [COMBINED, SHAPES["Caddy's console"], SHAPES["Heroku"]])
def test_start_up_messages_draw_no_warning(store, write, shape):
    store.read(write("a.log", START_UP * 3 + log_of(shape)[0]))
    assert (store.warnings, store.counts()["rejected"]) == ([], 3 * START_UP.count("\n"))
    assert sum(store.counts().values()) - store.counts()["rejected"] == len(VISIT)
    assert {row["reason"] for row in store.table("rejects")} == {
        "a message of the server's, not a request"
    }


ERROR = (
    '{t:%Y/%m/%d %T} [error] 7#7: *1 open() "/srv{path}" failed, client: {client}, '
    'server: {host}, request: "{request}", host: "{host}"'
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (START_UP, "holds a server's messages"),
        (views(ERROR, 0, 5), "holds a server's messages"),
        (views('INFO: {client}:{port} - "{request}" {status} OK', 0, 5), "no time was found"),
        (views("{t:%b %d %T} {client} {request} {status}", 0, 5), "its times have no year"),
        (views('[<"at":"{iso}","asked":"{request}">]', 0, 5), "no client address was found"),
        (views("{iso} 1 {client} {size} {path}.zip b _ o r ftp", 0, 5), "no method, status or"),
        ("<!DOCTYPE html>\n<title>403</title>\n", "is HTML or XML"),
        (bytes(range(256)) * 9, "it is not text"),
    ],
    ids=range(8),
)
def test_a_refusal_names_its_cause(store, write, text, cause):
    with pytest.raises(TroddenError, match=cause):
        store.read(write("a.log", text))


def test_a_list_of_requests_without_statuses_is_read_only_if_named(store, write, logs):
    write("access_log", traffic(0, 3))
    tls = write("ssl_request_log", views('[{clf}] {client} TLSv1.3 AES "{request}" {size}', 5, 8))
    assert not store.read(logs).failed
    assert "name the file itself" in store.reporter.warnings[0].cure
    assert store.read(tls).new_lines == 3
