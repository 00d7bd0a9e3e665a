"""Visitors are split into shards by their hash, so that each shard is worked on alone."""

import math
import pickle
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from miners import Workers
from pipeline.sessions.window import Window
from pipeline.settings.combined import Settings
from pipeline.settings.sessions import SessionSettings
from pipeline.store import columns
from pipeline.store.database import Connection, connect, parquet_source
from pipeline.store.writing import Transaction

Counts = TypeVar("Counts", bound=tuple[Any, ...])

SHARD_ROWS_PER_MB = 3_000
MIN_SHARD_MEMORY_MB = 128
# Setting a shard up takes as long as going through this many.
MIN_SHARD_ROWS = 20_000
# What kind of site it is shows in this many views by people. Their number is guessed from the
# assets or else from the referrers, so that no crowd of machines thins them out of the sample.
SAMPLE_VIEWS = 30_000
MIN_ASSET_SIGNS = 1_000

SIZES = """
SELECT count(*), count(*) FILTER (bot IS NULL AND (kind = 'asset' OR echo_host IS NOT NULL)),
       count(*) FILTER (bot IS NULL AND kind = 'view' AND referrer IS NOT NULL)
FROM {}
"""

SOURCE_RANKS = """
SELECT source_id, row_number() OVER (ORDER BY first_time, last_time, source_id)::INT AS source_rank
FROM sources
"""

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


def plan_shards(
    window: Window, transaction: Transaction, settings: Settings, workers: Workers
) -> ShardPlan:
    general = settings.general
    # Threads share the memory limit, whereas each of a cluster's workers has its own.
    sharers = 1 if general.scheduler else workers.count
    memory_mb = max(MIN_SHARD_MEMORY_MB, general.memory_mb // sharers)
    source = parquet_source(window.files, columns.VIEWS)
    [(rows, with_assets, referred)] = transaction.db.execute(SIZES.format(source)).fetchall()
    by_people = with_assets if with_assets >= MIN_ASSET_SIGNS else referred
    rounds = math.ceil(rows / (memory_mb * SHARD_ROWS_PER_MB * workers.count))
    return ShardPlan(
        window=window,
        settings=settings.sessions,
        shards=min(rounds * workers.count, math.ceil(rows / MIN_SHARD_ROWS)),
        thinning=max(1, by_people // SAMPLE_VIEWS),
        source_ranks=transaction.db.sql(SOURCE_RANKS).to_arrow_table(),
        scratch=transaction.scratch,
        memory_mb=memory_mb,
    )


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
