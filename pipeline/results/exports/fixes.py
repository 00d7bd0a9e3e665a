"""The exports whose rows are put together in Python: the fixes, those fixed, and the crawl."""

from pathlib import Path

import pyarrow as pa

from pipeline.results import Row
from pipeline.results.queries.fixes import fixed, open_fixes
from pipeline.results.wording.fixes import fix_sentence
from pipeline.runtime.errors import TroddenError
from pipeline.store.reading import Snapshot

_TYPES = {
    **dict.fromkeys(("rank", "visitors", "page_visitors", "page_count", "amount"), pa.int64()),
    **dict.fromkeys(("pages", "referrers"), pa.list_(pa.string())),
    **dict.fromkeys(("first_seen", "fixed_at"), pa.timestamp("us")),
}
_FIXES = (
    *("rank", "kind", "page", "target", "visitors", "sentence", "found_by", "grade", "source"),
    *("page_visitors", "pages", "page_count", "referrers", "replacement", "replacement_by"),
    *("detail", "amount", "title", "address", "html", "quote", "words", "status", "first_seen"),
)
_FIXED = ("kind", "page", "target", "visitors", "first_seen", "fixed_at")


def fix_rows(fixes: list[Row]) -> list[Row]:
    """The rows of `open_fixes`, with the export's keys."""
    worded = (fix | {"sentence": fix_sentence(fix)} for fix in fixes)
    return [{key: fix[key] for key in _FIXES} for fix in worded]


def fixes_table(snapshot: Snapshot, run_id: int) -> pa.Table:
    return pa.Table.from_pylist(fix_rows(open_fixes(snapshot, run_id)), _schema(_FIXES))


def fixed_table(snapshot: Snapshot) -> pa.Table:
    return pa.Table.from_pylist(fixed(snapshot), _schema(_FIXED))


def crawl_table(store: Path) -> pa.Table:
    """What the latest crawl found at each address, without the pages' text."""
    from pipeline.crawl.storage import as_table, load_crawl

    if (crawl := load_crawl(store)) is None:
        raise TroddenError(f"There is no crawl in {store}. Make one with `trodden crawl URL`.")
    table = as_table(list(crawl.pages.values()))
    return table.drop_columns(["paragraphs", "etag", "last_modified"])


def _schema(names: tuple[str, ...]) -> pa.Schema:
    return pa.schema([(name, _TYPES.get(name, pa.string())) for name in names])
