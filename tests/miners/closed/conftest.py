import pytest

from miners._closed import api
from miners._closed.general import search_space as general
from miners._closed.tuned import search_space as tuned


@pytest.fixture
def take_general_path(monkeypatch):
    """Call it to send every later search down the general path."""

    def switch(*, prune=True):
        def choose_path(graphs, minimum, search, *, exact):
            space = general.GeneralSearchSpace(graphs, minimum, search, exact=exact)
            space.prune &= prune
            return space

        monkeypatch.setattr(api, "_choose_path", choose_path)

    return switch


@pytest.fixture(params=["tuned", "general"])
def either_path(request, take_general_path):
    if request.param == "general":
        take_general_path()


@pytest.fixture
def shrink_tasks(monkeypatch):
    """Call it to make even a small search pause and resume many times."""

    def shrink():
        monkeypatch.setattr(general, "TASK_WORK", 1)
        monkeypatch.setattr(tuned, "TASK_WORK", 1)

    return shrink
