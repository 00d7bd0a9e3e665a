"""The formats and settings in force, as the arrays that the scanner reads."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pipeline.ingest.formats.builtin import BUILT_IN
from pipeline.ingest.formats.fields import ranked_names
from pipeline.ingest.formats.headers import header_layouts
from pipeline.ingest.formats.layouts import Layout
from pipeline.ingest.formats.templates import layout_of
from pipeline.ingest.scanner.search import MIXER, PADDING, Bytes, Numbers, word_of
from pipeline.ingest.urls import ASSET_EXTENSIONS
from pipeline.settings.ingest import IngestSettings

# The columns of `steps`, and of `layouts`.
FIELD, SHAPE, SPACES, LITERAL_START, LITERAL_END = range(5)
FIRST_STEP, OPTIONAL_STEP, END_STEP, ALWAYS_UTC = range(4)
# Values of `date_order`.
EITHER_FIRST, DAY_FIRST, MONTH_FIRST = range(3)
JSON_LAYOUT = 255
NAME_SEED = 1
NAME_MIXER = 0x100000001B3
_TABLE_SLOTS = 1024


class Program(NamedTuple):
    steps: Numbers
    layouts: Numbers
    literals: Bytes  # starts with the header in force
    header_length: int
    own_layouts: int  # the user's and the header's, which come first
    json_names: Numbers  # a hash table of the hashes of key paths
    json_meanings: Numbers  # the field and rank in each of its slots
    asset_extensions: Numbers  # a hash table of words
    date_order: int
    keeps_query: bool


def build_program(settings: IngestSettings, header: str) -> tuple[Program, tuple[Layout, ...]]:
    chosen = tuple(settings.json_keys.items())
    date_order = ("auto", "day-first", "month-first").index(settings.date_order)
    return _program(settings.log_format, chosen, date_order, bool(settings.keep_query), header)


@lru_cache(maxsize=32)
def _program(
    template: str, chosen: tuple[tuple[str, str], ...], order: int, keeps_query: bool, header: str
) -> tuple[Program, tuple[Layout, ...]]:
    own = (*([layout_of(template)] if template else []), *header_layouts(header, dict(chosen)))
    literals = bytearray(header.encode())
    steps: list[tuple[int, ...]] = []
    layouts = []
    for layout in own + BUILT_IN:
        first = len(steps)
        layouts.append(
            (first, first + layout.required, first + len(layout.steps), layout.always_utc)
        )
        for step in layout.steps:
            start = len(literals)
            literals += step.literal.encode()
            steps.append((step.field, step.shape, step.spaces, start, len(literals)))
    names = {_name_hash(name): meaning for name, meaning in ranked_names(dict(chosen)).items()}
    json_names = _hash_table(names)
    program = Program(
        steps=np.array(steps, np.int64),
        layouts=np.array(layouts, np.int64),
        literals=np.frombuffer(literals + bytes(PADDING), np.uint8),
        header_length=len(header.encode()),
        own_layouts=len(own),
        json_names=json_names,
        json_meanings=np.array([names.get(key, (0, 0)) for key in json_names.tolist()], np.int64),
        asset_extensions=_hash_table(word_of(name) for name in ASSET_EXTENSIONS if len(name) < 8),
        date_order=order,
        keeps_query=keeps_query,
    )
    return program, own + BUILT_IN


def _name_hash(name: str) -> int:
    mixed = NAME_SEED
    for byte in name.encode():
        mixed = (mixed ^ byte) * NAME_MIXER
    return (mixed + 2**63) % 2**64 - 2**63


def _hash_table(keys: Iterable[int]) -> Numbers:
    """As `slot_of` searches it."""
    table = [0] * _TABLE_SLOTS
    for key in keys:
        slot = (key * MIXER >> 32) % _TABLE_SLOTS
        while table[slot]:
            slot = (slot + 1) % _TABLE_SLOTS
        table[slot] = key
    return np.array(table, np.int64)
