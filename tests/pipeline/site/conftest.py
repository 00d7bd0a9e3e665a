from functools import partial

import pytest

from tests.pipeline.advice.support import run_stage


@pytest.fixture
def advice(tmp_path):
    """Runs the advice stage, whose results show what was learnt of the site."""
    return partial(run_stage, tmp_path / "store")
