import os
import subprocess
import sys

import pytest


@pytest.mark.slow  # It compiles the scanner again.
def test_damaged_lines_are_all_counted_with_bounds_checks_on(pytestconfig):
    finished = subprocess.run(
        [sys.executable, "-m", "tests.pipeline.ingest.fuzzing", "4"],
        cwd=pytestconfig.rootpath,
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert finished.returncode == 0, finished.stderr
