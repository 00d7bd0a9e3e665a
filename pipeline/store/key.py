"""The key under which visitors and logs are hashed. The database knows it by its fingerprint."""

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
    file = folder / layout.KEY
    return key if file.exists() and len(key := file.read_bytes()) == KEY_BYTES else None


def key_problem(folder: Path, db: Connection) -> str | None:
    """Why the key on the disk is not the store's, if it is not. Format 1 kept no fingerprint."""
    key, known = read_key(folder), scalar(db, "SELECT key_fingerprint FROM store_state")
    if key and known in (None, fingerprint_of(key)):
        return None
    fault = "is not the key that this store was written with" if key else "is missing or damaged"
    return (
        f"{folder / layout.KEY} {fault}, so visitors and logs already read would look new. Restore "
        "it from a backup. If it is lost, `trodden reread LOG...` goes on with a new key."
    )


def take_key(folder: Path, db: Connection, *, may_change: bool) -> bytes:
    """The store's key, which is made if there is none. The draft learns its fingerprint."""
    has_read = scalar(db, "SELECT count(*) FROM sources")
    if has_read and not may_change and (problem := key_problem(folder, db)):
        raise TroddenError(problem)
    if (key := read_key(folder)) is None:
        (folder / layout.KEY).touch(mode=0o600)
        (folder / layout.KEY).write_bytes(key := secrets.token_bytes(KEY_BYTES))
        db.execute("UPDATE sources SET key_fingerprint = '' WHERE key_fingerprint IS NULL")
    mark = [fingerprint_of(key)]
    db.execute("UPDATE sources SET key_fingerprint = ? WHERE key_fingerprint IS NULL", mark)
    db.execute("UPDATE store_state SET key_fingerprint = ?", mark)
    return key
