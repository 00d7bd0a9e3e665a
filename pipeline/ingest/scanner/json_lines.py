"""Finds the fields of a line of JSON by the paths of its keys, without building the object."""

from miners._core.kernels import kernel, kernel_helper, kernel_inline
from pipeline.ingest.limits import MAX_JSON_DEPTH
from pipeline.ingest.scanner.ascii import (
    BACKSLASH,
    CLOSE_BRACE,
    COLON,
    COMMA,
    OPEN_BRACE,
    QUOTE,
    SPACE,
)
from pipeline.ingest.scanner.buffers import Bytes, Int64s
from pipeline.ingest.scanner.compiled_formats import KEY_HASH_PRIME, KEY_HASH_SEED, JsonKeyTable
from pipeline.ingest.scanner.lines import Line, Lines, clear_fields, set_span, span_of
from pipeline.ingest.scanner.outcomes import BAD_JSON, PARSED, TOO_DEEP, UNKNOWN_FORMAT
from pipeline.ingest.scanner.search import find, find_either, find_slot
from pipeline.ingest.scanner.tokens import is_digit, is_letter, pack_bytes, pack_text
from pipeline.log_formats.fields import FIELD_COUNT, REQUEST, URL, WRAPPED

EMPTY_RANK = 1000  # any key with a value beats one without
NULL = pack_text("null")


@kernel
def match_json(
    data: Bytes, lines: Lines, keys: JsonKeyTable, parents: Int64s, ranks: Int64s
) -> int:
    """Locate the fields of each pending JSON line. Its outcome becomes PARSED, or the fault.

    If an object only wraps a log line, the line is narrowed to that text and stays pending. Returns
    the number of those. `parents` and `ranks` are scratch space.
    """
    unwrapped = 0
    for number in range(len(lines)):
        line = lines[number]
        if not line.is_pending or data[line.start] != OPEN_BRACE:
            continue
        clear_fields(line)
        line.outcome = _match_object(data, line.start, line.end, line, keys, parents, ranks)
        start, end = span_of(line, WRAPPED)
        if (
            line.outcome == PARSED
            and start >= 0
            and max(line.starts[URL], line.starts[REQUEST]) < 0
        ):
            while end > start and data[end - 1] <= SPACE:
                end -= 1
            line.outer, line.start, line.end, line.outcome = start, start, end, UNKNOWN_FORMAT
            unwrapped += 1
    return unwrapped


@kernel
def match_embedded_json(
    data: Bytes, lines: Lines, keys: JsonKeyTable, parents: Int64s, ranks: Int64s
) -> None:
    """Add the fields of the object that a layout has located in each line, as `$json`.

    The fields that the layout found itself outrank the object's.
    """
    for number in range(len(lines)):
        line = lines[number]
        if line.is_pending and line.outcome == PARSED:
            start, end = span_of(line, WRAPPED)
            for field in range(FIELD_COUNT):
                ranks[field] = -1
            line.outcome = UNKNOWN_FORMAT
            if start < end and data[start] == OPEN_BRACE:
                line.outcome = _match_object(data, start, end, line, keys, parents, ranks)


@kernel_inline
def _match_object(
    data: Bytes, at: int, end: int, line: Line, keys: JsonKeyTable, parents: Int64s, ranks: Int64s
) -> int:
    """Walk one JSON object, and locate the fields that its keys name. Returns PARSED or the fault.

    A key's path is a running hash of the keys that lead to it. An array's items share the array's
    path, so its first value is the one that counts.
    """
    depth, path = 0, KEY_HASH_SEED
    while at < end:
        byte, stop = data[at], at + 1
        if byte == QUOTE:
            stop = _string_end(data, at + 1, end) + 1
            following = stop
            while following < end and data[following] == SPACE:
                following += 1
            if following < end and data[following] == COLON:
                path = _extended_path(data, at + 1, stop - 1, parents[depth - 1])
            elif stop <= end:
                _assign(keys, path, line, ranks, at + 1, stop - 1)
        elif byte | 32 == OPEN_BRACE:  # or a bracket
            if depth == MAX_JSON_DEPTH:
                return TOO_DEEP
            parents[depth] = path
            depth += 1
        elif byte | 32 == CLOSE_BRACE:
            depth -= 1
            path = parents[depth]
            if depth == 0:
                return _finish_object(data, stop, end, line)
        elif byte > SPACE and byte != COMMA and byte != COLON:
            while stop < end and not _ends_bare_value(data[stop]):
                stop += 1
            _assign(keys, path, line, ranks, at, at if pack_bytes(data, at, stop) == NULL else stop)
        at = stop
    return BAD_JSON


@kernel_inline
def _ends_bare_value(byte: int) -> bool:
    return byte | 32 == CLOSE_BRACE or byte <= SPACE or byte == COMMA


@kernel_inline
def _string_end(data: Bytes, start: int, end: int) -> int:
    at = find_either(data, start, end, QUOTE, BACKSLASH)
    while at < end and data[at] == BACKSLASH:
        at = find_either(data, at + 2, end, QUOTE, BACKSLASH)
    return at


@kernel_inline
def _extended_path(data: Bytes, start: int, end: int, path: int) -> int:
    """Add a key to a path's hash, ignoring case and punctuation as `normalised_name` does."""
    for at in range(start, end):
        byte = data[at]
        if byte >= 128:
            path = (path ^ byte) * KEY_HASH_PRIME
        elif is_letter(byte) or is_digit(byte):
            path = (path ^ (byte | 32)) * KEY_HASH_PRIME
    return path


@kernel_inline
def _assign(keys: JsonKeyTable, path: int, line: Line, ranks: Int64s, start: int, end: int) -> None:
    """Give a value to the field that its path names, unless that has a better ranked one."""
    slot = find_slot(keys.hashes, path)
    if keys.hashes[slot]:
        field = keys.fields_and_ranks[slot, 0]
        rank = keys.fields_and_ranks[slot, 1] + (EMPTY_RANK if start == end else 0)
        if line.starts[field] < 0 or rank < ranks[field]:
            set_span(line, field, start, end)
            ranks[field] = rank


@kernel_inline
def _finish_object(data: Bytes, start: int, end: int, line: Line) -> int:
    """Check that only spaces and commas follow the object, and unescape its fields."""
    for at in range(start, end):
        if data[at] > SPACE and data[at] != COMMA:
            return BAD_JSON
    for field in range(FIELD_COUNT):
        if line.starts[field] >= 0:
            line.ends[field] = _unescape(data, line.starts[field], line.ends[field])
    return PARSED


@kernel_helper
def _unescape(data: Bytes, start: int, end: int) -> int:
    """Undo a string's JSON escapes, and return its new end.

    This works in place, since no escape is shorter than the bytes that it stands for.
    """
    at = written = find(data, start, end, BACKSLASH)
    while at < end:
        if data[at] != BACKSLASH or at + 1 == end:
            data[written] = data[at]
            at, written = at + 1, written + 1
        elif data[at + 1] == ord("u") and at + 6 <= end:
            code, at = _hex_number(data, at + 2), at + 6
            if 0xD800 <= code < 0xDC00 and at + 6 <= end and data[at] == BACKSLASH:
                code = 0x10000 + ((code & 0x3FF) << 10) + (_hex_number(data, at + 2) & 0x3FF)
                at += 6
            written = _write_utf8(data, written, code)
        elif data[at + 1] == ord("x"):  # nginx's own escape, which `rows.decoding` undoes
            data[written] = BACKSLASH
            at, written = at + 1, written + 1
        else:
            data[written] = _escaped_byte(data[at + 1])
            at, written = at + 2, written + 1
    return written


@kernel_inline
def _escaped_byte(letter: int) -> int:
    if letter == ord("n"):
        return 10
    if letter == ord("r"):
        return 13
    if letter == ord("t"):
        return 9
    if letter == ord("b"):
        return 8
    return 12 if letter == ord("f") else letter


@kernel_inline
def _hex_number(data: Bytes, start: int) -> int:
    number = 0
    for at in range(start, start + 4):
        number = number << 4 | ((data[at] & 15) + (9 if data[at] > 64 else 0)) & 15
    return number


@kernel_inline
def _write_utf8(data: Bytes, at: int, code: int) -> int:
    if code < 0x80:
        data[at] = code
        return at + 1
    following = 1 if code < 0x800 else 2 if code < 0x10000 else 3
    data[at] = (0xFF80 >> following) & 0xFF | code >> 6 * following
    for place in range(1, following + 1):
        data[at + place] = 0x80 | (code >> 6 * (following - place)) & 0x3F
    return at + following + 1
