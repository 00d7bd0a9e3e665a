"""Keeps client addresses out of the store, by hashing them and blanking them in hosts and pages."""

import hashlib
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline.ingest.rows.clients import canonical_address
from pipeline.ingest.rows.columns import DictColumn
from pipeline.ingest.rows.networks import is_address

# Replaces every host that is a bare address. A hash would make results depend on the key.
ADDRESS_HOST = "ip-address.invalid"
ADDRESS_IN_PAGE = "(address)"
_ADDRESS = re.compile(r"\d{1,3}(?:\.\d{1,3}){3}|(?:[0-9A-Fa-f]{0,4}:){2,7}[0-9A-Fa-f]{1,4}")
_MAY_HOLD_ADDRESS = re.compile(r"\.\d+\.\d+\.|:\w*:")


def keyed_hashes(texts: Sequence[str | None], key: bytes) -> NDArray[np.uint64]:
    """A 64-bit keyed hash of each text. None is hashed as the empty string."""
    keyed = hashlib.blake2s(key=key, digest_size=8)
    keyed.update(b"\0")  # Hashes the key's block once, instead of once for each text.
    digests = []
    for text in texts:
        digest = keyed.copy()
        digest.update((text or "").encode("utf-8", "surrogatepass"))
        digests.append(digest.digest())
    return np.frombuffer(b"".join(digests), "<u8")


def hosts_without_addresses(
    hosts: DictColumn[str | None], clients: DictColumn[str]
) -> DictColumn[str | None]:
    """Replace each host that is an IP address, or that equals its row's client.

    A log may give a host name for the client, and that identifies it as an address does.
    """
    hosts = hosts.map(lambda host: ADDRESS_HOST if host and is_address(host) else host)
    if not (shared := set(hosts.values).intersection(clients.values)):
        return hosts
    values, codes = [*hosts.values, ADDRESS_HOST], hosts.codes.copy()
    for row in np.flatnonzero(hosts.map(shared.__contains__).array(np.bool_)).tolist():
        if hosts.at(row) == clients.at(row):
            codes[row] = len(values) - 1
    return DictColumn(codes, values).without_unused()


def pages_without_client(
    pages: DictColumn[str | None], clients: DictColumn[str]
) -> DictColumn[str | None]:
    """Blank each row's own client address wherever its page contains it.

    Other addresses stay, since /release/1.2.3.4 is a page like any other.
    """
    if not _MAY_HOLD_ADDRESS.search("\n".join(filter(None, pages.values))):
        return pages
    may_hold_address = pages.map(lambda page: bool(page and _MAY_HOLD_ADDRESS.search(page)))
    values, codes = list(pages.values), pages.codes.copy()
    blanked: dict[tuple[str | None, str], int] = {}
    for row in np.flatnonzero(may_hold_address.array(np.bool_)).tolist():
        page, client = pair = pages.at(row), clients.at(row)
        if pair not in blanked:
            blanked[pair] = len(values)
            values.append(_blanked(page or "", client))
        codes[row] = blanked[pair]
    return DictColumn(codes, values).without_unused()


def _blanked(page: str, client: str) -> str:
    return _ADDRESS.sub(
        lambda found: ADDRESS_IN_PAGE if canonical_address(found[0]) == client else found[0], page
    )
