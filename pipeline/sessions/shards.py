"""Visitors are split into shards by their hash, so that each shard is worked on alone."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from pipeline.sessions.window import Window
from pipeline.settings.sessions import SessionSettings
from pipeline.store.database import Connection, connect, parquet_source

# `address` is the hashed address. A `client` is one address with one agent: crawlers are judged
# by client, so that one of them does not take along the people who share its address.
HITS = """
CREATE VIEW hits AS
SELECT epoch_us(time) AS micros, kind, visitor AS address, agent, hash(visitor, agent) AS client,
       bot, coalesce(host, '') AS host, page, coalesce(referrer_host, '') AS referrer_host,
       referrer, source_rank, position
FROM {files} JOIN source_ranks USING (source_id)
WHERE visitor % {shards} = {shard}
"""


@dataclass(frozen=True, kw_only=True)
class ShardPlan:
    window: Window
    settings: SessionSettings
    shards: int
    source_ranks: pa.Table  # source_id, source_rank: the order of logs, for equal times
    scratch: Path
    memory_mb: int  # for one shard

    def scratch_path(self) -> Path:
        return self.scratch / secrets.token_hex(8)


@contextmanager
def open_shard(plan: ShardPlan, shard: int) -> Iterator[Connection]:
    """A private database whose view `hits` holds the shard's stored requests."""
    with connect(threads=1, memory_mb=plan.memory_mb, spill=plan.scratch_path()) as db:
        db.from_arrow(plan.source_ranks).create("source_ranks")
        files = parquet_source(plan.window.files)
        db.execute(HITS.format(files=files, shards=plan.shards, shard=shard))
        yield db
