"""The folder that keeps compiled kernels between runs.

An entry is a `.kernel` file from the fast loader, or a `.numba` folder that Numba's own cache
fills. Its name is a hash of all that the code depends on, so an entry never goes stale: it only
falls out of use, and is pruned.
"""

import getpass
import hashlib
import os
import shutil
import stat
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from miners._core.kernels.sources import KernelSource
from miners._core.kernels.versions import installed_versions, uses_fast_loader

_CHECKSUM_BYTES = 32
_DAY = 24 * 60 * 60
MAX_UNUSED_DAYS = 90


def entry_name(source: KernelSource, signature: str) -> str:
    """The name, without a suffix, of a kernel's entry for one set of argument types."""
    facts = repr((_compiler_digest(), source.fingerprint, signature))
    return f"{source.function.__name__}-{hashlib.sha256(facts.encode()).hexdigest()[:32]}"


def load(name: str) -> bytes | None:
    """Return what was saved, or None if the file is missing or damaged, as by a power cut."""
    if root := cache_root():
        with suppress(OSError):
            content = (root / name).read_bytes()
            checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            mark_used(root / name)
            return body if checksum == hashlib.sha256(body).digest() else None
    return None


def save(name: str, body: bytes) -> None:
    """Write a file with a checksum. A failed or half-read write only costs compiling again."""
    if root := cache_root():
        with suppress(OSError):
            (root / name).write_bytes(hashlib.sha256(body).digest() + body)


def mark_used(entry: Path) -> None:
    """Record the last use as the time of modification, with at most one write a day."""
    with suppress(OSError):
        if time.time() - entry.stat().st_mtime > _DAY:
            os.utime(entry)


def prune() -> None:
    """Delete the entries that have gone unused for `MAX_UNUSED_DAYS`."""
    root = cache_root()
    for entry in [*root.glob("*.kernel"), *root.glob("*.numba")] if root else []:
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > MAX_UNUSED_DAYS * _DAY:
                (shutil.rmtree if entry.is_dir() else os.unlink)(entry)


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
    return next((folder for folder in choices if _only_we_can_write(folder)), None)


def _only_we_can_write(folder: Path) -> bool:
    """Create the folder if need be, and check that nobody else could plant code in it.

    A symbolic link and its target must both be this user's. Windows has no such owners and modes.
    """
    if not folder.is_absolute():
        return False
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        link, target = folder.lstat(), folder.stat()
        is_shared = target.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        if hasattr(os, "getuid") and (is_shared or {link.st_uid, target.st_uid} != {os.getuid()}):
            return False
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _compiler_digest() -> str:
    """A hash of the compiler's versions, its options, and this package, which drives it."""
    names = sorted(name for name in os.environ if name.startswith("NUMBA_") and "CACHE" not in name)
    options = [(name, os.environ[name]) for name in names]
    package = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    facts = repr((installed_versions(), uses_fast_loader(), options))
    return hashlib.sha256(b"".join([facts.encode(), *package])).hexdigest()
