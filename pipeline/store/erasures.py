"""The record of the visitors and pages that `trodden forget` erased, and that must stay erased.

It is a file beside the database, so that restoring an older database does not bring them back. It
holds only keyed hashes, since an erased page's name may be the very thing to forget.
`pipeline.corrections` does the erasing.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from pipeline.runtime.errors import TroddenError
from pipeline.store import layout
from pipeline.store.key import fingerprint_of

HashedText = tuple[int, str]  # the length and the hash of the text between two wildcards


@dataclass(frozen=True)
class Erasures:
    """The erased visitors and page patterns, hashed with the store's `key`.

    A pattern is split at each `*`, and each piece is kept as its length and its hash. That is
    enough to match a page against the pattern without storing the pattern's text.
    """

    key: bytes
    visitors: tuple[int, ...] = ()  # hashed as in the `visitor` column of page views
    patterns: tuple[tuple[HashedText, ...], ...] = ()

    def __len__(self) -> int:
        return len(self.visitors) + len(self.patterns)

    @property
    def digest(self) -> str | None:
        """A hash of all the entries, or None if there are none.

        The database stores it once they are carried out, so a different value means there is work
        to do.
        """
        return self._hashed(repr((self.visitors, self.patterns))) if self else None

    def with_visitor(self, visitor: int) -> "Erasures":
        return replace(self, visitors=tuple(sorted({*self.visitors, visitor})))

    def with_pattern(self, pattern: str) -> "Erasures":
        pieces = tuple((len(text), self._hashed(text)) for text in pattern.split("*"))
        return replace(self, patterns=tuple(sorted({*self.patterns, pieces})))

    def covers(self, site: str, path: str) -> bool:
        """Whether a page is erased.

        As in the `exclude` setting, a pattern must match the whole path, with or without the site
        before it.
        """
        names = (path, site + path) if site else (path,)
        return any(self._matches(pieces, name) for pieces in self.patterns for name in names)

    def _matches(self, pieces: tuple[HashedText, ...], text: str) -> bool:
        """Wildcard matching on hashes: anchor both ends, and find the other pieces in order."""

        def is_at(piece: HashedText, place: int) -> bool:
            return self._hashed(text[place : place + piece[0]]) == piece[1]

        first, last = pieces[0], pieces[-1]
        if len(pieces) == 1:
            return len(text) == first[0] and is_at(first, 0)
        start, end = first[0], len(text) - last[0]
        if start > end or not is_at(first, 0) or not is_at(last, end):
            return False
        for piece in pieces[1:-1]:
            places = (at for at in range(start, end - piece[0] + 1) if is_at(piece, at))
            if (place := next(places, None)) is None:
                return False
            start = place + piece[0]
        return True

    def _hashed(self, text: str) -> str:
        encoded = text.encode("utf-8", "surrogatepass")
        return hashlib.blake2s(encoded, key=self.key, person=b"erased", digest_size=8).hexdigest()


def load_erasures(folder: Path, key: bytes) -> tuple[Erasures, int]:
    """Return the store's erasures, and how many were lost to a change of key.

    Hashes made with another key cannot be matched, so they are counted and otherwise ignored.
    """
    file = folder / layout.ERASURES
    try:
        stored = json.loads(file.read_bytes())
        patterns = (tuple((int(n), str(text)) for n, text in own) for own in stored["patterns"])
        erasures = Erasures(key, tuple(map(int, stored["visitors"])), tuple(patterns))
        is_ours = stored["key"] == fingerprint_of(key)
    except FileNotFoundError:
        return Erasures(key), 0
    except (ValueError, TypeError, KeyError):
        raise TroddenError(
            f"{file} is damaged, so what `trodden forget` erased could come back. Restore it from "
            "a backup; or delete it, and run `trodden forget` again."
        ) from None
    return (erasures, 0) if is_ours else (Erasures(key), len(erasures))


def save_erasures(erasures: Erasures, draft: Path) -> None:
    """Write the erasures to `draft`, with the key's fingerprint in place of the key."""
    stored = asdict(erasures) | {"key": fingerprint_of(erasures.key)}
    draft.write_text(json.dumps(stored) + "\n", encoding="utf-8")
