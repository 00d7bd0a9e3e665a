"""The fast loader and Numba's public API agree, fall back in the right order, and cache safely."""

import os
import subprocess
import sys
import time
from importlib.metadata import version
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from miners._core.kernels import cache, calling, fallback, kernel, kernel_helper, loading, versions
from miners._core.kernels.intrinsics import matrix_at, popcount, trailing_zeros

needs_fast_loader = pytest.mark.skipif(
    not versions.uses_fast_loader(), reason="the fast loader is off, or this Numba is not tested"
)
either_path = pytest.mark.parametrize("public", [pytest.param("0", marks=needs_fast_loader), "1"])
pytestmark = pytest.mark.filterwarnings("error")

HELPER = """
from miners._core.kernels import kernel_helper
@kernel_helper
def answer(): return {answer}
"""
CALLER = """
import os, sys
from helper import answer
from constants import STEP
from miners._core.kernels import kernel
@kernel
def ask(): return answer() + STEP
if os.environ.get("TRODDEN_PUBLIC_NUMBA") == "1":
    from numba.core.event import install_recorder
    with install_recorder("numba:compile") as compilations:
        print(ask(), "compiled" if compilations.buffer else "cached")
else:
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


@kernel_helper
def difference(first, second, scale=1):
    return (first - second) * scale


def narrow_arithmetic(small):
    return difference(small[0], small[1]), difference(small[0], small[1], scale=2), difference(1, 2)


def bit_tricks(cells):
    matrix = matrix_at(cells, 1, 2, 3)
    matrix[1, 0] = 99
    return popcount(np.uint64(matrix[1, 2])), trailing_zeros(matrix[1, 1] * 8), trailing_zeros(0)


def double(number):
    return 2 * number


@pytest.fixture
def ask(tmp_path):
    """Runs a script in a new process, with a cache of its own, and returns all that it printed."""

    def ask(answer=1, step=0, script=CALLER, **environment):
        (tmp_path / "caller.py").write_text(script)
        (tmp_path / "helper.py").write_text(HELPER.format(answer=answer))
        (tmp_path / "constants.py").write_text(f"STEP = {step}")
        own = {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        own["TRODDEN_PUBLIC_NUMBA"] = "0" if versions.uses_fast_loader() else "1"
        command = [sys.executable, tmp_path / "caller.py"]
        return subprocess.check_output(
            command, env=os.environ | own | environment, text=True, stderr=subprocess.STDOUT
        ).strip()

    return ask


def restart():
    """Forget what a process works out only once."""
    for function in cache.cache_root, cache._compiler_digest, versions.uses_fast_loader:
        function.cache_clear()


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    """The cache folder of this process, which does not exist yet."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "own"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "second"))
    restart()
    yield tmp_path / "own" / "trodden"
    restart()


@pytest.fixture
def announcements(monkeypatch):
    heard = []
    monkeypatch.setattr(calling, "compile_listeners", [lambda: heard.append(True)])
    return heard


def run(function, *arguments):
    """Load a kernel afresh. Return its result, and the path that it took."""
    compiled = kernel(function)
    result = compiled(*arguments)
    [entry] = compiled.entries.values()
    return result, "fast" if isinstance(entry, loading.LoadedKernel) else "public"


def fail(*arguments, **options):
    raise RuntimeError("this has changed")


def set_last_use(entry, days_ago):
    os.utime(entry, (time.time() - days_ago * 86_400,) * 2)


def tables(rng):
    table = rng.integers(0, 100, (4, 6))
    frozen = table.astype(np.uint8)
    frozen.flags.writeable = False
    return [table, table.T, table[::-2, 1::2], table.astype(np.int32), frozen, table[:0], table[:1]]


@needs_fast_loader
def test_a_direct_call_equals_numbas_own_for_any_arguments():
    rng = np.random.default_rng(0)
    for number, table in enumerate(tables(rng)):
        records = rng.integers(0, 9, 5 * RECORD.itemsize, np.uint8).view(RECORD)
        parts = Parts(number % 2 == 0, table, rng.random(), records, (1, 4))
        shift = np.int16(-7) if table.dtype == np.int32 else -(2**40) - number
        ours, theirs = np.zeros((2, 6), np.int64)
        ordinary = fallback.dispatcher(mixed, (parts, shift, theirs), None)
        assert mixed(parts, shift, ours) == ordinary(parts, shift, theirs)
        assert ours.tolist() == theirs.tolist()
    assert all(isinstance(entry, loading.LoadedKernel) for entry in mixed.entries.values())


def test_a_number_that_does_not_fit_is_refused():
    with pytest.raises(OverflowError):
        kernel(lambda number: number)(2**63)


@either_path
def test_helpers_and_intrinsics_give_the_same_on_both_paths(public, monkeypatch):
    monkeypatch.setenv("TRODDEN_PUBLIC_NUMBA", public)
    path, cells = "public" if public == "1" else "fast", np.arange(8)
    assert run(narrow_arithmetic, np.array([3, 5], np.uint8)) == ((-2, -4, -1), path)
    assert run(bit_tricks, cells) == ((2, 3, 64), path)
    assert cells.tolist() == [0, 1, 2, 3, 99, 5, 6, 7]


def test_the_public_path_imports_none_of_the_fast_loader(ask):
    script = CALLER + "print([name for name in sys.modules if name.endswith(FAST)])"
    script = "FAST = 'kernels.compiling', 'kernels.loading'" + script
    assert ask(script=script, TRODDEN_PUBLIC_NUMBA="1") == "1 compiled\n[]"


def test_the_versions_are_read_correctly():
    assert versions.installed_versions() == (version("numba"), version("llvmlite"))


@pytest.fixture
def pretend_numba(tmp_path, monkeypatch):
    """Call it with the text of Numba's `_version.py`, or with None for no such file."""

    def pretend(text):
        if text is not None:
            (tmp_path / "_version.py").write_text(text)
        spec = SimpleNamespace(origin=str(tmp_path / "__init__.py"))
        monkeypatch.setattr(versions, "find_spec", lambda name: spec)
        restart()

    return pretend


@pytest.mark.parametrize("text", ['"version": "0.99.0"', '"version": "0.68.1rc1"', "v = 1", None])
def test_an_untested_numba_takes_the_public_path(pretend_numba, text):
    pretend_numba(text)
    assert run(double, 4) == (8, "public")


def test_an_untested_llvmlite_takes_the_public_path(monkeypatch):
    monkeypatch.setattr(versions, "llvmlite", SimpleNamespace(__version__="0.99.0"))
    assert run(double, 4) == (8, "public")


def test_each_numba_has_entries_of_its_own(pretend_numba):
    names = set()
    for number in "0.68.0", "0.68.1":
        pretend_numba(f'"version": "{number}"')
        names.add(cache.entry_name(kernel(double), "()"))
    assert len(names) == 2


@needs_fast_loader
@pytest.mark.parametrize(
    ("target", "replacement"),
    [
        pytest.param("compiling._dispatcher", fail, id="compiling"),
        pytest.param("loading.processor_digest", fail, id="naming"),
        pytest.param("loading.llvm.ObjectFileRef.from_data", fail, id="loading"),
        pytest.param("loading._C_TYPES", {}, id="binding"),
    ],
)
def test_a_failing_fast_loader_falls_back_and_compiles_only_once(
    target, replacement, monkeypatch, announcements, capfd
):
    monkeypatch.setattr(f"miners._core.kernels.{target}", replacement)
    assert run(double, 4) == (8, "public")
    assert announcements
    announcements.clear()
    assert run(double, 5) == (10, "public")
    assert not announcements
    assert capfd.readouterr() == ("", "")


@needs_fast_loader
@pytest.mark.parametrize("module", ["compiling", "loading"])
def test_a_fast_loader_that_cannot_be_imported_falls_back(module, monkeypatch):
    monkeypatch.setitem(sys.modules, f"miners._core.kernels.{module}", None)
    monkeypatch.delattr(f"miners._core.kernels.{module}", raising=False)
    assert run(double, 4) == (8, "public")


@needs_fast_loader
@pytest.mark.parametrize(
    ("old", "new"),
    [(b'["_Z', b'["missing'), (b', "i64"]', b"]"), (b"[", b"")],
    ids=["symbol", "parameters", "header"],
)
def test_cached_code_that_cannot_be_bound_falls_back(old, new, root):
    assert run(double, 4) == (8, "fast")
    [file] = root.iterdir()
    cache.save(file.name, cache.load(file.name).replace(old, new, 1))
    assert run(double, 4) == (8, "public")


def test_code_that_needs_numbas_runtime_falls_back():
    assert run(lambda numbers: numbers.reshape((2, 2))[1, 0], np.arange(4)) == (2, "public")


def test_a_fault_in_the_kernel_itself_is_raised():
    from numba import TypingError

    with pytest.raises(TypingError, match="no_such_field"):
        run(lambda number: number.no_such_field, 1)


@either_path
def test_cached_code_is_used_until_something_that_it_depends_on_changes(ask, public):
    path = {"TRODDEN_PUBLIC_NUMBA": public}
    assert [ask(**path), ask(**path)] == ["1 compiled", "1 cached"]
    assert ask(answer=2, **path) == "2 compiled"
    assert ask(step=2, **path) == "3 compiled"


@needs_fast_loader
@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-99] + bytes(99)])
def test_a_damaged_cache_is_compiled_again(ask, tmp_path, damage):
    ask()
    [file] = tmp_path.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [ask(), ask()] == ["1 compiled", "1 cached"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_numba_cache_is_replaced(suffix, root, monkeypatch):
    monkeypatch.setenv("TRODDEN_PUBLIC_NUMBA", "1")
    run(double, 4)
    [file] = root.rglob(f"*.{suffix}")
    file.write_bytes(b"")
    assert [run(double, 4), run(double, 4)] == [(8, "public")] * 2
    assert file.read_bytes()


@either_path
def test_kernels_run_with_nowhere_to_write(public, monkeypatch):
    monkeypatch.setenv("TRODDEN_PUBLIC_NUMBA", public)
    monkeypatch.setattr(cache, "_only_we_can_write", lambda folder: False)
    assert run(double, 4) == (8, "public" if public == "1" else "fast")


def test_other_users_of_numba_keep_their_cache_folder(monkeypatch):
    import numba

    monkeypatch.setenv("TRODDEN_PUBLIC_NUMBA", "1")
    run(double, 4)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    run(double, 4.0)
    assert numba.config.CACHE_DIR == "theirs"


def test_a_user_without_a_home_gets_a_cache_in_the_temporary_folder(ask, tmp_path):
    nowhere = str(tmp_path / "helper.py" / "not-a-folder")
    homeless = {"NUMBA_CACHE_DIR": nowhere, "XDG_CACHE_HOME": nowhere, "TMPDIR": str(tmp_path)}
    assert [ask(**homeless), ask(**homeless)] == ["1 compiled", "1 cached"]


@pytest.mark.parametrize("is_link", [False, True])
@pytest.mark.parametrize(
    ("mode", "is_used"), [(0o700, True), (0o755, True), (0o770, False), (0o1707, False)]
)
def test_a_folder_that_others_can_write_is_passed_over(mode, is_used, is_link, root, tmp_path):
    root.parent.mkdir()
    folder = tmp_path / "target" if is_link else root
    folder.mkdir()
    folder.chmod(mode)
    if is_link:
        root.symlink_to(folder)
    assert cache.cache_root() == (root if is_used else tmp_path / "second" / "trodden")


def test_another_users_folder_is_refused(root, monkeypatch):
    assert cache._only_we_can_write(root)
    monkeypatch.setattr(os, "getuid", lambda: root.stat().st_uid + 1)
    assert not cache._only_we_can_write(root)


@either_path
def test_compiling_prunes_entries_by_their_last_use(public, root, monkeypatch):
    monkeypatch.setenv("TRODDEN_PUBLIC_NUMBA", public)
    run(double, 4)
    [used] = root.iterdir()
    (root / "old.numba" / "inner").mkdir(parents=True)
    for name in "old.kernel", "notes.txt", "recent.kernel":
        (root / name).touch()
    for entry in root.iterdir():
        set_last_use(entry, cache.MAX_UNUSED_DAYS + (-1 if entry.stem == "recent" else 1))
    before = set(root.iterdir())
    run(double, 4)
    assert set(root.iterdir()) == before
    run(double, 4.0)
    assert before & set(root.iterdir()) == {used, root / "notes.txt", root / "recent.kernel"}


@either_path
def test_bounds_checks_get_code_of_their_own(ask, public):
    assert ask(script=OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="0", TRODDEN_PUBLIC_NUMBA=public) == ""
    assert (
        ask(script=OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="1", TRODDEN_PUBLIC_NUMBA=public) == "refused"
    )
