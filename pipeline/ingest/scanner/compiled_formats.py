"""Compiles the log formats and settings in force into the arrays that kernels read."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.hashing import HASH_MULTIPLIER
from pipeline.ingest.scanner.ascii import BACKSLASH, SLASH, SPACE
from pipeline.ingest.scanner.buffers import PADDING, Bytes, Int64s
from pipeline.ingest.scanner.tokens import pack_text
from pipeline.ingest.urls import ASSET_EXTENSIONS
from pipeline.log_formats.builtin import BUILT_IN
from pipeline.log_formats.fields import IGNORED, TIME, WRAPPED, ranked_names
from pipeline.log_formats.headers import header_layouts
from pipeline.log_formats.inferred import InferredFormat
from pipeline.log_formats.layouts import (
    BEFORE_KEY,
    BEFORE_PATH,
    FROM_END,
    QUOTED,
    TEXT,
    WORD,
    LineLayout,
)
from pipeline.log_formats.templates import layouts_of
from pipeline.settings.ingest import IngestSettings

_STEP_NUMBERS = ("field", "shape", "spaces", "literal", "literal_length", "first", "special")
_STEP_FLAGS = ("is_space", "may_end", "may_go_on", "may_be_quoted")
# A LayoutStep for kernels. `literal` is an offset into `literals`. The search for the field's end
# stops at the bytes `first` (usually the literal's first) and `special` (an escape or a space).
STEP = np.dtype(
    [*((name, np.int64) for name in _STEP_NUMBERS), *((name, np.bool_) for name in _STEP_FLAGS)],
    align=True,
)
Step = Any
Steps = NDArray[np.void]
DATE_ORDERS = ("auto", "day-first", "month-first")
AUTO_ORDER, DAY_FIRST, MONTH_FIRST = range(3)
ASSUMED_STATUS = 200  # A log without statuses lists what was served.
KEY_HASH_SEED = 1
KEY_HASH_PRIME = 0x100000001B3
_TABLE_SLOTS = 1024


class CompiledLayout(NamedTuple):
    """A layout, with its steps as STEP records and their literals joined in one buffer."""

    layout: LineLayout
    steps: Steps
    literals: Bytes
    has_json: bool
    skips_to_key: bool  # It has a time and then any text, just as a line with a wrapper has.


class JsonKeyTable(NamedTuple):
    """A hash table from the hash of a JSON key path to its field and rank."""

    hashes: Int64s
    fields_and_ranks: Int64s


class CompiledFormats(NamedTuple):
    """Everything that `parsing.parse_lines` needs to know about formats."""

    header: Bytes
    own_layouts: tuple[CompiledLayout, ...]  # from the `log_format` setting, inference and header
    built_in: tuple[CompiledLayout, ...]
    has_json_template: bool
    json_keys: JsonKeyTable
    json_escaping: str
    json_status: int  # of an object that has none
    date_order: int


def compile_formats(
    settings: IngestSettings, inferred: InferredFormat, header: str
) -> CompiledFormats:
    """Compile the formats for a log with this header, which may be empty. Results are cached."""
    json_keys = tuple(inferred.keys_under(settings.json_keys).items())
    order = DATE_ORDERS.index(settings.date_order)
    return _compile_formats(settings.log_format, json_keys, order, inferred, header)


@cache
def asset_extensions() -> Int64s:
    """A hash table of the assets' file extensions, each packed by `pack_text`."""
    return _hash_table(pack_text(name) for name in ASSET_EXTENSIONS if len(name) < 8)


@lru_cache(maxsize=32)
def _compile_formats(
    template: str,
    json_keys: tuple[tuple[str, str], ...],
    order: int,
    inferred: InferredFormat,
    header: str,
) -> CompiledFormats:
    keys = dict(json_keys)
    layouts = layouts_of(template) if template else ()
    own = tuple(map(_compile_layout, layouts + inferred.layouts + header_layouts(header, keys)))
    names = {_key_hash(name): found for name, found in ranked_names(keys).items()}
    hashes = _hash_table(names)
    fields_and_ranks = np.array([names.get(key, (0, 0)) for key in hashes.tolist()], np.int64)
    return CompiledFormats(
        header=_padded(header.encode()),
        own_layouts=own,
        built_in=tuple(map(_compile_layout, BUILT_IN)),
        has_json_template=any(
            compiled.has_json or compiled.layout.steps[0].literal.startswith("{")
            for compiled in own
        ),
        json_keys=JsonKeyTable(hashes, fields_and_ranks),
        json_escaping=inferred.escaping,
        # Where the log is known to have statuses, an object without one tells of no response.
        json_status=0 if keys.get("status") else ASSUMED_STATUS,
        date_order=order,
    )


def _compile_layout(layout: LineLayout) -> CompiledLayout:
    literals, steps = b"", []
    for count, step in enumerate(layout.steps, 1):
        literal = step.literal.encode()
        ending = literal or (b" " if step.shape == WORD else b"\n")
        first = SLASH if step.shape == BEFORE_PATH else ending[0]
        special = {QUOTED: BACKSLASH, WORD: SPACE, BEFORE_PATH: SPACE}.get(step.shape, first)
        numbers = (step.field, step.shape, step.spaces, len(literals), len(literal), first, special)
        endings = (count >= layout.required, not layout.is_exact)
        steps.append((*numbers, literal == b" ", *endings, step.shape in (WORD, TEXT, FROM_END)))
        literals += literal
    has_json = any(step.field == WRAPPED for step in layout.steps)
    opening = [(step.field, step.shape) for step in layout.steps[1:3]]
    skips_to_key = opening == [(TIME, WORD), (IGNORED, BEFORE_KEY)]
    return CompiledLayout(layout, np.array(steps, STEP), _padded(literals), has_json, skips_to_key)


def _padded(text: bytes) -> Bytes:
    return np.frombuffer(bytearray(text + bytes(PADDING)), np.uint8)


def _key_hash(name: str) -> int:
    """Hash a normalised key path to a signed 64-bit number, as `json_lines` does."""
    mixed = KEY_HASH_SEED
    for byte in name.encode():
        mixed = (mixed ^ byte) * KEY_HASH_PRIME
    return (mixed + 2**63) % 2**64 - 2**63


def _hash_table(keys: Iterable[int]) -> Int64s:
    """Build a table of these keys for `search.find_slot`."""
    table = [0] * _TABLE_SLOTS
    for key in keys:
        slot = (key * HASH_MULTIPLIER >> 32) % _TABLE_SLOTS
        while table[slot]:
            slot = (slot + 1) % _TABLE_SLOTS
        table[slot] = key
    return np.array(table, np.int64)
