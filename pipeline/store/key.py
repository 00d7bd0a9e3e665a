"""The store's secret key, with which visitors and logs are hashed.

The key is a file of its own. The database holds only its fingerprint, to notice a wrong key.
"""

import hashlib
import secrets
from pathlib import Path

from pipeline.runtime.errors import TroddenError
from pipeline.store import layout
from pipeline.store.database import Connection, scalar

KEY_BYTES = 32


def fingerprint_of(key: bytes) -> str:
    return hashlib.blake2s(b"fingerprint", key=key, digest_size=8).hexdigest()


def read_key(folder: Path) -> bytes | None:
    """The key in the store's folder, or None if its file is missing or has the wrong length."""
    file = folder / layout.KEY
    return key if file.exists() and len(key := file.read_bytes()) == KEY_BYTES else None


def key_problem(folder: Path, db: Connection) -> str | None:
    """An error message if the key file is missing, damaged or another store's; else None.

    Format 1 kept no fingerprint, so any key passes there.
    """
    key, known = read_key(folder), scalar(db, "SELECT key_fingerprint FROM store_state")
    if key and known in (None, fingerprint_of(key)):
        return None
    fault = "is not the key that this store was written with" if key else "is missing or damaged"
    return (
        f"{folder / layout.KEY} {fault}, so visitors and logs already read would look new. Restore "
        "it from a backup. If it is lost, `trodden reread LOG...` goes on with a new key."
    )


def load_or_create_key(folder: Path, db: Connection, *, may_change: bool) -> bytes:
    """Return the key, creating one if there is none, and record its fingerprint in `db`.

    Once logs have been read, a missing or different key raises TroddenError unless `may_change`.
    Each log keeps the fingerprint of the key that it was read with, or "" if that is unknown.
    """
    has_read = scalar(db, "SELECT count(*) FROM sources")
    if has_read and not may_change and (problem := key_problem(folder, db)):
        raise TroddenError(problem)
    if (key := read_key(folder)) is None:
        (folder / layout.KEY).touch(mode=0o600)
        (folder / layout.KEY).write_bytes(key := secrets.token_bytes(KEY_BYTES))
        db.execute("UPDATE sources SET key_fingerprint = '' WHERE key_fingerprint IS NULL")
    fingerprint = [fingerprint_of(key)]
    db.execute("UPDATE sources SET key_fingerprint = ? WHERE key_fingerprint IS NULL", fingerprint)
    db.execute("UPDATE store_state SET key_fingerprint = ?", fingerprint)
    return key
