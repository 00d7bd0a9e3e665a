import pytest

from miners._agm import agm
from miners._core.graphs import as_graph_set


@pytest.fixture(scope="session")
def general_agm():
    """AGM made to take the general path, whatever the labels."""

    def mine(graphs, *arguments, **options):
        packed = as_graph_set(graphs)
        vars(packed)["has_unique_labels"] = False
        return agm(packed, *arguments, **options)

    return mine


@pytest.fixture(params=["tuned", "general"])
def either_agm(request, general_agm):
    return agm if request.param == "tuned" else general_agm
