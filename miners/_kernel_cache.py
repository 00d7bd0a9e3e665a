"""Where compiled code is kept: a folder that is never stale, and that this user can write."""

import getpass
import hashlib
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import numba


def cache_folder(module_name: str) -> Path | None:
    """Numba watches only a kernel's own file, so the name covers the files that it calls."""
    root = cache_root()
    return root and root / _fingerprint(module_name)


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
def _fingerprint(module_name: str) -> str:
    digest = hashlib.sha256(f"bounds checks: {numba.config.BOUNDSCHECK}".encode())
    digest.update(Path(__file__).with_name("_kernel.py").read_bytes())
    module = sys.modules[module_name]
    digest.update(Path(module.__file__ or "").read_bytes())
    imported = {
        value.py_func.__module__
        for value in vars(module).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
    }
    for name in sorted(imported - {module_name}):
        digest.update(_fingerprint(name).encode())
    # Imported constants are frozen into the machine code too.
    constants = sorted(item for item in vars(module).items() if type(item[1]) in (int, float))
    digest.update(repr(constants).encode())
    return digest.hexdigest()[:16]
