"""Reads a time in any usual spelling, by what its numbers and words look like."""

from typing import Any

import numpy as np

from pipeline.ingest.scanner.outcomes import AMBIGUOUS_DATE, BAD_TIME, READ
from pipeline.ingest.scanner.program import DAY_FIRST, EITHER_FIRST
from pipeline.ingest.scanner.search import (
    COLON,
    COMMA,
    DOT,
    MINUS,
    PLUS,
    ZERO,
    Bytes,
    Numbers,
    inner_kernel,
    is_digit,
    is_letter,
    short_word,
    tiny_kernel,
    word_of,
)

SECOND = 1_000_000
DAY = 86_400 * SECOND
LATEST = 2_932_890 * DAY  # late in the year 9999, where Python's dates end
# What is known of a time so far. The date's numbers come first, in the order written.
NUMBERS, MONTH, CLOCK, ZONE, HAS_ZONE, IS_DOTTED, PART_COUNT = range(3, 10)
MONTHS = np.array(
    [word_of(name) for name in "jan feb mar apr may jun jul aug sep oct nov dec".split()]
)  # noqa: SIM905
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
AM, PM, ZULU, UTC, GMT = map(word_of, ("am", "pm", "z", "utc", "gmt"))
LOWER_CASE = 0x202020
FIRST_BYTE: Any = np.int64(0)  # a plain 0 would have each callee compiled twice


@inner_kernel
def read_time(text: Bytes, end: int, date_order: int, parts: Numbers) -> tuple[int, int, bool]:
    """READ or the fault, the microseconds since 1970, and whether the zone is known."""
    for part in range(PART_COUNT):
        parts[part] = 0
    parts[CLOCK] = -1
    at = FIRST_BYTE
    while at < end:
        if is_letter(text[at]):
            at = _take_word(text, at, end, parts)
        elif not is_digit(text[at]):
            parts[IS_DOTTED] |= text[at] == DOT
            at += 1
        else:
            number, stop = _number(text, at, end)
            if at == 0 and 9 <= stop <= 19 and stop != 14:
                return _since_1970(text, stop, end, number)
            at = _take_number(text, at, stop, end, number, parts)
    if parts[NUMBERS] != (2 if parts[MONTH] else 3) or not 0 <= parts[CLOCK] <= DAY + SECOND:
        return BAD_TIME, 0, False
    fault, days = _date(parts, date_order)
    time = days * DAY + parts[CLOCK] - parts[ZONE]
    return (fault if 0 <= time < LATEST else BAD_TIME), time, parts[HAS_ZONE] != 0


@inner_kernel
def _number(text: Bytes, at: int, end: int) -> tuple[int, int]:
    number = 0
    while at < end and is_digit(text[at]):
        number = number * 10 + text[at] - ZERO
        at += 1
    return number, at


@inner_kernel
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


@tiny_kernel
def _since_1970(text: Bytes, digits: int, end: int, number: int) -> tuple[int, int, bool]:
    """Seconds, milliseconds, microseconds or nanoseconds: the length tells which."""
    fraction, stop = _fraction(text, digits, end)
    if digits <= 10:
        time = number * SECOND + fraction
    elif digits <= 13:
        time = number * 1000 + fraction // 1000
    else:
        time = number if digits <= 16 else number // 1000
    return (READ if stop == end and 0 <= time < LATEST else BAD_TIME), time, True


@tiny_kernel
def _take_word(text: Bytes, start: int, end: int, parts: Numbers) -> int:
    stop = start
    while stop < end and is_letter(text[stop]):
        stop += 1
    length = min(stop - start, 3)
    word = short_word(text, start, start + length) | LOWER_CASE >> 8 * (3 - length)
    for month in range(12):
        if word == MONTHS[month]:
            parts[MONTH] = month + 1
    if word == ZULU or word == UTC or word == GMT:  # noqa: SIM109
        parts[HAS_ZONE] = 1
    elif (word == AM or word == PM) and parts[CLOCK] >= 0:  # noqa: SIM109
        parts[CLOCK] = parts[CLOCK] % (DAY // 2) + (DAY // 2 if word == PM else 0)
    return stop


@tiny_kernel
def _take_number(text: Bytes, start: int, stop: int, end: int, number: int, parts: Numbers) -> int:
    """Gives the place after all that belongs to the number."""
    digits, count = stop - start, parts[NUMBERS]
    sign = text[start - 1] if start else 0
    is_date_done = count == (2 if parts[MONTH] else 3)
    if parts[CLOCK] >= 0 and (sign == PLUS or (sign == MINUS and (is_date_done or digits == 4))):
        return _take_zone(text, start, stop, end, number, parts)
    if parts[CLOCK] < 0 and digits <= 2 and stop < end and text[stop] == COLON:
        minutes, after = _number(text, stop + 1, end)
        seconds, is_whole = 0, after == stop + 3
        if after < end and text[after] == COLON:
            seconds, after = _number(text, after + 1, end)
            is_whole = after == stop + 6
        return _set_clock(
            text, after, end, number * 10_000 + minutes * 100 + seconds, is_whole, parts
        )
    if count == 0 and (digits == 8 or digits == 14):  # noqa: SIM109
        date = number // SECOND if digits == 14 else number
        parts[0], parts[1], parts[2] = date // 10_000, date // 100 % 100, date % 100
        parts[NUMBERS] = 3
        if digits == 8:
            return stop
    elif not (digits == 6 and is_date_done):
        parts[min(count, 2)] = number
        parts[NUMBERS] += 1 if digits <= 4 else 4
        return stop
    return _set_clock(text, stop, end, number % SECOND, parts[CLOCK] < 0, parts)


@inner_kernel
def _set_clock(text: Bytes, at: int, end: int, hhmmss: int, is_whole: bool, parts: Numbers) -> int:
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    fraction, at = _fraction(text, at, end)
    is_valid = is_whole and hours < 24 and minutes < 60 and seconds <= 60
    clock = ((hours * 60 + minutes) * 60 + seconds) * SECOND + fraction
    parts[CLOCK] = clock if is_valid else 2 * DAY
    return at


@tiny_kernel
def _take_zone(text: Bytes, start: int, stop: int, end: int, number: int, parts: Numbers) -> int:
    digits = stop - start
    hours, minutes = (number // 100, number % 100) if digits == 4 else (number, 0)
    if digits <= 2 and stop < end and text[stop] == COLON:
        minutes, stop = _number(text, stop + 1, end)
    if digits == 3 or not (0 <= hours < 24 and 0 <= minutes < 60):
        parts[CLOCK] = 2 * DAY
    parts[ZONE] = (hours * 60 + minutes) * 60 * (SECOND if text[start - 1] == PLUS else -SECOND)
    parts[HAS_ZONE] = 1
    return stop


@tiny_kernel
def _date(parts: Numbers, date_order: int) -> tuple[int, int]:
    """READ or the fault, and the days since 1970."""
    first, second, third, fault = parts[0], parts[1], parts[2], READ
    if parts[MONTH]:
        year, month, day = (
            (first, parts[MONTH], second) if first > 31 else (second, parts[MONTH], first)
        )
    elif first > 31:
        year, month, day = first, second, third
    elif date_order == EITHER_FIRST:
        is_day_first = first > 12 or parts[IS_DOTTED] != 0
        year, month, day = (third, second, first) if is_day_first else (third, first, second)
        if not is_day_first and second <= 12 and first != second:
            fault = AMBIGUOUS_DATE
    else:
        year, month, day = (
            (third, second, first) if date_order == DAY_FIRST else (third, first, second)
        )
    if year < 100:
        year += 2000 if year < 70 else 1900
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    if not (1 <= month <= 12 and 1 <= day <= MONTH_DAYS[month - 1] + (is_leap and month == 2)):
        return BAD_TIME, 0
    return fault, _days_since_1970(year, month, day)


@tiny_kernel
def _days_since_1970(year: int, month: int, day: int) -> int:
    """Counts years from March, which puts the leap day last."""
    year -= 1 if month <= 2 else 0
    day_of_year = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return year * 365 + year // 4 - year // 100 + year // 400 + day_of_year - 719_468
