import gzip
import json

import networkx as nx
import numpy as np
import pytest

from miners import agm, read_graphs, with_distance_edges
from miners._graphs import GraphSet, number_labels, offsets_of
from tests.naive_sessions import steps_of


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


@pytest.mark.parametrize("name", ["wikispeedia", "worldcup98"])
def test_real_paths_give_the_expected_counts_and_support_sums(corpus, name):
    with gzip.open(corpus / "paths" / f"{name}.txt.gz", "rt") as lines:
        graphs = packed_session_graphs([steps_of(line.split()) for line in lines])
    for row in json.loads((corpus / "paths" / "expected.json").read_text())[name]["patterns"]:
        supports = agm(graphs, row["min_support"])._table.weights
        assert {"count": len(supports), "support_sum": supports.sum()} == row["agm"]

    budget = len(supports) // 2
    budgeted = agm(graphs, 5, budget=budget)
    assert budgeted.min_support == np.sort(supports)[-budget - 1] + 1
    assert np.array_equal(budgeted._table.weights, supports[supports >= budgeted.min_support])


def test_supports_in_molecules_with_distance_edges_are_real(corpus):
    plain = read_graphs(corpus / "graphs" / "pte.gsp").to_networkx()
    molecules = [with_distance_edges(molecule) for molecule in plain]
    result = agm(molecules, "20%")
    assert len(result[-1].nodes) >= 8
    # `graphs()` searches the input afresh, with a matcher that shares nothing with AGM's.
    for pattern in result[::20]:
        assert len(pattern.graphs()) == pattern.support
    connected = [pattern for pattern in result if nx.is_connected(pattern.to_networkx())]
    assert list(agm(molecules, "20%", connected=True)) == connected
