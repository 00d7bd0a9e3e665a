"""A store to ingest into, and a way to parse lines without one."""

import bz2
import gzip
import lzma
from collections import Counter
from contextlib import contextmanager
from datetime import UTC
from functools import partial

import pyarrow as pa

from miners._core.workers import Threads
from pipeline.ingest.files.chunks import chunks
from pipeline.ingest.files.content import StreamContent
from pipeline.ingest.inference.inferring import infer_from_start
from pipeline.ingest.scanner.outcomes import OUTCOME_NAMES, REASONS, SKIPPED
from pipeline.ingest.scanning import Scanner
from pipeline.ingest.stage import ingest
from pipeline.log_formats.headers import table_header
from pipeline.log_formats.inferred import InferredFormat
from pipeline.runtime.clock import to_datetime
from pipeline.runtime.progress import Reporter
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import parquet_source, rows
from pipeline.store.writing import write_store
from tests.command import hit
from tests.naive_sessions import split_sessions

PACKERS = {
    "gzip": partial(gzip.compress, mtime=0),
    "bzip2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "zstd": partial(pa.compress, codec="zstd", asbytes=True),
}


class Notes(Reporter):
    def __init__(self):
        super().__init__()
        self.notes = []

    def note(self, message):
        self.notes.append(message)


class Store:
    """All its runs share one transaction, which is quicker than publishing each."""

    def __init__(self, transaction):
        self.transaction, self.db, self.folder = transaction, transaction.db, transaction.folder

    def read(self, *logs, workers=None, **settings):
        self.reporter = Notes()
        names, workers = [str(log) for log in logs], workers or Threads(2)
        return ingest(names, self.transaction, IngestSettings(**settings), workers, self.reporter)

    @property
    def warnings(self):
        return [notice.code for notice in self.reporter.warnings]

    def table(self, name):
        return rows(self.db, f"SELECT * FROM {name}")

    def rows(self, kind="view"):
        """In the order that sessions are built in."""
        paths = [self.folder / file["path"] for file in self.table("view_files")]
        if not paths:
            return []
        return rows(
            self.db,
            f"""SELECT views.* FROM {parquet_source(paths)} views JOIN sources USING (source_id)
            WHERE kind = '{kind}' ORDER BY time, first_time, last_time, source_id, position""",
        )

    def pages(self):
        return [row["page"] for row in self.rows()]

    def counts(self):
        counts = Counter()
        for row in self.table("line_counts"):
            counts[row["outcome"]] += row["lines"]
        listed = sum(file["views"] for file in self.table("view_files"))
        assert counts["view"] == listed == len(self.rows())
        return dict(counts)

    def sessions(self):
        views = [
            (row["visitor"], row["time"].replace(tzinfo=UTC).timestamp(), row["page"])
            for row in self.rows()
            if not row["bot"]
        ]
        return sorted(split_sessions(views))


@contextmanager
def open_store(folder):
    with write_store(folder) as transaction:
        yield Store(transaction)


def traffic(start, stop, visitors=3):
    """Line n is a view of /n, at second n."""
    return "".join(hit(n % visitors, n, f"/{n}") for n in range(start, stop)).encode()


def pages(start, stop):
    return [f"/{n}" for n in range(start, stop)]


def parse(text, infers=False, **settings):
    """A dict for each line that is counted. With `infers`, the format is inferred as in a run."""
    data = text if isinstance(text, bytes) else text.encode()
    settings, found = IngestSettings(**settings), []
    inferred = infer_from_start(data, settings, True).format if infers else InferredFormat()
    header, start, _ = table_header(data, inferred.keys_under(settings.json_keys))

    def deliver(requests):
        found.extend(_described(requests))

    scanner = Scanner(settings, inferred, header, deliver, len(data), keeps_all_rows=True)
    for chunk in chunks(StreamContent(iter([data])), start, None, is_aligned=True):
        scanner.scan(chunk)
    scanner.flush()
    return found


def _described(requests):
    row_of = {line: row for row, line in enumerate(requests.lines.tolist())}
    names = ("kind", "client", "host", "page", "referrer_host", "referrer", "agent", "bot")
    for line, outcome in enumerate(requests.outcomes.tolist()):
        if outcome > SKIPPED:
            yield {"outcome": "rejected", "reason": REASONS[outcome]}
        elif outcome < SKIPPED:
            found = {
                "outcome": OUTCOME_NAMES[outcome],
                "time": str(to_datetime(requests.times[line])),
            }
            if line in row_of:
                found |= {name: getattr(requests, name).at(row_of[line]) for name in names}
            yield found | {"format": "+".join(sorted(requests.formats))}


def only(found, *names):
    [line] = found
    values = tuple(line.get(name) for name in names)
    return values if len(names) > 1 else values[0]
