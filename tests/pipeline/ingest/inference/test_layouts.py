import random
import tomllib
from collections import Counter

import pytest

from pipeline.ingest.inference.findings import settings_lines
from pipeline.ingest.inference.inferring import infer_from_start
from pipeline.log_formats.inferred import InferredFormat
from pipeline.settings.ingest import IngestSettings
from tests.pipeline.ingest.inference.random_layouts import random_log
from tests.pipeline.ingest.inference.shapes import SHAPES, log_of
from tests.pipeline.ingest.inference.visit import VISIT, misread
from tests.pipeline.ingest.samples import COMBINED, SAMPLES, WRAPPERS
from tests.pipeline.ingest.support import only, parse


def findings_of(text):
    return infer_from_start(text.encode(), IngestSettings(), is_named=True)


@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_is_read_right_and_its_settings_give_the_same(name):
    text, logged = log_of(SHAPES[name])
    assert not misread(parse(text, infers=True), logged)
    findings = findings_of(text)
    assert not findings.doubts or "status" not in logged
    settings = tomllib.loads("\n".join(settings_lines(findings.format)))
    assert not misread(parse(text, **settings), logged)


@pytest.mark.parametrize(
    "seeds", [range(200), pytest.param(range(20_000, 23_000), marks=pytest.mark.slow)]
)
def test_random_layouts_are_read_right_or_not_in_silence(seeds):
    verdicts = Counter()
    for seed in seeds:
        text, logged = random_log(random.Random(seed))
        found = parse(text, infers=True)
        if not misread(found, logged):
            verdicts["right"] += 1
        else:
            is_refused = all(line["outcome"] == "rejected" for line in found)
            assert is_refused or findings_of(text).doubts, seed
    assert verdicts["right"] >= 0.95 * len(seeds)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_known_format_that_fits_is_left_alone(name):
    text = SAMPLES[name][0].replace("{example.org|", "{") + "\n"  # HAProxy's captured host
    assert findings_of(text).format == InferredFormat()
    assert parse(text, infers=True) == parse(text)


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("name", ["Envoy", "host last", "Pino"])
def test_a_format_is_inferred_within_any_wrapper(wrapper, name):
    text, logged = log_of(SHAPES[name])
    wrapped = "".join(f"{WRAPPERS[wrapper](line)}\n" for line in text.splitlines())
    assert not misread(parse(wrapped, infers=True), logged)


@pytest.mark.parametrize(
    "extra",
    [
        "10.0.0.9:8080",
        "198.51.100.80",
        "index.php",
        "ann.lee",
        "nginx/1.22.1",
        '"https://example.org"',
        "host-{ms}.dialup.example.net",
    ],
)
def test_fields_that_only_resemble_a_wanted_one_change_nothing(extra):
    shape = '{client} - - [{clf}] "{request}" {status} {size} "{referrer}" "{agent}" ' + extra
    requests = [one._replace(client=f"203.0.113.{one.second % 17}") for one in VISIT]
    text, logged = log_of(shape, requests)
    assert not misread(parse(text, infers=True), logged, requests)


def test_keys_may_come_and_go():
    text, logged = log_of(SHAPES["Heroku"])
    [template] = findings_of(text).format.templates
    changed = text.replace("at=info", 'at=error desc="App crashed"').replace(" dyno=web.1", "")
    assert not misread(parse(changed, log_format=template), logged)


@pytest.mark.parametrize(
    ("shape", "doubt"),
    [
        ("{iso} {client} 198.51.100.{ms} {request} {status}", "client's address could be field"),
        ("{iso} {client} {request}", "No field looks like a status"),
        ("{t:%F %T} {client} {request} {status} +0200", "time zone in field 5"),
        ("{iso} {client} {request} {status} {method}.corp", "those of several sites"),
        ('{client} - {clf} "{method} /index.php" {status}', "Every request is for /index.php"),
        ('{client} - - [{clf}] "{request}" 200 {status} {size}', "status could be field 7"),
        ('192.0.2.1 - - [{clf}] "{request}" {status} 1 "-" "-" "{client}"', "trusted_proxies"),
    ],
)
def test_a_doubt_is_named(shape, doubt):
    assert doubt in " ".join(findings_of(log_of(shape)[0]).doubts)


def test_a_clear_pick_between_two_readings_is_explained():
    findings = findings_of(log_of("{iso} {client} {request} 200 {status}")[0])
    assert "status could be field 5 or field 4" in findings.remarks[0]
    assert "not the same on every line" in findings.remarks[0]


def test_an_object_without_the_status_that_others_have_is_no_view():
    text, _ = log_of('<"ip":"{client}","time":"{iso}","url":"{path}","status":{status}>')
    started = text.splitlines()[0].replace(',"status":200', "")
    assert parse(f"{started}\n{text}", infers=True)[0]["outcome"] == "status"


def test_another_programs_lines_among_a_logs_own_are_not_read():
    php = '172.18.0.3 -  30/Mar/2025:00:59:30 +0000 "GET /index.php" 200\n'
    found = parse(f"{php}{COMBINED}\n" * 9, infers=True)
    assert [line["outcome"] for line in found] == ["rejected", "view"] * 9


def test_cloudfronts_json_is_encoded_twice_too():
    record = '{"timestamp(ms)":"1743296370250","c-ip":"203.0.113.7","cs-uri-stem":"/a%2520b"}'
    assert only(parse(record, infers=True), "page") == "/a b"
    other = record.replace("timestamp(ms)", "time").replace("cs-uri-stem", "url")
    assert only(parse(other, infers=True), "page") == "/a%2520b"


def test_a_table_with_titles_and_a_spoilt_cell():
    text, logged = log_of(SHAPES["German headings"])
    spoilt = text.splitlines()[-1].replace(";200;", ";n/a;")
    found = parse(f"Besuche;;;;;\nStand;30.03.2025;;;;\n{text}{spoilt}\n", infers=True)
    assert not misread(found[:-1], logged)
    assert found[-1]["reason"] == "unreadable status"


def test_an_inferred_format_with_ambiguous_dates_asks_for_their_order():
    line = "03/04/2025 10:00:00|203.0.113.7|GET|/docs|200\n"
    assert only(parse(line, infers=True), "reason") == "day and month could be either way round"
    assert only(parse(line, infers=True, date_order="day-first"), "time") == "2025-04-03 10:00:00"
