import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.pipeline.ingest.support import only, parse

SPELLINGS = [
    "%d/%b/%Y:%H:%M:%S %z",
    "%d/%b/%Y:%H:%M:%S.%f %z",
    "%Y-%m-%dT%H:%M:%S.%f%z",
    "%Y/%m/%d %H:%M:%S,%f %z",
    "%a, %d %b %Y %H:%M:%S %z",
    "%a %b %d %H:%M:%S %z %Y",
    "%B %d, %Y %I:%M:%S %p %z",
    "%d.%m.%Y %H:%M %z",
    "%Y%m%dT%H%M%S%z",
    "%Y%m%d%H%M%S %z",
]


def times_of(texts, **settings):
    found = parse("ip\ttime\turl\n" + "".join(f"a\t{text}\t/\n" for text in texts), **settings)
    return [line.get("time") or line["reason"] for line in found]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_times_equal_those_of_strptime(spelling):
    rng = random.Random(spelling)
    zones = [timezone(timedelta(minutes=15 * rng.randint(-48, 56))) for _ in range(300)]
    moments = [datetime.fromtimestamp(rng.uniform(1e6, 5e9), zone) for zone in zones]
    texts = [moment.strftime(spelling) for moment in moments]
    expected = [datetime.strptime(text, spelling).astimezone(UTC) for text in texts]
    assert times_of(texts) == [str(moment.replace(tzinfo=None)) for moment in expected]


@pytest.mark.parametrize(
    "text",
    [
        "1743296370.25",
        "1743296370250",
        "1.74329637025e+09",
        "1743296370250000",
        "1743296370250000000",
        "2025-03-29T19:29:30.250000999-05:30",
        "2025-03-30 02:59:30.25+02",
        "3/30/25 12:59:30.25 AM UTC",
    ],
)
def test_fractions_and_zones_are_kept(text):
    assert times_of([text], log_timezone="Asia/Tokyo") == ["2025-03-30 00:59:30.250000"]


MONTHS = (
    "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "janv. févr. mars avril mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "GEN FEB MAR APR MAG GIU LUG AGO SET OTT NOV DIC",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "Янв Фев Мар Апр Мая Июн Июл Авг Сен Окт Ноя Дек",
    "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
)


@pytest.mark.parametrize("names", MONTHS)
def test_months_in_other_languages(names):
    texts = [f"mar, 15 {name} 2025 10:00:00" for name in names.split()]
    assert times_of(texts) == [f"2025-{month:02}-15 10:00:00" for month in range(1, 13)]


def test_a_month_in_latin_1_and_one_that_could_be_two():
    lines = b"a\t15/M\xe4r/2025:10:00:00\t/\na\t15/jui/2025:10:00:00\t/\n"
    march, june_or_july = parse(b"ip\ttime\turl\n" + lines)
    assert (march["time"], june_or_july["reason"]) == ("2025-03-15 10:00:00", "unreadable time")


def test_impossible_times_are_rejected():
    texts = [
        *("", "-", "yesterday", "2025-03-30", "12:00:00", "123", "9" * 30, "1743296370x"),
        *(
            "2025-02-29 00:00:00",
            "2025-13-01 00:00:00",
            "2025-03-30 24:00:00",
            "30/Foo/2025:00:00:00",
        ),
        *(
            "2025-03-30 00:60:00",
            "2025-03-30 00:5",
            "2025-03-30 00:00:00 +2500",
            "1969-01-01 00:00",
        ),
    ]
    assert times_of(texts) == ["unreadable time"] * len(texts)


def test_a_leap_second_and_a_far_date_are_read():
    texts = ["2016-12-31 23:59:60.5", "01/Jan/9999:00:00:00 +0000"]
    assert times_of(texts) == ["2017-01-01 00:00:00.500000", "9999-01-01 00:00:00"]


def test_the_zone_setting_follows_summer_time():
    texts = ["2025-03-30 01:59:30", "2025-03-30 03:00:15", "2025-03-30 03:00:15Z"]
    assert times_of(texts, log_timezone="Europe/Berlin") == [
        "2025-03-30 00:59:30",
        "2025-03-30 01:00:15",
        "2025-03-30 03:00:15",
    ]


@pytest.mark.parametrize(("fields", "hour"), [("date time", 12), ("date-local time-local", 11)])
def test_w3c_times_are_utc_unless_they_say_otherwise(fields, hour):
    text = f"#Fields: {fields} c-ip cs-uri-stem\n2025-01-01 12:00:00 a /"
    assert only(parse(text, log_timezone="Europe/Berlin"), "time") == f"2025-01-01 {hour}:00:00"


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("auto", "day and month could be either way round"),
        ("day-first", "2025-04-03 10:00:00"),
        ("month-first", "2025-03-04 10:00:00"),
    ],
)
def test_day_and_month_are_never_guessed(order, expected):
    assert times_of(["03/04/2025 10:00"], date_order=order) == [expected]
