"""The decorator that compiles hot loops, with a disk cache that is never stale or unwritable."""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with Numba, without the GIL, and keep the machine code for later processes.

    Import other files' kernels by name (`from x import helper`): that is how the cache learns
    that this file depends on that one.
    """
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into its callers, which spares them reference counting."""
    return _compile(function, inline="always")


def _compile(function: Function, **options: Any) -> Function:
    # Nothing calls a kernel from C, and that wrapper takes long to compile.
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    root = cache_root()
    if root is None:
        return numba.njit(**options)(function)
    # Numba watches only the kernel's own file, so the folder's name covers the files it calls.
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # The folder could not be made after all, as on a full disk.
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = users_choice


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
