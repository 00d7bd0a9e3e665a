from functools import partial

import pytest

from tests.pipeline.advice.support import run_stage


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def advice(store):
    """Runs the stage; each call is one more run in the same store."""
    return partial(run_stage, store)
