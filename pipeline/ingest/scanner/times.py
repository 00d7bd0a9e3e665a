"""Reads a time in any usual spelling, by what its numbers and words look like."""

from typing import Any

import numpy as np

from miners._core.kernels import kernel, kernel_helper
from pipeline.ingest.scanner.lines import Line, Lines, span_of
from pipeline.ingest.scanner.outcomes import AMBIGUOUS_DATE, BAD_TIME, READ
from pipeline.ingest.scanner.program import DAY_FIRST, EITHER_FIRST
from pipeline.ingest.scanner.search import (
    COLON,
    COMMA,
    DOT,
    MINUS,
    PLUS,
    SPACE,
    ZERO,
    Bytes,
    is_digit,
    is_letter,
    same_bytes,
    short_word,
    word_of,
)
from pipeline.log_formats.fields import DATE, TIME

SECOND = 1_000_000
DAY = 86_400 * SECOND
LATEST = 2_932_890 * DAY  # late in the year 9999, where Python's dates end
MAX_TIME_BYTES = 64
NO_CLOCK = 2 * DAY
# What is known of a time so far. The date's numbers enter at `third`, and move up to `first`.
_PART_NAMES = "first second third numbers month clock zone has_zone is_dotted"
PARTS = np.dtype([(name, np.int64) for name in _PART_NAMES.split()])
Parts = Any
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
MONTHS = np.array([word_of(name) for name in _MONTH_NAMES.split()])
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
AM, PM, ZULU, UTC, GMT = map(word_of, ("am", "pm", "z", "utc", "gmt"))
LOWER_CASE = 0x202020


@kernel
def read_times(data: Bytes, lines: Lines, date_order: int, scratch: Parts) -> None:
    """Of the pending lines that are READ so far. Neighbours often have the same time."""
    known, known_start, known_length = lines[0], 0, -1
    for number in range(len(lines)):
        line = lines[number]
        if not line.is_pending or line.outcome != READ:
            continue
        start, end = span_of(line, TIME)
        has_date = line.starts[DATE] < line.ends[DATE]
        if (
            not has_date
            and end - start == known_length
            and same_bytes(data, start, end, data, known_start)
        ):
            line.time, line.is_local, line.outcome = known.time, known.is_local, known.outcome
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
        known, known_start, known_length = line, start, -1 if has_date else end - start


@kernel_helper
def _read_time(
    text: Bytes, spans: tuple[int, int, int, int], date_order: int, parts: Parts, line: Line
) -> int:
    """Gives READ or the fault."""
    at, stop, start, end = spans
    if max(stop - at, end - start) > MAX_TIME_BYTES or start == end:
        return BAD_TIME
    parts.numbers = parts.month = parts.zone = parts.has_zone = parts.is_dotted = 0
    parts.clock, fault = -1, READ
    number, digits_end = _number(text, start, end)
    if 9 <= digits_end - start <= 19 and digits_end - start != 14:
        fraction, after = _fraction(text, digits_end, end)
        line.time = _since_1970(number, digits_end - start, fraction) if after == end else -1
        parts.has_zone = 1
    else:
        _take_parts(text, at, stop, parts)
        _take_parts(text, start, end, parts)
        fault, days = _date(parts, date_order)
        line.time = days * DAY + parts.clock - parts.zone if 0 <= parts.clock < NO_CLOCK else -1
    line.is_local = parts.has_zone == 0
    return fault if 0 <= line.time < LATEST else BAD_TIME


@kernel_helper
def _take_parts(text: Bytes, at: int, end: int, parts: Parts) -> None:
    while at < end:
        if is_letter(text[at]):
            at = _take_word(text, at, end, parts)
        elif is_digit(text[at]):
            at = _take_number(text, at, end, parts)
        else:
            parts.is_dotted |= text[at] == DOT
            at += 1


@kernel_helper
def _number(text: Bytes, at: int, end: int) -> tuple[int, int]:
    number = 0
    while at < end and is_digit(text[at]):
        number = number * 10 + text[at] - ZERO
        at += 1
    return number, at


@kernel_helper
def _fraction(text: Bytes, at: int, end: int) -> tuple[int, int]:
    """The microseconds in a decimal fraction, if one starts here."""
    micros, worth = 0, SECOND
    if at + 1 < end and (text[at] == DOT or text[at] == COMMA) and is_digit(text[at + 1]):
        at += 1
        while at < end and is_digit(text[at]):
            worth //= 10
            micros += worth * (text[at] - ZERO)
            at += 1
    return micros, at


@kernel_helper
def _since_1970(number: int, digits: int, fraction: int) -> int:
    """Seconds, milliseconds, microseconds or nanoseconds: the length tells which."""
    if digits <= 10:
        return number * SECOND + fraction
    if digits <= 13:
        return number * 1000 + fraction // 1000
    return number if digits <= 16 else number // 1000


@kernel_helper
def _take_word(text: Bytes, start: int, end: int, parts: Parts) -> int:
    stop = start
    while stop < end and is_letter(text[stop]):
        stop += 1
    length = min(stop - start, 3)
    word = short_word(text, start, start + length) | LOWER_CASE >> 8 * (3 - length)
    for month in range(12):
        if word == MONTHS[month]:
            parts.month = month + 1
    if word == ZULU or word == UTC or word == GMT:  # noqa: SIM109
        parts.has_zone = 1
    elif (word == AM or word == PM) and 0 <= parts.clock < DAY:  # noqa: SIM109
        parts.clock = parts.clock % (DAY // 2) + (DAY // 2 if word == PM else 0)
    return stop


@kernel_helper
def _take_number(text: Bytes, start: int, end: int, parts: Parts) -> int:
    """Gives the place after all that belongs to the number."""
    number, stop = _number(text, start, end)
    digits, sign = stop - start, text[start - 1]
    has_date = parts.numbers == (2 if parts.month else 3)
    may_be_zone = has_date or text[start - 2] == SPACE
    if parts.clock >= 0 and (sign == PLUS or (sign == MINUS and may_be_zone)):
        return _take_zone(text, start, stop, end, number, parts)
    if digits <= 2 and stop < end and text[stop] == COLON:
        minutes, after = _number(text, stop + 1, end)
        seconds, length = 0, 3
        if after < end and text[after] == COLON:
            (seconds, after), length = _number(text, after + 1, end), 6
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
        ((hours * 60 + minutes) * 60 + seconds) * SECOND + fraction if is_valid else NO_CLOCK
    )
    return stop


@kernel_helper
def _take_zone(text: Bytes, start: int, stop: int, end: int, number: int, parts: Parts) -> int:
    digits = stop - start
    hours, minutes = (number // 100, number % 100) if digits == 4 else (number, 0)
    if digits <= 2 and stop < end and text[stop] == COLON:
        minutes, stop = _number(text, stop + 1, end)
    if digits == 3 or not (0 <= hours < 24 and 0 <= minutes < 60):
        parts.clock = NO_CLOCK
    parts.zone = (hours * 60 + minutes) * 60 * (SECOND if text[start - 1] == PLUS else -SECOND)
    parts.has_zone = 1
    return stop


@kernel_helper
def _date(parts: Parts, date_order: int) -> tuple[int, int]:
    """READ or the fault, and the days since 1970."""
    month, day, year, fault = parts.first, parts.second, parts.third, READ
    if parts.numbers != (2 if parts.month else 3):
        return BAD_TIME, 0
    if parts.month:
        month = parts.month
        year, day = (day, year) if day > 31 else (year, day)
    elif month > 31:
        year, month, day = month, day, year
    elif date_order == DAY_FIRST or (
        date_order == EITHER_FIRST and (month > 12 or parts.is_dotted)
    ):
        month, day = day, month
    elif date_order == EITHER_FIRST and day <= 12 and day != month:
        fault = AMBIGUOUS_DATE
    if year < 100:
        year += 2000 if year < 70 else 1900
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    if not (1 <= month <= 12 and 1 <= day <= MONTH_DAYS[month - 1] + (is_leap and month == 2)):
        return BAD_TIME, 0
    return fault, _days_since_1970(year, month, day)


@kernel_helper
def _days_since_1970(year: int, month: int, day: int) -> int:
    """Counts years from March, which puts the leap day last."""
    year -= 1 if month <= 2 else 0
    day_of_year = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return year * 365 + year // 4 - year // 100 + year // 400 + day_of_year - 719_468
