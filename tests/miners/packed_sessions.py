import numpy as np

from miners._core.graphs import GraphSet, number_labels, offsets_of


def packed_session_graphs(sessions, lookahead=5):
    """Through NetworkX, a million steps would take a minute."""
    pages = [{page: place for place, page in enumerate(dict.fromkeys(s))} for s in sessions]
    steps = np.array(
        [places[page] for places, s in zip(pages, sessions, strict=True) for page in s]
    )
    owners = np.repeat(np.arange(len(sessions)), [len(session) for session in sessions])
    keys = []
    for gap in range(1, lookahead + 1):
        linked = (owners[gap:] == owners[:-gap]) & (steps[gap:] != steps[:-gap])
        keys.append(
            (owners[gap:] << 33 | steps[:-gap] << 17 | steps[gap:] << 1 | (gap > 1))[linked]
        )
    edges = np.sort(np.concatenate(keys))
    edges = edges[np.diff(edges >> 1, prepend=-1) != 0]
    labels, names = number_labels([page for places in pages for page in places])
    return GraphSet(
        directed=True,
        vertex_offsets=offsets_of([len(places) for places in pages]),
        vertex_labels=labels,
        edge_offsets=offsets_of(np.bincount(edges >> 33, minlength=len(sessions))),
        edge_sources=(edges >> 17 & 0xFFFF).astype(np.int32),
        edge_targets=(edges >> 1 & 0xFFFF).astype(np.int32),
        edge_labels=(edges & 1).astype(np.int32),
        weights=np.ones(len(sessions), np.int64),
        vertex_label_names=names,
        edge_label_names=["direct", "virtual"],
    )
