"""Parses a time in any usual spelling, by the shape of its numbers and words.

Times are microseconds since 1970. They are UTC if the text has a zone or is a Unix time; otherwise
the line is marked `is_local`. The `_read_` helpers fill a PARTS record, and those that read one
token return the offset after it.
"""

from typing import Any

import numpy as np

from miners._core.kernels import kernel, kernel_helper
from pipeline.ingest.scanner.ascii import COLON, COMMA, DOT, MINUS, PLUS, SPACE, ZERO
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.compiled_formats import AUTO_ORDER, DAY_FIRST
from pipeline.ingest.scanner.lines import Line, Lines, span_of
from pipeline.ingest.scanner.months import month_of
from pipeline.ingest.scanner.outcomes import AMBIGUOUS_DATE, BAD_TIME, PARSED
from pipeline.ingest.scanner.search import same_bytes
from pipeline.ingest.scanner.tokens import is_digit, is_letter, pack_bytes, pack_text
from pipeline.log_formats.fields import DATE, TIME
from pipeline.runtime.clock import DAY, SECOND

QUARTER_HOUR = DAY // 96  # every time zone's offset is a multiple of this
LATEST = 2_932_890 * DAY  # late in the year 9999, where Python's dates end
MAX_TIME_BYTES = 64
BAD_CLOCK = 2 * DAY  # marks an invalid time of day
# The parts of a time read so far. The date's `numbers` enter at `third`, and shift to `first`.
_PART_NAMES = "first second third numbers month clock zone has_zone is_dotted"
PARTS = np.dtype([(name, np.int64) for name in _PART_NAMES.split()])
Parts = Any
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
AM, PM, ZULU, UTC, GMT, BILLIONS = map(pack_text, ("am", "pm", "z", "utc", "gmt", "e+09"))
LOWER_CASE = 0x202020


@kernel
def read_times(data: Bytes, lines: Lines, date_order: int, scratch: Parts) -> None:
    """Set the time of each pending PARSED line, or change its outcome to the fault.

    A time that is spelled like the previous line's is not parsed again. `scratch` holds one PARTS
    record.
    """
    last, last_start, last_length = lines[0], 0, -1
    for number in range(len(lines)):
        line = lines[number]
        if not line.is_pending or line.outcome != PARSED:
            continue
        start, end = span_of(line, TIME)
        has_date = line.starts[DATE] < line.ends[DATE]
        if (
            not has_date
            and end - start == last_length
            and same_bytes(data, start, end, data, last_start)
        ):
            line.time, line.is_local, line.outcome = last.time, last.is_local, last.outcome
            continue
        # A log may have one field for the date and one for the clock, or all in either.
        date_start, date_end = span_of(line, DATE if start < end else TIME)
        if start == end:
            start, end = span_of(line, DATE)
        for _ in range(2 if has_date else 1):
            line.outcome = _read_time(
                data, (date_start, date_end, start, end), date_order, scratch[0], line
            )
            date_end = date_start
            if line.outcome != BAD_TIME:
                break
        last, last_start, last_length = line, start, -1 if has_date else end - start


@kernel_helper
def _read_time(
    text: Bytes, spans: tuple[int, int, int, int], date_order: int, parts: Parts, line: Line
) -> int:
    """Set a line's time from `spans`, its date's and its time's. Returns PARSED or the fault."""
    at, stop, start, end = spans
    if max(stop - at, end - start) > MAX_TIME_BYTES or start == end:
        return BAD_TIME
    parts.numbers = parts.month = parts.zone = parts.has_zone = parts.is_dotted = 0
    parts.clock, fault = -1, PARSED
    number, digits_end = _digits(text, start, end)
    if 9 <= digits_end - start <= 19 and digits_end - start != 14:
        fraction, after = _fraction(text, digits_end, end)
        line.time = _epoch_micros(number, digits_end - start, fraction) if after == end else -1
        parts.has_zone = 1
    elif end - start > 6 and pack_bytes(text, end - 4, end) == BILLIONS:
        line.time, parts.has_zone = _billions_micros(text, start, end - 4), 1
    else:
        _read_parts(text, at, stop, parts)
        _read_parts(text, start, end, parts)
        fault, days = _date(parts, date_order)
        line.time = days * DAY + parts.clock - parts.zone if 0 <= parts.clock < BAD_CLOCK else -1
    line.is_local = parts.has_zone == 0
    return fault if 0 <= line.time < LATEST else BAD_TIME


@kernel_helper
def _read_parts(text: Bytes, at: int, end: int, parts: Parts) -> None:
    while at < end:
        if is_letter(text[at]) or text[at] >= 128:
            at = _read_word(text, at, end, parts)
        elif is_digit(text[at]):
            at = _read_number(text, at, end, parts)
        else:
            parts.is_dotted |= text[at] == DOT
            at += 1


@kernel_helper
def _digits(text: Bytes, at: int, end: int) -> tuple[int, int]:
    """Return the number that starts at `at`, and the offset after its digits."""
    number = 0
    while at < end and is_digit(text[at]):
        number = number * 10 + text[at] - ZERO
        at += 1
    return number, at


@kernel_helper
def _fraction(text: Bytes, at: int, end: int) -> tuple[int, int]:
    """Return the microseconds of a decimal fraction at `at`, or 0, and the offset after it."""
    micros, place_value = 0, SECOND
    if at + 1 < end and (text[at] == DOT or text[at] == COMMA) and is_digit(text[at + 1]):
        at += 1
        while at < end and is_digit(text[at]):
            place_value //= 10
            micros += place_value * (text[at] - ZERO)
            at += 1
    return micros, at


@kernel_helper
def _epoch_micros(number: int, digits: int, fraction: int) -> int:
    """Convert a Unix time to microseconds. Its number of digits tells its unit."""
    if digits <= 10:
        return number * SECOND + fraction
    if digits <= 13:
        return number * 1000 + fraction // 1000
    return number if digits <= 16 else number // 1000


@kernel_helper
def _billions_micros(text: Bytes, start: int, end: int) -> int:
    """Convert a Unix time such as 1.743e+09, which Caddy writes, from its digits before the e."""
    micros, place_value = 0, 10**9 * SECOND
    for at in range(start, end):
        if is_digit(text[at]):
            micros, place_value = micros + place_value * (text[at] - ZERO), place_value // 10
        elif at != start + 1 or text[at] != DOT:
            return -1
    return micros


@kernel_helper
def _read_word(text: Bytes, start: int, end: int, parts: Parts) -> int:
    """Read a month's name, a name for UTC, or AM or PM. Any other word is ignored."""
    stop = start
    while stop < end and (is_letter(text[stop]) or text[stop] >= 128):
        stop += 1
    length = min(stop - start, 3)
    word = pack_bytes(text, start, start + length) | LOWER_CASE >> 8 * (3 - length)
    # The weekday comes first, so the month replaces one that looks like it, as Spanish "mar" does.
    parts.month = month_of(text, start, stop) or parts.month
    if word == ZULU or word == UTC or word == GMT:  # noqa: SIM109
        parts.has_zone = 1
    elif (word == AM or word == PM) and 0 <= parts.clock < DAY:  # noqa: SIM109
        parts.clock = parts.clock % (DAY // 2) + (DAY // 2 if word == PM else 0)
    return stop


@kernel_helper
def _read_number(text: Bytes, start: int, end: int, parts: Parts) -> int:
    """Read what a number starts: a zone offset, a time of day, a date or a part of one."""
    number, stop = _digits(text, start, end)
    digits, sign = stop - start, text[start - 1]
    has_date = parts.numbers == (2 if parts.month else 3)
    may_be_zone = has_date or text[start - 2] == SPACE
    if parts.clock >= 0 and (sign == PLUS or (sign == MINUS and may_be_zone)):
        return _read_zone(text, start, stop, end, number, parts)
    if digits <= 2 and stop < end and text[stop] == COLON:
        minutes, after = _digits(text, stop + 1, end)
        seconds, length = 0, 3
        if after < end and text[after] == COLON:
            (seconds, after), length = _digits(text, after + 1, end), 6
        number = number * 10_000 + minutes * 100 + seconds if after == stop + length else 999_999
        stop = after
    elif digits == 8 or digits == 14:  # 20250330, perhaps with 005930
        date = number // SECOND if digits == 14 else number
        parts.first, parts.second, parts.third = date // 10_000, date // 100 % 100, date % 100
        parts.numbers += 3
        if digits == 8:
            return stop
    elif digits != 6 or not has_date:
        parts.first, parts.second, parts.third = parts.second, parts.third, number
        parts.numbers += 1 if digits <= 4 else 4
        return stop
    fraction, stop = _fraction(text, stop, end)
    hours, minutes, seconds = number // 10_000 % 100, number // 100 % 100, number % 100
    is_valid = parts.clock < 0 and hours < 24 and minutes < 60 and seconds <= 60
    parts.clock = (
        ((hours * 60 + minutes) * 60 + seconds) * SECOND + fraction if is_valid else BAD_CLOCK
    )
    return stop


@kernel_helper
def _read_zone(text: Bytes, start: int, stop: int, end: int, number: int, parts: Parts) -> int:
    digits = stop - start
    hours, minutes = (number // 100, number % 100) if digits == 4 else (number, 0)
    if digits <= 2 and stop < end and text[stop] == COLON:
        minutes, stop = _digits(text, stop + 1, end)
    if digits == 3 or not (0 <= hours < 24 and 0 <= minutes < 60):
        parts.clock = BAD_CLOCK
    parts.zone = (hours * 60 + minutes) * 60 * (SECOND if text[start - 1] == PLUS else -SECOND)
    parts.has_zone = 1
    return stop


@kernel_helper
def _date(parts: Parts, date_order: int) -> tuple[int, int]:
    """Order the date's numbers. Returns PARSED or the fault, and the days since 1970."""
    month, day, year, fault = parts.first, parts.second, parts.third, PARSED
    if parts.numbers != (2 if parts.month else 3):
        return BAD_TIME, 0
    if parts.month:
        month = parts.month
        year, day = (day, year) if day > 31 else (year, day)
    elif month > 31:
        year, month, day = month, day, year
    elif date_order == DAY_FIRST or (date_order == AUTO_ORDER and (month > 12 or parts.is_dotted)):
        month, day = day, month
    elif date_order == AUTO_ORDER and day <= 12 and day != month:
        fault = AMBIGUOUS_DATE
    if year < 100:
        year += 2000 if year < 70 else 1900
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    if not (1 <= month <= 12 and 1 <= day <= MONTH_DAYS[month - 1] + (is_leap and month == 2)):
        return BAD_TIME, 0
    return fault, _days_since_1970(year, month, day)


@kernel_helper
def _days_since_1970(year: int, month: int, day: int) -> int:
    """Convert a date to days. Years are counted from March, which puts the leap day last."""
    year -= 1 if month <= 2 else 0
    day_of_year = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return year * 365 + year // 4 - year // 100 + year // 400 + day_of_year - 719_468
