"""Divides the visitors into shards by their hash, so that a task holds one shard in memory."""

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
from pipeline.sessions.window import AnalysisWindow
from pipeline.settings.combined import Settings
from pipeline.settings.sessions import SessionSettings
from pipeline.store import columns
from pipeline.store.database import Connection, connect, parquet_source
from pipeline.store.writing import Transaction

Counts = TypeVar("Counts", bound=tuple[Any, ...])

SHARD_ROWS_PER_MB = 3_000
MIN_SHARD_MEMORY_MB = 128
# Setting a shard up takes as long as processing this many rows.
MIN_SHARD_ROWS = 20_000
# The sample should hold this many views by people. Their number is estimated from the rows that
# show assets, or else referrers, so that a flood of bots does not lower the sample rate.
SAMPLE_VIEWS = 30_000
MIN_ASSET_ROWS = 1_000

ROW_COUNTS = """
SELECT count(*), count(*) FILTER (bot IS NULL AND (kind = 'asset' OR echo_host IS NOT NULL)),
       count(*) FILTER (bot IS NULL AND kind = 'view' AND referrer IS NOT NULL)
FROM {}
"""

SOURCE_RANKS = """
SELECT source_id, row_number() OVER (ORDER BY first_time, last_time, source_id)::INT AS source_rank
FROM sources
"""

# `address` is the hashed address. A `client` is one address with one agent: crawlers are judged
# by client, so that the people who share a crawler's address are not dropped with it.
HITS = """
CREATE VIEW hits AS
SELECT epoch_us(time) AS micros, kind, visitor AS address, agent, hash(visitor, agent) AS client,
       bot, coalesce(host, '') AS host, page, coalesce(referrer_host, '') AS referrer_host,
       referrer, echo_host, status, "fetch", subnet, network, campaign, ending, source_id,
       position
FROM {files}
WHERE visitor % {shards} = {shard}
"""


@dataclass(frozen=True, kw_only=True)
class ShardPlan:
    """How the window is divided into shards, and what every shard's task needs to know."""

    window: AnalysisWindow
    settings: SessionSettings
    shards: int
    # The sample rate. Samples are chosen by time, since no result may depend on the visitor key.
    sample_one_in: int
    source_ranks: pa.Table  # source_id, source_rank: the order of logs, for equal times
    scratch: Path
    memory_mb: int  # for one shard

    def scratch_path(self) -> Path:
        return self.scratch / secrets.token_hex(8)

    def spill(self, work: object) -> Path:
        """Write a shard's data to a scratch file, to free the memory until the next pass."""
        path = self.scratch_path()
        with path.open("wb") as file:
            pickle.dump(work, file, pickle.HIGHEST_PROTOCOL)
        return path


def plan_shards(
    window: AnalysisWindow, transaction: Transaction, settings: Settings, workers: Workers
) -> ShardPlan:
    """Choose the sample rate, and enough shards to fit in memory and to occupy every worker."""
    general = settings.general
    # Threads share the memory limit, whereas each of a cluster's workers has its own.
    sharers = 1 if general.scheduler else workers.count
    memory_mb = max(MIN_SHARD_MEMORY_MB, general.memory_mb // sharers)
    source = parquet_source(window.files, columns.VIEWS)
    [(rows, with_assets, referred)] = transaction.db.execute(ROW_COUNTS.format(source)).fetchall()
    by_people = with_assets if with_assets >= MIN_ASSET_ROWS else referred
    rounds = math.ceil(rows / (memory_mb * SHARD_ROWS_PER_MB * workers.count))
    return ShardPlan(
        window=window,
        settings=settings.sessions,
        shards=min(rounds * workers.count, math.ceil(rows / MIN_SHARD_ROWS)),
        sample_one_in=max(1, by_people // SAMPLE_VIEWS),
        source_ranks=transaction.db.sql(SOURCE_RANKS).to_arrow_table(),
        scratch=transaction.scratch,
        memory_mb=memory_mb,
    )


def read_spill(path: Path) -> Any:
    """Read back what `ShardPlan.spill` wrote."""
    with path.open("rb") as file:
        return pickle.load(file)


def sum_counts(shards: Iterable[Counts]) -> Counts:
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
