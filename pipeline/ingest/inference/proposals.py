"""Proposes formats for some lines of a sample: as JSON, as rows under a header, or as text."""

from collections import Counter
from dataclasses import dataclass, replace

from pipeline.ingest.inference.choosing import FIELD_TITLES, Assignment
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.describing import json_keys_of, template_of, zone_after_time
from pipeline.ingest.inference.names import suitability
from pipeline.ingest.inference.pieces import Cell, columns_among
from pipeline.ingest.inference.records import are_objects, json_columns, table_columns
from pipeline.ingest.inference.roles import assign_roles
from pipeline.ingest.inference.sampling import Sample
from pipeline.ingest.inference.splitting import split_columns
from pipeline.ingest.inference.targets import asks_for_one_script
from pipeline.ingest.inference.trial import TriedLine
from pipeline.ingest.inference.values import Kind
from pipeline.log_formats import fields
from pipeline.log_formats.headers import escaping_of
from pipeline.log_formats.inferred import INFERRED, InferredFormat
from pipeline.log_formats.templates import layouts_of

NO_STATUS, NO_PAGES = ["status"], ["page"]
_MAX_TEMPLATES = 4
_MIN_AGREEMENT = 0.9
# The scanner may take these together with their neighbours.
_JOINED = (fields.TIME, fields.DATE, fields.METHOD, fields.URL, fields.WRAPPED)
_SIGNS_OF_HTTP = {fields.REQUEST, fields.METHOD, fields.STATUS, fields.AGENT}


@dataclass(frozen=True)
class Proposal:
    """A format for the sample's `lines`, which is of no use if a field is `missing`."""

    format: InferredFormat
    assignment: Assignment
    lines: list[TriedLine]
    missing: list[str]

    def is_confirmed_by(self, tried: list[TriedLine]) -> bool:
        """Whether the scanner reads most lines, and finds in text the values that were meant."""
        meant = {
            field: column.values
            for field, column in self.assignment.chosen.items()
            if column.place and field not in _JOINED
        }
        again = enumerate(tried[line.index] for line in self.lines)
        read = [(row, line) for row, line in again if line.is_read]
        agreeing = sum(
            all((line.value(field) or "") == values[row] for field, values in meant.items())
            for row, line in read
        )
        return 2 * len(read) >= len(self.lines) and agreeing >= _MIN_AGREEMENT * len(read)

    def unused_fields(self) -> list[str]:
        """Doubts about the present format, for when this one cannot replace it."""
        return [
            f"The {FIELD_TITLES[field]} seems to be {column.title}, which is not read as that."
            for field, column in self.assignment.chosen.items()
            if column.known != field and field in FIELD_TITLES and self.lines[0].is_read
        ]


def proposals(sample: Sample, lines: list[TriedLine]) -> list[Proposal]:
    """Formats for the lines, the likeliest first."""
    inner = [line.inner for line in lines]
    texts = [cell.text for cell in inner]
    if sample.header:
        return [_proposal(sample, lines, table_columns(texts, sample.header, sample.keys))]
    found = [
        _as_json(sample, lines, texts) if are_objects(texts) else _as_text(sample, lines, inner)
    ]
    if any(cell.start for cell in inner):
        # What looked like a prefix may hold the time, or be the first of many fields between bars.
        whole = _as_text(sample, lines, [Cell(0, line.text) for line in lines])
        found.insert(0 if " | " in texts[0] else 1, whole)
    return found


def _as_json(sample: Sample, lines: list[TriedLine], texts: list[str]) -> Proposal:
    columns = json_columns(texts, sample.keys)
    proposal, escaping = _proposal(sample, lines, columns), escaping_of([c.name for c in columns])
    return replace(proposal, format=proposal.format._replace(escaping=escaping))


def _as_text(sample: Sample, lines: list[TriedLine], cells: list[Cell]) -> Proposal:
    kept, pieces = split_columns(cells)
    lines, columns = [lines[row] for row in kept], columns_among(pieces)
    _mark_known(columns, lines)
    holder = next((column for column in columns if column.kind == Kind.JSON), None)
    keyed = json_columns(holder.values, sample.keys) if holder else []
    proposal = _proposal(sample, lines, keyed + columns)
    assignment, chosen = proposal.assignment, proposal.assignment.chosen
    if proposal.missing or not any(column.place for column in chosen.values()):
        return proposal
    if holder and any(column in keyed for column in chosen.values()):
        chosen[fields.WRAPPED] = holder
    for column in assignment.free:
        if column.kind == Kind.ZONE and column is not zone_after_time(pieces, chosen):
            assignment.doubts.append(f"The time zone in {column.title} is not read.")
    template = template_of(pieces, chosen)
    try:
        layouts_of(template)
    except ValueError:  # Two of its fields have nothing between them.
        return replace(proposal, missing=["clear layout"])
    templates = tuple(dict.fromkeys((template, *sample.known.templates)))
    return replace(proposal, format=proposal.format._replace(templates=templates[:_MAX_TEMPLATES]))


def _mark_known(columns: list[Column], lines: list[TriedLine]) -> None:
    """Note which field the present format reads from each column, on most of the lines."""
    read = [(row, line) for row, line in enumerate(lines) if line.is_read]
    for column in columns if read else ():
        votes = Counter(line.field_at(column.starts[row], column.values[row]) for row, line in read)
        [(field, count)] = votes.most_common(1)
        if 2 * count > len(lines):
            column.known, column.is_guessed = field, read[0][1].layout.name == INFERRED
    # A format that takes something else for the request fits only by chance.
    if any(c.known == fields.REQUEST and c.kind in (Kind.ADDRESS, Kind.HOST) for c in columns):
        for column in columns:
            column.known = None


def _proposal(sample: Sample, lines: list[TriedLine], columns: list[Column]) -> Proposal:
    assignment = assign_roles(columns, sample.settings.trusted_proxies)
    inferred = sample.with_keys(json_keys_of(assignment))
    if fields.STATUS not in assignment.chosen and not lines[0].is_read:
        assignment.doubts.append("No field looks like a status, so failed requests count as views.")
    if asks_for_one_script(assignment):
        assignment.doubts.append("Every request is for /index.php, as in the log of PHP itself.")
    return Proposal(inferred, assignment, lines, _missing(assignment, sample.is_named))


def _missing(assignment: Assignment, is_named: bool) -> list[str]:
    """The fields without which the lines cannot be taken for an access log."""
    chosen = assignment.chosen
    if missing := fields.missing_essentials(list(chosen)):
        return missing
    # Many other logs have a time, an address and a path too, among much else.
    url = chosen.get(fields.URL)
    is_plain = len(assignment.free) <= 1 or (url and suitability(url, fields.URL) > 0)
    if not (is_plain or _SIGNS_OF_HTTP & chosen.keys()):
        return ["method, status or user agent"]
    # Servers keep other lists of the same requests beside the access log, as Apache does for TLS.
    if is_named or not any(column.place and column.known is None for column in chosen.values()):
        return []
    if asks_for_one_script(assignment):
        return NO_PAGES
    return [] if fields.STATUS in chosen else NO_STATUS
