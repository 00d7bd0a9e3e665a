"""Takes the log lines out of JSON objects that only wrap them, as log collectors write."""

from dataclasses import replace

from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.records import are_objects, json_columns
from pipeline.ingest.inference.roles import assign_roles
from pipeline.ingest.inference.sampling import Sample, lines_of
from pipeline.ingest.inference.trial import TriedLine
from pipeline.ingest.inference.values import Kind
from pipeline.ingest.scanner.parsing import JSON
from pipeline.log_formats import fields

# A container's other lines are its messages.
_MIN_SHARE = 0.3


def wrapped_sample(sample: Sample, lines: list[TriedLine]) -> Sample | None:
    """A sample of the wrapped lines, with the keys that unwrap them. None if there are none."""
    texts = [line.inner.text for line in lines]
    if all(line.is_read and line.layout.name == JSON and not line.is_wrapped for line in lines):
        return None
    columns = json_columns(texts, sample.keys) if are_objects(texts) else []
    holders = [column for column in columns if _holds_lines(column)]
    if not holders or not fields.missing_essentials(list(assign_roles(columns, ()).chosen)):
        return None
    # The scanner unwraps no object that seems to have a URL, and the log's own path does.
    present = {column.known for column in columns}
    keys = {key: "" for key in ("url", "request") if fields.SETTING_NAMES[key] in present}
    holder = max(holders, key=lambda column: column.share(Kind.LINE, Kind.JSON))
    if holder.known != fields.WRAPPED:
        keys["line"] = holder.name
    block = "".join(f"{text.strip()}\n" for text in holder.values).encode("latin-1")
    return replace(sample, texts=lines_of(block, "")[0], known=sample.with_keys(keys))


def _holds_lines(column: Column) -> bool:
    return column.known == fields.WRAPPED or column.share(Kind.LINE, Kind.JSON) > _MIN_SHARE
