"""Kernels that are called directly and from the cache behave as they do through Numba."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from miners._core.kernels import cache, compiling, kernel

HELPER = """
from miners._core.kernels import kernel_helper
@kernel_helper
def answer(): return {answer}
"""
CALLER = """
import sys
from helper import answer
from constants import STEP
from miners._core.kernels import kernel
@kernel
def ask(): return answer() + STEP
print(ask(), "compiled" if "numba" in sys.modules else "cached")
"""
OUT_OF_BOUNDS = """
import numpy as np
from miners._core.kernels import kernel
@kernel
def read(numbers, place): return numbers[place]
try:
    read(np.zeros(9)[:3], 5)
except IndexError:
    print("refused")
"""
RECORD = np.dtype([("small", np.uint8), ("large", np.int64), ("pair", np.int32, 2)])


class Parts(NamedTuple):
    is_on: bool
    table: np.ndarray
    scale: float
    records: np.ndarray
    span: tuple


@kernel
def mixed(parts, shift, out):
    total = 0
    for row in range(parts.table.shape[0]):
        for column in range(parts.table.shape[1]):
            total = 3 * total + np.int64(parts.table[row, column])
        out[row] = total + shift
    for record in parts.records[parts.span[0] : parts.span[1]]:
        total += record.small + record.large * record.pair[1]
    return not parts.is_on, total, np.int32(shift), parts.scale * parts.table.size


@pytest.fixture
def ask(tmp_path):
    def ask(answer=1, step=0, script=CALLER, **environment):
        (tmp_path / "caller.py").write_text(script)
        (tmp_path / "helper.py").write_text(HELPER.format(answer=answer))
        (tmp_path / "constants.py").write_text(f"STEP = {step}")
        own = {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "caller.py"]
        return subprocess.check_output(
            command, env=os.environ | own | environment, text=True
        ).strip()

    return ask


def tables(rng):
    table = rng.integers(0, 100, (4, 6))
    frozen = table.astype(np.uint8)
    frozen.flags.writeable = False
    return [table, table.T, table[::-2, 1::2], table.astype(np.int32), frozen, table[:0], table[:1]]


def test_a_direct_call_equals_numbas_own_for_any_arguments():
    rng, ordinary = np.random.default_rng(0), compiling.ordinary_dispatcher(mixed)
    for number, table in enumerate(tables(rng)):
        records = rng.integers(0, 9, 5 * RECORD.itemsize, np.uint8).view(RECORD)
        parts = Parts(number % 2 == 0, table, rng.random(), records, (1, 4))
        shift = np.int16(-7) if table.dtype == np.int32 else -(2**40) - number
        ours, theirs = np.zeros((2, 6), np.int64)
        assert mixed(parts, shift, ours) == ordinary(parts, shift, theirs)
        assert ours.tolist() == theirs.tolist()


def test_a_number_that_does_not_fit_is_refused():
    with pytest.raises(OverflowError):
        kernel(lambda number: number)(2**63)


def test_code_that_needs_numba_runs_through_it_with_a_warning(monkeypatch):
    @kernel
    def corner(numbers):
        return numbers.reshape((2, 2))[1, 0]

    monkeypatch.delattr(cache, "save")
    with pytest.warns(RuntimeWarning, match="corner cannot be cached"):
        assert corner(np.arange(4)) == 2


def test_cached_code_is_used_until_something_that_it_depends_on_changes(ask):
    assert [ask(), ask()] == ["1 compiled", "1 cached"]
    assert ask(answer=2) == "2 compiled"
    assert ask(step=2) == "3 compiled"


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-99] + bytes(99)])
def test_a_damaged_cache_is_compiled_again(ask, tmp_path, damage):
    ask()
    [file] = tmp_path.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [ask(), ask()] == ["1 compiled", "1 cached"]


def test_a_user_without_a_home_gets_a_cache_in_the_temporary_folder(ask, tmp_path):
    nowhere = str(tmp_path / "helper.py" / "not-a-folder")
    homeless = {"NUMBA_CACHE_DIR": nowhere, "XDG_CACHE_HOME": nowhere, "TMPDIR": str(tmp_path)}
    assert [ask(**homeless), ask(**homeless)] == ["1 compiled", "1 cached"]


def test_bounds_checks_get_code_of_their_own(ask):
    assert ask(script=OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="0") == ""
    assert ask(script=OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="1") == "refused"
