import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of real logs and graphs, which is not part of the repository."""
    folder = os.environ.get("TRODDEN_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TRODDEN_CORPUS to the folder of real logs and graphs")
    return Path(folder).resolve()
