import subprocess
import sys
from pathlib import Path


def test_the_benchmarks_run_and_check_their_answers_on_tiny_inputs(corpus):
    parts = ["goaccess", "gbolt", "earlier", "agm", "grew", "threads"]
    command = [sys.executable, "-m", "benchmarks", "--smoke", *parts]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    for work in ("`ingest`", "`run`", "δ = 0.2", "AGM", "GREW-ME"):
        assert f"| {work}" in run.stdout
    assert "| one thread: " in run.stdout
