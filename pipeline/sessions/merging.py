"""The shards' sessions as one list, whose order and numbers do not depend on the visitor key."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from miners._graphs import offsets_of
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER, Sessions
from pipeline.sessions.splitting import Shard


def merge_shards(shards: list[Shard]) -> Sessions:
    parts = [shard.sessions for shard in shards]
    pages = sorted({part.pages[page] for part in parts for page in np.unique(part.steps).tolist()})
    page_ids = {name: number for number, name in enumerate(pages)}
    # The two negative referrer codes index the end of each table, and so stay as they are.
    codes = [OTHER_REFERRER, NO_REFERRER]
    renumberings = [
        np.array([page_ids.get(name, OTHER_REFERRER) for name in part.pages] + codes, np.int32)
        for part in parts
    ]

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([getattr(part, name) for part in parts])

    def renumbered(name: str) -> NDArray[np.int32]:
        pairs = zip(renumberings, parts, strict=True)
        return np.concatenate([table[getattr(part, name)] for table, part in pairs])

    ranks, positions = map(np.concatenate, zip(*(s.first_lines for s in shards), strict=True))
    order = np.lexsort((positions, ranks, joined("starts")))
    lengths = np.concatenate([np.diff(part.offsets) for part in parts])
    offsets = offsets_of(lengths[order])
    step_order = np.repeat(offsets_of(lengths)[order] - offsets[:-1], lengths[order])
    step_order += np.arange(offsets[-1])
    return Sessions(
        pages=pages,
        offsets=offsets,
        starts=joined("starts")[order],
        visitors=_by_first_appearance(joined("visitors")[order]),
        page_views=joined("page_views")[order],
        steps=renumbered("steps")[step_order],
        seconds=joined("seconds")[step_order],
        referrers=renumbered("referrers")[step_order],
    )


def no_sessions() -> Sessions:
    wide, narrow = np.zeros(0, np.int64), np.zeros(0, np.int32)
    return Sessions(
        pages=[],
        offsets=offsets_of([]),
        starts=wide,
        visitors=wide,
        page_views=narrow,
        steps=narrow,
        seconds=narrow,
        referrers=narrow,
    )


def _by_first_appearance(values: NDArray[np.int64]) -> NDArray[np.int64]:
    _, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse]
