"""Joins the shards' sessions into one list, whose order and numbers do not depend on the key."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import offsets_of
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions


class ShardSessions(NamedTuple):
    """One shard's sessions, with the log and position of each one's first line, to break ties."""

    sessions: Sessions
    source_ranks: NDArray[Any]
    positions: NDArray[Any]


def merge_shards(shards: list[ShardSessions], names: list[str]) -> Sessions:
    """Join the shards in order of start, and renumber their pages and visitors.

    `names` has the name of each page number that the shards use. Only opened pages are kept.
    """
    parts, ranks, positions = zip(*shards, strict=True)
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in (*Sessions.BY_SESSION, *Sessions.BY_STEP)
    }
    opened = np.flatnonzero(np.bincount(arrays["steps"])).tolist()
    opened.sort(key=names.__getitem__)
    # The two negative referrer codes index the end of the table, and so stay as they are.
    numbers = np.full(len(names) + 2, OTHER_REFERRER, np.int32)
    numbers[opened], numbers[NO_REFERRER] = np.arange(len(opened)), NO_REFERRER
    for name in ("steps", "referrers"):
        arrays[name] = numbers[arrays[name]]
    offsets = offsets_of(np.concatenate([np.diff(part.offsets) for part in parts]))
    joined = Sessions(pages=[names[page] for page in opened], offsets=offsets, **arrays)
    order = np.lexsort((np.concatenate(positions), np.concatenate(ranks), joined.starts))
    merged = joined.take(order)
    return replace(
        merged,
        visitors=_by_first_appearance(merged.visitors),
        subnet_visitors=_by_first_appearance(merged.subnet_visitors),
    )


def no_sessions() -> Sessions:
    wide, narrow = np.zeros(0, np.int64), np.zeros(0, np.int32)
    return Sessions(
        pages=[],
        offsets=offsets_of([]),
        starts=wide,
        visitors=wide,
        subnet_visitors=wide,
        page_views=narrow,
        doubts=np.zeros(0, np.int8),
        steps=narrow,
        seconds=narrow,
        referrers=narrow,
        inferred=np.zeros(0, np.bool_),
    )


def _by_first_appearance(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Replace each value with a number from 0, in order of first appearance."""
    _, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse]
