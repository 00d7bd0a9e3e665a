"""The site graph: pages labelled by section, joined where visitors step from one to the next."""

import numpy as np

from miners import GraphSet
from miners._core.graphs import number_labels, offsets_of
from pipeline.mining.session_graphs import DIRECT, EDGE_LABELS
from pipeline.sessions.model import Sessions

# One step alone may be a bookmark or a second tab.
MIN_STEPS = 2


def sections_of(pages: list[str]) -> list[str]:
    """Each page's first folder: /docs for /docs and /docs/install, / for a lone /pricing."""
    parts = [page.partition("?")[0].split("/", 2) for page in pages]
    folders = {"/".join(part[:2]) for part in parts if len(part) == 3}
    return [top if (top := "/".join(part[:2])) in folders else f"{part[0]}/" for part in parts]


def site_graph(sessions: Sessions) -> GraphSet:
    """One graph of all pages, with an edge for each step taken at least MIN_STEPS times."""
    continues = np.ones(len(sessions.steps), bool)
    continues[sessions.offsets[:-1]] = False
    arrivals = np.flatnonzero(continues)
    pages = len(sessions.pages)
    pairs = sessions.steps[arrivals - 1].astype(np.int64) * pages + sessions.steps[arrivals]
    distinct, counts = np.unique(pairs, return_counts=True)
    sources, targets = np.divmod(distinct[counts >= MIN_STEPS], max(pages, 1))
    labels, sections = number_labels(sections_of(sessions.pages))
    return GraphSet(
        directed=True,
        vertex_offsets=offsets_of([pages]),
        vertex_labels=labels,
        edge_offsets=offsets_of([len(sources)]),
        edge_sources=sources.astype(np.int32),
        edge_targets=targets.astype(np.int32),
        edge_labels=np.full(len(sources), DIRECT, np.int32),
        weights=np.ones(1, np.int64),
        vertex_label_names=sections,
        edge_label_names=EDGE_LABELS,
        vertex_ids=sessions.pages,
    )
