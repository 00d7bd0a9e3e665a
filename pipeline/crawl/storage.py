"""Keeps the latest crawl, and the latest reading of `site_root`, each as one Parquet file.

They lie beside the database and are replaced whole. So a slow crawl needs no lock, the database
stays small, and a file that is lost costs only a new crawl.
"""

import json
import os
import secrets
from collections.abc import Callable
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.crawl.model import Crawl, CrawledPage, CrawlError, PageLink
from pipeline.store import layout
from pipeline.store.ownership import return_to_owner

_LINK = pa.struct([("address", pa.string()), ("text", pa.string()), ("in_content", pa.bool_())])
_TYPES = {
    "status": pa.int16(),
    "links": pa.list_(_LINK),
    "paragraphs": pa.list_(pa.string()),
    **dict.fromkeys(("in_sitemap", "is_html", "is_indexable", "is_scripted"), pa.bool_()),
}
_SCHEMA = pa.schema([(name, _TYPES.get(name, pa.string())) for name in CrawledPage._fields])
_PAGES_PER_GROUP = 1000


def crawl_file(store: Path, is_of_files: bool = False) -> Path:
    return store / layout.CRAWLS / ("site-files.parquet" if is_of_files else "web.parquet")


def load_crawl(store: Path, is_of_files: bool = False) -> Crawl | None:
    """The stored crawl, if there is one. Raises CrawlError if its file is damaged."""
    file = crawl_file(store, is_of_files)
    pages, shared_links = {}, dict[tuple[str, str, bool], PageLink]()
    try:
        with file.open("rb") as opened:
            stored = pq.ParquetFile(opened, page_checksum_verification=True)
            about = json.loads(stored.schema_arrow.metadata[b"crawl"])
            for batch in stored.iter_batches(_PAGES_PER_GROUP):
                for row in batch.to_pylist():
                    links = (PageLink(**link) for link in row["links"])
                    row["links"] = tuple(shared_links.setdefault(link, link) for link in links)
                    row["paragraphs"] = tuple(row["paragraphs"])
                    pages[row["address"]] = CrawledPage(**row)
        about["finished"] = datetime.fromisoformat(about["finished"])
        return Crawl(**about | {"aliases": tuple(about["aliases"])}, pages=pages)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        raise CrawlError(f"Cannot read {file}: {cause}. `trodden crawl` writes it anew.") from None


def save_crawl(crawl: Crawl, store: Path) -> None:
    file = crawl_file(store, crawl.is_of_files)
    file.parent.mkdir(parents=True, exist_ok=True)
    about = {f.name: getattr(crawl, f.name) for f in fields(crawl) if f.name != "pages"}
    schema = _SCHEMA.with_metadata({"crawl": json.dumps(about, default=str)})
    pages, draft = list(crawl.pages.values()), file.with_suffix(f".{secrets.token_hex(4)}.draft")
    try:
        with draft.open("wb") as opened:
            with pq.ParquetWriter(
                opened, schema, compression="zstd", write_page_checksum=True
            ) as writer:
                for first in range(0, len(pages), _PAGES_PER_GROUP):
                    writer.write_table(as_table(pages[first : first + _PAGES_PER_GROUP]))
            opened.flush()
            os.fsync(opened.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
    return_to_owner(store)


def as_table(pages: list[CrawledPage]) -> pa.Table:
    return pa.Table.from_pylist([page._asdict() for page in pages], _SCHEMA)


def without_addresses(crawl: Crawl, is_erased: Callable[[str], bool]) -> Crawl:
    """The crawl without these addresses, wherever they stand."""

    def cleaned(page: CrawledPage) -> CrawledPage:
        return page._replace(
            redirect=None if page.redirect and is_erased(page.redirect) else page.redirect,
            canonical=None if page.canonical and is_erased(page.canonical) else page.canonical,
            links=tuple(link for link in page.links if not is_erased(link.address)),
        )

    kept = {to: cleaned(page) for to, page in crawl.pages.items() if not is_erased(to)}
    return replace(crawl, pages=kept)
