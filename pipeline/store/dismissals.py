"""The recommended links that the user has dismissed.

They are kept in a JSON file beside the database, so dismissing a link never waits for a run or
blocks one.
"""

import json
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from pipeline.runtime.errors import TroddenError
from pipeline.store import layout
from pipeline.store.ownership import ownership_problem, return_to_owner

FILE_NAME = layout.DISMISSALS
LOCK_SECONDS = 10


def dismissed(store_folder: Path) -> set[tuple[str, str]]:
    """The (source, target) pairs that are never advised."""
    file = store_folder / FILE_NAME
    try:
        entries = json.loads(file.read_bytes())
        return {(str(entry["source"]), str(entry["target"])) for entry in entries}
    except (FileNotFoundError, NotADirectoryError):
        return set()
    except OSError as error:
        raise TroddenError(f"Cannot read {file}: {error.strerror}. Give it read access.") from None
    except (ValueError, TypeError, KeyError):
        raise TroddenError(
            f'{file} is damaged: it should hold a list like [{{"source": "/a", "target": "/b"}}]. '
            "Mend it, or delete it to bring back every dismissed link."
        ) from None


def covers(pairs: Container[tuple[str, str]], kind: str, source: str, target: str) -> bool:
    """Whether these dismissals name a fix: by its own source, or by its kind on any page."""
    return (source, target) in pairs or (kind, target) in pairs


def dismiss(store_folder: Path, source: str, target: str) -> None:
    """Stop advising this link. The next run gives its place to another."""
    with _editing(store_folder) as links:
        links.add((source, target))


def restore(store_folder: Path, source: str, target: str) -> None:
    """Undo `dismiss`."""
    with _editing(store_folder) as links:
        links.discard((source, target))


@contextmanager
def _editing(store_folder: Path) -> Iterator[set[tuple[str, str]]]:
    """Yield the set of dismissed links under a lock, and save it when the block ends."""
    file = store_folder / FILE_NAME
    draft = file.with_suffix(".draft")
    try:
        with FileLock(file.with_suffix(".lock"), timeout=LOCK_SECONDS):
            links = dismissed(store_folder)
            yield links
            entries = [{"source": source, "target": target} for source, target in sorted(links)]
            draft.write_text(json.dumps(entries, indent=1) + "\n", encoding="utf-8")
            draft.replace(file)
        return_to_owner(store_folder)
    except OSError as error:
        raise TroddenError(
            ownership_problem(store_folder)
            or f"Cannot write {file}: {error.strerror or error}. "
            "Use an account that may write to the store's folder."
        ) from None
