"""One shard's requests by people, named by the page rules and put in order."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline.sessions import crawlers
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.pages import PageNamer
from pipeline.sessions.shards import ShardPlan
from pipeline.sessions.survey import Survey
from pipeline.sessions.window import micros_of
from pipeline.store import columns
from pipeline.store.arrays import arrow_numbers
from pipeline.store.database import Connection, parquet_source

KINDS = [columns.VIEW, columns.REDIRECT, columns.MISSING, columns.POST]
EXCLUDED, OTHER_SITE = -1, -2

PLACES = f"""
SELECT host, page, false AS is_referrer FROM hits WHERE kind IN {KINDS} GROUP BY ALL
UNION ALL
SELECT referrer_host, referrer, true FROM hits WHERE referrer IS NOT NULL GROUP BY ALL
"""

NAMED = f"""
CREATE TABLE named AS
SELECT {{visitor}} AS visitor, client, micros, source_rank, position,
       (list_position({KINDS}, kind) - 1)::TINYINT AS kind, own.id AS page,
       coalesce(linking.id, {NO_REFERRER}) AS referrer, bot,
       CASE WHEN $keep_bots THEN NULL WHEN bot IS NOT NULL THEN $declared ELSE reason END AS verdict
FROM hits
JOIN (FROM places WHERE NOT is_referrer) own USING (host, page)
LEFT JOIN (FROM places WHERE is_referrer) linking
    ON linking.host = referrer_host AND linking.page = referrer
LEFT JOIN verdicts USING (client)
WHERE kind IN {KINDS}
"""

LEFT_OUT = f"""
SELECT CASE page WHEN {OTHER_SITE} THEN 'other site' WHEN {EXCLUDED} THEN 'excluded' ELSE 'bot' END,
       count(*)
FROM named WHERE kind = 0 AND micros >= $start AND (page < 0 OR verdict IS NOT NULL) GROUP BY ALL
"""

BOTS = """
SELECT verdict, bot, count(DISTINCT client), count(*) FROM named
WHERE kind = 0 AND micros >= $start AND page >= 0 AND verdict IS NOT NULL GROUP BY ALL
"""

PEOPLE = """
SELECT visitor, micros, source_rank, position, kind, page, referrer FROM named
WHERE page >= 0 AND verdict IS NULL ORDER BY visitor, micros, source_rank, position
"""


@dataclass(frozen=True)
class Selection:
    """`requests` has the columns of PEOPLE. `kind` indexes KINDS, and pages index `names`."""

    names: list[str]
    requests: dict[str, NDArray[Any]]
    filtered: Counter[str]
    bots: list[tuple[str, str | None, int, int]]


def select_people(db: Connection, plan: ShardPlan, survey: Survey, clients: Path) -> Selection:
    settings = plan.settings
    verdicts = crawlers.VERDICTS.format(clients=parquet_source([clients]))
    db.execute(verdicts, {"proxy": survey.proxy, **survey.habits.as_parameters()})
    names = _name_places(db, survey.namer)
    db.execute(
        NAMED.format(visitor="address" if settings.visitor == "ip" else "client"),
        {"keep_bots": settings.keep_bots, "declared": crawlers.DECLARED},
    )
    start = {"start": micros_of(plan.window.start)}
    return Selection(
        names,
        db.execute(PEOPLE).fetchnumpy(),
        Counter(dict(db.execute(LEFT_OUT, start).fetchall())),
        db.execute(BOTS, start).fetchall(),
    )


def _name_places(db: Connection, namer: PageNamer) -> list[str]:
    """Apply the page rules once for each distinct URL, into the table `places`."""
    places: pa.Table = db.sql(PLACES).to_arrow_table()
    ids: dict[str, int] = {}

    def identify(host: str, page: str, is_referrer: bool) -> int:
        if host and not namer.is_internal(host):
            return OTHER_REFERRER if is_referrer else OTHER_SITE
        if (name := namer.name(host, page)) is None:
            return OTHER_REFERRER if is_referrer else EXCLUDED
        return ids.setdefault(name, len(ids))

    found = np.fromiter(map(identify, *(column.to_pylist() for column in places.columns)), np.int32)
    db.from_arrow(places.append_column("id", arrow_numbers(found))).create("places")
    return list(ids)
