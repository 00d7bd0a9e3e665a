"""Visitors are split into shards by their hash, so that each shard is worked on alone."""

import pickle
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from pipeline.sessions.window import Window
from pipeline.settings.sessions import SessionSettings
from pipeline.store import columns
from pipeline.store.database import Connection, connect, parquet_source

Counts = TypeVar("Counts", bound=tuple[Any, ...])

# `address` is the hashed address. A `client` is one address with one agent: crawlers are judged
# by client, so that one of them does not take along the people who share its address.
HITS = """
CREATE VIEW hits AS
SELECT epoch_us(time) AS micros, kind, visitor AS address, agent, hash(visitor, agent) AS client,
       bot, coalesce(host, '') AS host, page, coalesce(referrer_host, '') AS referrer_host,
       referrer, echo_host, status, "fetch", subnet, network, source_id, position
FROM {files}
WHERE visitor % {shards} = {shard}
"""


@dataclass(frozen=True, kw_only=True)
class ShardPlan:
    window: Window
    settings: SessionSettings
    shards: int
    # A sample takes one in so many. It goes by time, since no result may depend on the key.
    thinning: int
    source_ranks: pa.Table  # source_id, source_rank: the order of logs, for equal times
    scratch: Path
    memory_mb: int  # for one shard

    def scratch_path(self) -> Path:
        return self.scratch / secrets.token_hex(8)

    def put_aside(self, work: object) -> Path:
        """Keeps a shard's work on the disk until the next pass, so that only one is in memory."""
        path = self.scratch_path()
        with path.open("wb") as file:
            pickle.dump(work, file, pickle.HIGHEST_PROTOCOL)
        return path


def take_up(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)


def added_up(shards: Iterable[Counts]) -> Counts:
    """The sum of named tuples, field by field. Shards share no visitor, so their counts add up."""
    remaining = iter(shards)
    total: Any = next(remaining)
    for counts in remaining:
        total = total._make(mine + theirs for mine, theirs in zip(total, counts, strict=True))
    return total


@contextmanager
def open_shard(plan: ShardPlan, shard: int) -> Iterator[Connection]:
    """A private database whose view `hits` holds the shard's stored requests."""
    with connect(threads=1, memory_mb=plan.memory_mb, spill=plan.scratch_path()) as db:
        files = parquet_source(plan.window.files, columns.VIEWS)
        db.execute(HITS.format(files=files, shards=plan.shards, shard=shard))
        yield db
