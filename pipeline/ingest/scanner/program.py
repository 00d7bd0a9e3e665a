"""The formats and settings in force, as the arrays that the scanner reads."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.hashing import HASH_MULTIPLIER
from pipeline.ingest.scanner.search import (
    BACKSLASH,
    PADDING,
    SLASH,
    SPACE,
    Bytes,
    Numbers,
    word_of,
)
from pipeline.ingest.urls import ASSET_EXTENSIONS
from pipeline.log_formats.builtin import BUILT_IN
from pipeline.log_formats.fields import ranked_names
from pipeline.log_formats.headers import header_layouts
from pipeline.log_formats.layouts import BEFORE_PATH, QUOTED, WORD, LineLayout
from pipeline.log_formats.templates import layout_of
from pipeline.settings.ingest import IngestSettings

_STEP_NUMBERS = ("field", "shape", "spaces", "literal", "literal_length", "first", "special")
_STEP_FLAGS = ("is_space", "may_end", "may_go_on")
# `literal` is a place in `literals`. The search for a field's end stops at `first` and `special`.
STEP = np.dtype(
    [*((name, np.int64) for name in _STEP_NUMBERS), *((name, np.bool_) for name in _STEP_FLAGS)],
    align=True,
)
Step = Any
Steps = NDArray[np.void]
DATE_ORDERS = ("auto", "day-first", "month-first")
EITHER_FIRST, DAY_FIRST, MONTH_FIRST = range(3)
NAME_SEED = 1
NAME_MIXER = 0x100000001B3
_TABLE_SLOTS = 1024


class CompiledLayout(NamedTuple):
    layout: LineLayout
    steps: Steps
    literals: Bytes


class JsonNames(NamedTuple):
    hashes: Numbers  # a hash table of key paths
    meanings: Numbers  # the field and rank in each of its slots


class Program(NamedTuple):
    header: Bytes
    own_layouts: tuple[CompiledLayout, ...]  # the user's and the header's
    built_in: tuple[CompiledLayout, ...]
    has_json_template: bool
    json_names: JsonNames
    date_order: int


def build_program(settings: IngestSettings, header: str) -> Program:
    chosen = tuple(settings.json_keys.items())
    return _program(settings.log_format, chosen, DATE_ORDERS.index(settings.date_order), header)


@cache
def asset_extensions() -> Numbers:
    return _hash_table(word_of(name) for name in ASSET_EXTENSIONS if len(name) < 8)


@lru_cache(maxsize=32)
def _program(
    template: str, chosen: tuple[tuple[str, str], ...], order: int, header: str
) -> Program:
    own = (*([layout_of(template)] if template else []), *header_layouts(header, dict(chosen)))
    names = {_name_hash(name): meaning for name, meaning in ranked_names(dict(chosen)).items()}
    hashes = _hash_table(names)
    meanings = np.array([names.get(key, (0, 0)) for key in hashes.tolist()], np.int64)
    return Program(
        header=_padded(header.encode()),
        own_layouts=tuple(map(_compiled, own)),
        built_in=tuple(map(_compiled, BUILT_IN)),
        has_json_template=any(layout.steps[0].literal.startswith("{") for layout in own),
        json_names=JsonNames(hashes, meanings),
        date_order=order,
    )


def _compiled(layout: LineLayout) -> CompiledLayout:
    literals, steps = b"", []
    for count, step in enumerate(layout.steps, 1):
        literal = step.literal.encode()
        first = (
            SLASH
            if step.shape == BEFORE_PATH
            else (literal or (b" " if step.shape == WORD else b"\n"))[0]
        )
        special = {QUOTED: BACKSLASH, WORD: SPACE, BEFORE_PATH: SPACE}.get(step.shape, first)
        numbers = (step.field, step.shape, step.spaces, len(literals), len(literal), first, special)
        steps.append((*numbers, literal == b" ", count >= layout.required, not layout.is_exact))
        literals += literal
    return CompiledLayout(layout, np.array(steps, STEP), _padded(literals))


def _padded(text: bytes) -> Bytes:
    return np.frombuffer(bytearray(text + bytes(PADDING)), np.uint8)


def _name_hash(name: str) -> int:
    mixed = NAME_SEED
    for byte in name.encode():
        mixed = (mixed ^ byte) * NAME_MIXER
    return (mixed + 2**63) % 2**64 - 2**63


def _hash_table(keys: Iterable[int]) -> Numbers:
    """As `slot_of` searches it."""
    table = [0] * _TABLE_SLOTS
    for key in keys:
        slot = (key * HASH_MULTIPLIER >> 32) % _TABLE_SLOTS
        while table[slot]:
            slot = (slot + 1) % _TABLE_SLOTS
        table[slot] = key
    return np.array(table, np.int64)
