"""Other tools' test files, and faults that their users have reported."""

import gzip
import json
import re
from datetime import datetime

import pytest

from pipeline.ingest.urls import is_asset, split_url
from tests.naive_sessions import split_sessions
from tests.pipeline.ingest.support import open_store, parse

MATOMO = {
    "alb.log": ({"view": 1}, "2020-01-01 00:55:04.127531 www.example.com /path"),
    "amazon_cloudfront_web.log": (
        {"view": 1},
        "2014-05-23 01:13:11 example.com /view/my/file.html",
    ),
    "caddy_json.log": ({"view": 1, "asset": 2}, "2023-12-23 23:17:54.815560 example.com /beta"),
    "common.log": ({"status": 1}, "2012-02-10 21:42:07 None /"),
    "common.log.bz2": ({"method": 1}, None),
    "common.log.gz": ({"method": 1}, None),
    "common_complete.log": ({"status": 1}, "2012-02-10 21:42:07 www.example.com /"),
    "common_encoding_big5.log": ({"status": 1}, None),
    "common_vhost.log": ({"status": 1}, "2012-02-10 21:42:07 www.example.com /"),
    "elb.log": ({"view": 1, "no request": 1}, "2015-05-13 23:39:43.945958 www.example.com /path"),
    "haproxy.log": ({"method": 1}, "2018-09-25 06:05:27.584000 None /user"),
    "iis.log": ({"view": 1}, "2012-04-01 00:00:13 example.com /foo/bar"),
    "iis_custom.log": (
        {"view": 1, "status": 2},
        "2012-08-15 17:00:00.363000 xzy.example.com /Products/theProduct",
    ),
    "ncsa_extended.log": ({"status": 1}, "2012-02-10 21:42:07 None /"),
    "nginx_json.log": ({"view": 2}, "2013-10-10 14:52:00 www.piwik.org /piwik.php"),
    "s3.log": ({"view": 1}, "2012-02-10 21:42:07 www.example.com /index"),
    "traefik_json.log": ({"view": 1}, "2023-08-11 11:39:21.773360 localhost /my/app/auth"),
}


@pytest.mark.parametrize("folder", ["cases", "forms"])
def test_every_case_gives_the_expected_sessions(corpus, tmp_path, folder):
    expected = json.loads((corpus / "cases/expected.json").read_text())["sessions"]
    cases = [case for case in sorted((corpus / folder).iterdir()) if case.stem != "expected"]
    assert len(cases) >= 17
    for case in cases:
        with open_store(tmp_path / case.name) as store:
            store.read(case)
            assert [steps for _, steps in store.sessions()] == expected, case.name
            assert "rejected" not in store.counts() and not store.warnings, case.name


def test_every_pasted_format_gives_the_expected_values(corpus):
    formats = sorted((corpus / "traps/pasted").glob("*.format"))
    assert len(formats) >= 6
    special = {"decoded-path": ["/my page", "/café"], "two-statuses": ["/gone"]}
    for file in formats:
        found = parse(file.with_suffix(".log").read_bytes(), log_format=file.read_text())
        kind = "missing" if file.stem == "two-statuses" else "view"
        assert [(x["client"], x["time"][11:19], x["page"], x["kind"]) for x in found] == [
            ("203.0.113.5", "09:00:00", page, kind) for page in special.get(file.stem, ["/a"])
        ], file.name


def test_a_real_log_equals_its_reading_by_regular_expression(corpus, store):
    log = corpus / "logs/nasa-1995-08-01.log.gz"
    pattern = r'^(\S+) - - \[(.*?)\] "GET (.*?)(?: +HTTP/\S+)?" (?:200|304) '
    requests = re.findall(pattern, gzip.decompress(log.read_bytes()).decode(), re.MULTILINE)
    views = [
        (client, datetime.strptime(time, "%d/%b/%Y:%H:%M:%S %z").timestamp(), page)
        for client, time, url in requests
        if not is_asset(page := split_url(url)[1])
    ]
    assert store.read(log).new_lines == 30_969
    assert store.sessions() == sorted(split_sessions(views))


@pytest.mark.parametrize("name", MATOMO)
def test_matomos_files(corpus, store, name):
    file, (counts, first) = corpus / "formats/matomo" / name, MATOMO[name]
    store.read(file)
    assert store.counts() == counts
    if first:
        assert "{time} {host} {page}".format(**parse(file.read_bytes())[0]) == first


@pytest.mark.parametrize("server", ["apache", "iis", "nginx", "traefik"])
def test_beats_files_give_the_fields_that_beats_expects(corpus, server):
    folder = corpus / "formats/beats" / server
    expected = json.loads((folder / "test.log-expected.json").read_text())
    for line, event in zip(parse((folder / "test.log").read_bytes()), expected, strict=True):
        assert line["time"] == event["@timestamp"][:19].replace("T", " ")
        if line["outcome"] == "no request":
            assert "http.request.method" not in event
            continue
        address = event["source.address"].replace("0000:10ff:f00f:0000:0000:0", "0:10ff:f00f:")
        assert line["client"] == address
        assert (line["outcome"] == "status") == (
            event["http.response.status_code"] not in (200, 304)
        )
        assert (line["agent"] or "-") == event.get("user_agent.original", "-").replace("+", " ")
