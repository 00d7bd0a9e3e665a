import gzip
import json

import networkx as nx
import numpy as np
import pytest

from miners import agm, read_graphs, with_distance_edges
from tests.miners.packed_sessions import packed_session_graphs
from tests.naive_sessions import steps_of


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
