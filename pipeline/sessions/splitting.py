"""One shard's requests in; its sessions, and what its other requests show, out."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from miners._graphs import offsets_of
from pipeline.sessions.model import Sessions
from pipeline.sessions.selection import KINDS, select_people
from pipeline.sessions.shards import ShardPlan, open_shard
from pipeline.sessions.side_requests import SideRequests, side_requests
from pipeline.sessions.survey import Survey
from pipeline.sessions.window import micros_of
from pipeline.store import columns


@dataclass(frozen=True)
class Shard:
    """Its sessions are by visitor, with hashed visitors and page ids of its own, until merged."""

    sessions: Sessions
    first_lines: tuple[NDArray[Any], NDArray[Any]]  # each session's source rank and position
    filtered: Counter[str]
    bots: list[tuple[str, str | None, int, int]]
    side_requests: SideRequests


def build_shard(shared: tuple[ShardPlan, Survey], shard: int) -> Shard:
    plan, survey = shared
    with open_shard(plan, shard) as db:
        selection = select_people(db, plan, survey, survey.clients_files[shard])
    window_start, settings = micros_of(plan.window.start), plan.settings
    is_view = selection.requests["kind"] == KINDS.index(columns.VIEW)
    views = {name: column[is_view] for name, column in selection.requests.items()}
    visitors, micros, pages = views["visitor"], views["micros"], views["page"]

    opens = np.ones(len(pages), bool)
    opens[1:] = (visitors[1:] != visitors[:-1]) | (np.diff(micros) > settings.timeout * 1_000_000)
    is_step = opens.copy()
    is_step[1:] |= pages[1:] != pages[:-1]
    firsts = np.flatnonzero(opens)
    sizes = np.diff(firsts, append=len(pages))

    in_window = micros[firsts + sizes - 1] >= window_start
    too_long = in_window & (sizes > settings.max_session_views)
    kept = in_window & ~too_long
    is_step &= np.repeat(kept, sizes)
    firsts = firsts[kept]
    lengths = np.diff(np.cumsum(is_step)[firsts], append=is_step.sum() + 1)
    sessions = Sessions(
        pages=selection.names,
        offsets=offsets_of(lengths),
        starts=micros[firsts],
        visitors=visitors[firsts].view(np.int64),
        page_views=sizes[kept].astype(np.int32),
        steps=pages[is_step],
        seconds=((micros[is_step] - np.repeat(micros[firsts], lengths)) // 10**6).astype(np.int32),
        referrers=views["referrer"][is_step],
    )
    return Shard(
        sessions,
        (views["source_rank"][firsts], views["position"][firsts]),
        selection.filtered + Counter({"session too long": int(sizes[too_long].sum())}),
        selection.bots,
        side_requests(selection, window_start),
    )
