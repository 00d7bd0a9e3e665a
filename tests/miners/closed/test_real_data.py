import gzip
import json

import pytest

from miners._closed import delta_closed
from miners._files import read_graphs
from tests.miners.packed_sessions import packed_session_graphs
from tests.naive_sessions import steps_of


def assert_expected_counts(graphs, row):
    for key in row.keys() & {"frequent", "delta_0", "delta_0.2", "delta_1"}:
        options = {"all_frequent": True} if key == "frequent" else {"delta": key[len("delta_") :]}
        result = delta_closed(graphs, row["min_support"], **options)
        assert {"count": len(result), "support_sum": result._table.total_weight} == row[key], key


@pytest.mark.parametrize("name", ["pte.gsp", "hiv-ca.gsp", "cpdb.gsp", "mutag.gsp"])
def test_chemical_sets(corpus, name):
    graphs = read_graphs(corpus / "graphs" / name)
    rows = json.loads((corpus / "graphs" / "expected.json").read_text())
    assert any(row["file"] == name for row in rows)
    for row in rows:
        if row["file"] == name:
            assert_expected_counts(graphs, row)


def test_nci1_has_as_many_frequent_subgraphs_as_gaston_counts(corpus):
    graphs = read_graphs(corpus / "graphs" / "nci1.gsp")
    assert len(delta_closed(graphs, 206, all_frequent=True)) == 17_552


@pytest.mark.parametrize("name", ["wikispeedia", "worldcup98"])
def test_click_paths(corpus, name):
    with gzip.open(corpus / "paths" / f"{name}.txt.gz", "rt") as lines:
        graphs = packed_session_graphs([steps_of(line.split()) for line in lines])
    for row in json.loads((corpus / "paths" / "expected.json").read_text())[name]["patterns"]:
        assert_expected_counts(graphs, row)
