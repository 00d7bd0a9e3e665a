"""Parses a sample with the scanner, to see what a format makes of each line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pipeline.ingest.inference.pieces import Cell
from pipeline.ingest.inference.sampling import Sample
from pipeline.ingest.inference.values import addresses_in
from pipeline.ingest.rows.clients import canonical_address, client_and_host
from pipeline.ingest.scanner import outcomes
from pipeline.ingest.scanner.buffers import PADDING
from pipeline.ingest.scanner.compiled_formats import compile_formats
from pipeline.ingest.scanner.lines import LINE, split_lines
from pipeline.ingest.scanner.parsing import numbered_layouts, parse_lines
from pipeline.ingest.urls import host_name
from pipeline.log_formats import fields
from pipeline.log_formats.builtin import BUILT_IN, COMMON
from pipeline.log_formats.inferred import InferredFormat
from pipeline.log_formats.layouts import LineLayout
from pipeline.settings.ingest import IngestSettings

_NAMED_FIELDS = set(fields.SETTING_NAMES.values()) - {fields.WRAPPED}


@dataclass(frozen=True, kw_only=True)
class TriedLine:
    """A line of a sample, and how it was read. `layout` and `cells` mean nothing if it was not."""

    index: int
    text: str
    inner: Cell  # what follows any prefix of syslog's or the like
    outcome: int
    layout: LineLayout
    cells: dict[int, Cell]  # by field
    is_wrapped: bool  # in JSON, which the scanner has taken off
    is_local: bool
    status: int

    @cached_property
    def is_read(self) -> bool:
        if self.outcome != outcomes.PARSED:
            return False
        # The other built-in layouts have few landmarks, so other lines may fit them by chance.
        client = self.value(fields.CLIENT) or ""
        is_vague = self.layout != COMMON and self.layout in BUILT_IN
        return not is_vague or client in ("-", "unix") or bool(addresses_in(client))

    def value(self, field: int) -> str | None:
        return self.cells[field].text if field in self.cells else None

    def field_at(self, start: int, value: str) -> int | None:
        """The field as which the value at this offset was read, if any."""
        who = self.cells.get(fields.WHO)
        if not who or start >= who.start + len(who.text):
            found = (field for field, cell in self.cells.items() if cell.start == start)
            return next((field for field in found if field in _NAMED_FIELDS), None)
        client, host = client_and_host(who.text, None, None, ())
        if client in map(canonical_address, value.split(",")):
            return fields.CLIENT
        return fields.HOST if host and host == host_name(value) else None

    def meaning(self, trusted: tuple[str, ...]) -> set[tuple[int, str]]:
        """The fields and values that a run would use, without those that are empty."""
        who, client, forwarded = map(self.value, (fields.WHO, fields.CLIENT, fields.FORWARDED))
        visitor, host = client_and_host(who, client, forwarded, trusted)
        values = {field: cell.text for field, cell in self.cells.items() if field in _NAMED_FIELDS}
        values[fields.HOST] = host_name(self.value(fields.HOST) or "") or host or ""
        values |= {fields.CLIENT: visitor, fields.FORWARDED: "", fields.STATUS: str(self.status)}
        return {(field, text) for field, text in values.items() if text not in ("", "-")}


def try_format(sample: Sample, inferred: InferredFormat) -> list[TriedLine]:
    """Parse the sample. Ambiguous dates count as read, since a setting will settle them."""
    tried = _parsed(sample, sample.settings, inferred)
    if any(line.outcome == outcomes.AMBIGUOUS_DATE for line in tried):
        settled = _parsed(sample, replace(sample.settings, date_order="day-first"), inferred)
        return [line if line.is_read else settled[line.index] for line in tried]
    return tried


def _parsed(sample: Sample, settings: IngestSettings, inferred: InferredFormat) -> list[TriedLine]:
    formats = compile_formats(settings, inferred, sample.header)
    block = "".join(f"{text}\n" for text in sample.texts).encode("latin-1")
    data = np.frombuffer(bytearray(block + bytes(PADDING)), np.uint8)
    lines = np.zeros(len(sample.texts), LINE)
    split_lines(data, 0, len(block), formats.header, lines)
    parse_lines(data, lines, formats)
    parsed, layouts = data.tobytes().decode("latin-1"), numbered_layouts(formats)
    tried = []
    for index, (text, record) in enumerate(zip(sample.texts, lines.tolist(), strict=True)):
        line: dict[str, Any] = dict(zip(LINE.names or (), record, strict=True))
        at, spans = (
            line["position"],
            zip(line["starts"].tolist(), line["ends"].tolist(), strict=True),
        )
        tried.append(
            TriedLine(
                index=index,
                text=text,
                # An object's text has been rewritten, so offsets into it are of no use.
                inner=Cell(0, text).part(0 if text.startswith("{") else line["start"] - at),
                outcome=line["outcome"],
                layout=layouts[line["layout"]],
                cells={f: Cell(a - at, parsed[a:b]) for f, (a, b) in enumerate(spans) if a >= 0},
                is_wrapped=line["outer"] > at,
                is_local=line["is_local"],
                status=line["status"],
            )
        )
    return tried


def count_read(lines: list[TriedLine]) -> int:
    return sum(line.is_read for line in lines)


def changed_fields(sample: Sample, before: list[TriedLine], after: list[TriedLine]) -> set[int]:
    """The fields in which two trials differ, on the lines that both read."""
    trusted = sample.settings.trusted_proxies
    pairs = [
        (old, new) for old, new in zip(before, after, strict=True) if old.is_read and new.is_read
    ]
    return {field for old, new in pairs for field, _ in old.meaning(trusted) ^ new.meaning(trusted)}
