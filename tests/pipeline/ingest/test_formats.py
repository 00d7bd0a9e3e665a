import json

import pytest

from pipeline.ingest.limits import MAX_JSON_DEPTH
from pipeline.log_formats.templates import layouts_of
from tests.pipeline.ingest.samples import AGENT, COMBINED, ISO, SAMPLES, WHEN, WRAPPERS
from tests.pipeline.ingest.support import only, parse

ESSENTIALS = ("outcome", "time", "client", "page")
THE_VIEW = ("view", "2025-03-30 00:59:30", "203.0.113.7", "/docs")


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_detected_and_read(name):
    text, format_name, host, has_agent = SAMPLES[name]
    found = parse(text + "\n")
    assert only(found, *ESSENTIALS) == THE_VIEW
    assert only(found, "format", "host", "agent") == (
        format_name,
        host,
        AGENT if has_agent else None,
    )


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("name", ["combined", "vhost", "Caddy", "S3"])
def test_wrappers_are_taken_off(wrapper, name):
    line = SAMPLES[name][0]
    assert parse(WRAPPERS[wrapper](line)) == parse(line)


def test_formats_may_be_mixed_in_one_file():
    lines = [text for text, *_ in SAMPLES.values() if "\n" not in text]
    found = parse("\n".join(lines + [wrap(COMBINED) for wrap in WRAPPERS.values()]))
    assert [tuple(line[key] for key in ESSENTIALS) for line in found] == [THE_VIEW] * (
        len(lines) + len(WRAPPERS)
    )


@pytest.mark.parametrize(
    ("template", "line"),
    [
        ("%t|%a|%>s|%m|%U%q|%{User-Agent}i", f"{WHEN}|203.0.113.7|200|GET|/docs?x|{AGENT}"),
        (
            r'LogFormat "%>s \"%r\" 100%% %h %t \"%{User-agent}i\"" mine',
            f'200 "GET /docs HTTP/1.1" 100% 203.0.113.7 {WHEN} "{AGENT}"',
        ),
        (
            r"%{%d/%b/%Y %T}t.%{msec_frac}t %{%z}t\t%h\t%r\t%{User-Agent}i",
            f"30/Mar/2025 01:59:30.000 +0100\t203.0.113.7\tGET /docs HTTP/2\t{AGENT}",
        ),
        (
            "log_format mine '$time_iso8601 client=$remote_addr '\n"
            "    '$request $status \"$http_user_agent\"';",
            f'{ISO} client=203.0.113.7 GET /docs HTTP/1.1 200 "{AGENT}"',
        ),
        (
            "$time_local $remote_addr $scheme://$host$uri$is_args$args ${http_user_agent}",
            f"{WHEN[1:-1]} 203.0.113.7 https://example.org/docs?x=1 {AGENT}",
        ),
        (
            "$time_iso8601 $remote_addr [$request_uri] $http_user_agent",
            f"{ISO} 203.0.113.7 [/docs] {AGENT}",
        ),
        (
            '{"a":"$msec","b":"$remote_addr","c":"$request_uri","d":"$http_user_agent"}',
            f'{{"a":"1743296370.000","b":"203.0.113.7","c":"/docs","d":"{AGENT}"}}',
        ),
    ],
)
def test_a_pasted_format_is_followed(template, line):
    assert only(parse(line), "outcome") == "rejected"
    for text in (line, WRAPPERS["syslog"](line), WRAPPERS["Docker"](line)):
        assert only(parse(text, log_format=template), *ESSENTIALS, "agent") == (*THE_VIEW, AGENT)


@pytest.mark.parametrize(
    ("template", "line", "field", "value"),
    [
        ('%h %t "%m %U%q %H"', f'a {WHEN} "GET /my page?x=1 HTTP/1.1"', "page", "/my page"),
        ("%h %t %U %>s", f"a {WHEN} /my page 200", "page", "/my page"),
        ("%h %t %U %>s", f"a {WHEN} /docs 200 more fields", "page", "/docs"),
        ("%h %t %r %>s", f"a {WHEN} GET /my page HTTP/1.1 200", "page", "/my page"),
        ("%h %t %U %s %>s", f"a {WHEN} /gone 200 404", "outcome", "status"),
        ("%h %t %U %>s %<s", f"a {WHEN} /gone 404 200", "outcome", "status"),
        ("%{c}a %h %t %U", f"192.0.2.1 203.0.113.7 {WHEN} /", "client", "203.0.113.7"),
        ("%{c}a %t %U", f"192.0.2.1 {WHEN} /", "client", "192.0.2.1"),
        ("%{X-Forwarded-For}i %t %U", f"203.0.113.7, 10.0.0.2 {WHEN} /", "client", "203.0.113.7"),
        ("$http_cf_connecting_ip $msec $uri", "203.0.113.7 1743296370 /", "client", "203.0.113.7"),
        ("%h %t %U %{User-Agent}i %D %v", f"a {WHEN} / {AGENT} 12 b.org", "agent", AGENT),
        ('%h %t %U %{User-Agent}i "%u" %v', f'a {WHEN} / {AGENT} "A Lee" b.org', "host", "b.org"),
        (
            "%h %{%F %T}t,%{msec_frac}t %{%z}t %U",
            "a 2025-03-30 02:59:30,250 +0200 /",
            "time",
            "2025-03-30 00:59:30.250000",
        ),
        ("%{%F}t %h %{%T}t %U", "2025-03-30 a 00:59:30 /", "time", "2025-03-30 00:59:30"),
        ("%h %{end:%c}t %U", "a Sun Mar 30 00:59:30 2025 /", "time", "2025-03-30 00:59:30"),
        (
            "$remote_addr $msec $scheme://$host:$server_port$request_uri",
            "a 1743296370 https://example.org:443/docs?x=1",
            "page",
            "/docs",
        ),
        (
            "log_format mine '$remote_addr $msec '\n  # It's the page.\n  '$uri';",
            "a 1743296370 /docs",
            "page",
            "/docs",
        ),
    ],
)
def test_a_pasted_format_means_what_its_servers_manual_says(template, line, field, value):
    assert only(parse(line, log_format=template), field, "format") == (value, "log_format")


@pytest.mark.parametrize(
    ("name", "path", "page"),
    [
        ("IIS", "/my+page", "/my page"),
        ("combined", "/c++", "/c++"),
        ("combined", "//www.example.org/docs", "/docs"),
        ("combined", "//index.php/docs", "/index.php/docs"),
        ("HAProxy", "/caf#C3#A9", "/café"),
        ("combined", "/docs#FAQ", "/docs"),
    ],
)
def test_each_servers_own_escapes_are_undone(name, path, page):
    assert only(parse(SAMPLES[name][0].replace("/docs/", path)), "page") == page


@pytest.mark.parametrize(
    "operation", ["REST.GET.BUCKET", "REST.GET.ACL", "REST.GET.OBJECT_TAGGING"]
)
def test_only_getting_an_object_from_s3_is_a_view(operation):
    line = SAMPLES["S3"][0].replace("WEBSITE.GET.OBJECT", operation)
    assert only(parse(line), "outcome") == "method"


@pytest.mark.parametrize("space", ["\xa0", "\u202f"])
@pytest.mark.parametrize("name", ["combined", "IIS", "HAProxy", "Caddy"])
def test_no_break_spaces_are_spaces(name, space):
    text = SAMPLES[name][0]
    assert parse(text.replace(" ", space)) == parse(text)


def test_a_pasted_format_must_have_the_essentials():
    with pytest.raises(ValueError, match="no client address and no URL"):
        layouts_of("%t %>s")


def test_keys_and_columns_can_be_mapped():
    keys = {"client": "peer.ip", "time": "at", "url": "größe"}
    record = {"peer": {"ip": "203.0.113.7"}, "ip": "10.0.0.1", "at": ISO, "größe": "/docs"}
    line = json.dumps(record, ensure_ascii=False)
    assert only(parse(line), "reason") == "no URL"
    assert only(parse(line, json_keys=keys), *ESSENTIALS) == THE_VIEW
    table = f"peer.ip,at,größe\n203.0.113.7,{ISO},/docs"
    assert only(parse(table, json_keys=keys), *ESSENTIALS) == THE_VIEW


@pytest.mark.parametrize("text", ['a"b\\c/d', "é\u20ac\U0001f600", "{[,:]}", "a\tb"])
def test_json_strings_read_as_the_json_module_wrote_them(text):
    line = json.dumps({"x": [text, {"ip": 1}], "ip": "a", "ts": ISO, "url": "/", "ua": f"{text} ."})
    assert only(parse(line), "client", "agent") == ("a", f"{text} .")


def test_spaces_around_a_method_do_not_matter():
    assert only(parse(SAMPLES["Caddy"][0].replace('"GET"', '" GET "')), "outcome") == "view"


def test_a_piece_of_a_line_is_not_taken_for_a_header():
    line = SAMPLES["Traefik"][0]
    assert [found["outcome"] for found in parse(f"{line[1:]}\n{line}")] == ["rejected", "view"]


def test_w3c_fields_may_change():
    found = parse(
        "#Fields: date time c-ip cs-uri-stem\n2025-03-30 00:59:30 a /1\n"
        "#Fields: cs-uri-stem sc-status c-ip time date\n/2 404 b 00:59:31 2025-03-30\n"
    )
    assert [(line["client"], line["page"], line["outcome"]) for line in found] == [
        ("a", "/1", "view"),
        ("b", "/2", "status"),
    ]


def nested(depth):
    return f'{{"ip":"a","ts":"{ISO}","url":"/","x":{"[" * (depth - 1)}{"]" * (depth - 1)}}}'


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("one two three four five six seven eight nine ten", "not in a known log format"),
        (COMBINED[:60], "cut short inside a quoted field"),
        (COMBINED[:-5], "cut short inside a quoted field"),
        (COMBINED.replace("30/Mar", "31/Feb"), "unreadable time"),
        (COMBINED.replace(" 200 ", " 2x0 "), "unreadable status"),
        (SAMPLES["Caddy"][0][:-1], "broken JSON"),
        (SAMPLES["Caddy"][0] * 2, "broken JSON"),
        ('{"user":7,"took":0.2}', "no URL"),
        ('{"level":"info","msg":"serving"}', "a message of the server's, not a request"),
        (f'{{"url":"/","time":"{ISO}","ip":null}}', "no client address"),
        (nested(MAX_JSON_DEPTH + 1), "JSON nested more than 32 deep"),
        (nested(400_000), "JSON nested more than 32 deep"),
    ],
    ids=range(12),
)
def test_a_bad_line_is_rejected_with_its_reason(line, reason):
    found = parse(f"{COMBINED}\n{line}\n{nested(MAX_JSON_DEPTH)}\n")
    assert [entry.get("reason") for entry in found] == [None, reason, None]


@pytest.mark.parametrize(
    ("request_line", "status", "outcome", "kind"),
    [
        ("GET /a HTTP/1.1", 304, "view", "view"),
        ("GET /a", 200, "view", "view"),
        ('GET /a "b" c HTTP/1.0', 200, "view", "view"),
        ("GET /a b HTTP/1.0", 200, "view", "view"),
        ("GET /a.CSS?v=1 HTTP/1.1", 200, "asset", "asset"),
        ("GET /a.c%73s HTTP/1.1", 200, "asset", "asset"),
        ("GET /robots.txt HTTP/1.1", 404, "status", "robots"),
        ("GET /a HTTP/1.1", 308, "status", "redirect"),
        ("GET /a HTTP/1.1", 410, "status", "missing"),
        ("GET /a HTTP/1.1", 206, "status", None),
        ("POST /a HTTP/1.1", 302, "method", "post"),
        ("POST /a HTTP/1.1", 403, "method", None),
        ("HEAD /a HTTP/1.1", 200, "method", None),
        ("GETS /a HTTP/1.1", 200, "method", None),
        ("OPTIONS * HTTP/1.0", 200, "method", None),
        ("-", 408, "no request", None),
        ("", 400, "no request", None),
        (r"\x16\x03\x01 \x02", 400, "no request", None),
    ],
)
def test_each_request_has_an_outcome_and_a_kind(request_line, status, outcome, kind):
    line = f'203.0.113.7 - - {WHEN} "{request_line}" {status} 0 "-" "-"'
    assert only(parse(line), "outcome", "kind") == (outcome, kind)


@pytest.mark.parametrize(
    ("logged", "agent"),
    [
        (r"a \"b\" c", 'a "b" c'),
        (r"a \x22b\x22", 'a "b"'),
        ("a b\\\\", "a b\\"),
        ("a\rb c", "a\rb c"),
        ('a 10" wide" tablet', 'a 10" wide" tablet'),
    ],
)
def test_escapes_do_not_end_a_field(logged, agent):
    assert only(parse(COMBINED.replace(AGENT, logged) + "\n"), "agent") == agent


@pytest.mark.parametrize(
    ("logged", "encoding", "page"),
    [
        ("/café".encode(), "big5", "/café"),
        (rb"/caf\xC3\xA9", "utf-8", "/café"),
        (b"/caf\xe9", "cp1252", "/café"),
        (b"/caf\xe9", "utf-8", "/caf%E9"),
        ("/中文".encode("big5"), "big5", "/中文"),
    ],
)
def test_bytes_in_a_path_are_decoded(logged, encoding, page):
    line = COMBINED.encode().replace(b"/docs/", logged)
    assert only(parse(line, encoding=encoding), "page") == page
