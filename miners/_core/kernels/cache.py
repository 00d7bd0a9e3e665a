"""Where machine code is kept: files that are never stale, in a folder that this user can write."""

import getpass
import hashlib
import json
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import llvmlite
import llvmlite.binding as llvm

from miners._core.kernels.sources import Source

_CHECKSUM_BYTES = 32


class MachineCode(NamedTuple):
    """`words` holds the LLVM types of its parameters, and `result` is a format for `struct`."""

    symbol: str
    words: list[str]
    result: str
    gives_tuple: bool
    object_file: bytes


def name_for(source: Source, arguments: str) -> str:
    facts = repr((_machine(), source.fingerprint, arguments))
    return f"{source.function.__name__}-{hashlib.sha256(facts.encode()).hexdigest()[:32]}.kernel"


def load(name: str) -> MachineCode | None:
    """None also for a file that is damaged, as by a power cut."""
    try:
        content = (root / name).read_bytes() if (root := cache_root()) else b""
    except OSError:
        return None
    checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if checksum != hashlib.sha256(body).digest():
        return None
    header, _, object_file = body.partition(b"\n")
    return MachineCode._make([*json.loads(header), object_file])


def save(name: str, code: MachineCode) -> None:
    """A write that fails, or that another process meets halfway, only costs compiling again."""
    if root := cache_root():
        body = json.dumps(code[:-1]).encode() + b"\n" + code.object_file
        with suppress(OSError):
            (root / name).write_bytes(hashlib.sha256(body).digest() + body)


@cache
def cache_root() -> Path | None:
    """The first folder that can hold compiled code; None means compiling in every process."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    choices = [
        Path(os.path.expanduser(user_cache), "trodden"),  # noqa: PTH111 (never raises)
        Path(tempfile.gettempdir(), f"trodden-{user}"),
    ]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        choices.insert(0, Path(chosen, "trodden"))
    return next((folder for folder in choices if _is_ours_to_write(folder)), None)


def _is_ours_to_write(folder: Path) -> bool:
    if not folder.is_absolute():
        return False
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # The cache holds code that gets run, so another user's folder will not do.
        if hasattr(os, "getuid") and folder.lstat().st_uid != os.getuid():
            return False
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _machine() -> str:
    """The processor, and the compiler with its options. Each Numba has an llvmlite of its own."""
    options = sorted(
        item
        for item in os.environ.items()
        if item[0].startswith("NUMBA_") and "CACHE" not in item[0]
    )
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), _processor_features()
    compiler = llvmlite.__version__, Path(__file__).with_name("compiling.py").read_bytes()
    return hashlib.sha256(repr((processor, compiler, options)).encode()).hexdigest()


def _processor_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on some systems, and then uses none.
        return ""
