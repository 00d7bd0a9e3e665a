"""The shards' sessions as one list, whose order and numbers do not depend on the visitor key."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import offsets_of
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions


class ShardSessions(NamedTuple):
    """With where each session's first line stands in the logs."""

    sessions: Sessions
    source_ranks: NDArray[Any]
    positions: NDArray[Any]


def merge_shards(shards: list[ShardSessions], names: list[str]) -> Sessions:
    """`names` are those of the shards' page numbers. Only the pages that were opened stay."""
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
        witnesses=_by_first_appearance(merged.witnesses),
    )


def no_sessions() -> Sessions:
    wide, narrow = np.zeros(0, np.int64), np.zeros(0, np.int32)
    return Sessions(
        pages=[],
        offsets=offsets_of([]),
        starts=wide,
        visitors=wide,
        witnesses=wide,
        page_views=narrow,
        doubts=np.zeros(0, np.int8),
        steps=narrow,
        seconds=narrow,
        referrers=narrow,
        inferred=np.zeros(0, np.bool_),
    )


def _by_first_appearance(values: NDArray[np.int64]) -> NDArray[np.int64]:
    _, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse]
