"""File ownership: keeps a run with sudo from locking the store's usual account out."""

import os
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pipeline.store import layout


def return_to_owner(folder: Path) -> None:
    """When running as root, give root's files in the store to the owner of its folder."""
    if os.name != "posix" or os.geteuid() != 0:
        return
    with suppress(OSError):
        owner = folder.stat()
        for path in _own_paths(folder) if owner.st_uid else ():
            status = path.lstat()
            # A link could lead to any file on the machine.
            is_linked = path.is_symlink() or (status.st_nlink > 1 and not path.is_dir())
            if status.st_uid == 0 and not is_linked:
                os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)


def ownership_problem(folder: Path) -> str | None:
    """Explain a permission error that another account's file causes, or return None."""
    if os.name != "posix":
        return None
    for path in (folder, *_own_paths(folder)):
        with suppress(OSError):
            is_changed = path.is_dir() or path.suffix == ".lock"
            may_use = os.access(path, os.R_OK | (os.W_OK if is_changed else 0))
            if not may_use and path.stat().st_uid != os.geteuid():
                owner, user = _account(path.stat().st_uid), _account(os.geteuid())
                return (
                    f"{path} belongs to {owner}, so {user} cannot use the store. That happens "
                    f"after a run with sudo. Nothing is lost: run as {owner}, or take the store "
                    f"back with `sudo chown -R {user} {shlex.quote(str(folder))}`."
                )
    return None


def _own_paths(folder: Path) -> Iterator[Path]:
    """Every path in the folder under one of Trodden's own names. Links are not followed."""
    for top in (folder / name for name in layout.OWN_NAMES):
        if os.path.lexists(top):
            yield top
        for parent, folders, names in os.walk(top) if not os.path.islink(top) else ():  # noqa: PTH114 (never raises)
            yield from (Path(parent, name) for name in (*folders, *names))


def _account(number: int) -> str:
    import pwd

    try:
        return pwd.getpwuid(number).pw_name
    except KeyError:
        return str(number)
