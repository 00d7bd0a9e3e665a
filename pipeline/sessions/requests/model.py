"""One shard's requests as arrays, in order of client and time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.sessions.arrays import Flags, Numbers, look_up
from pipeline.sessions.model import NO_REFERRER
from pipeline.sessions.requests.codes import FETCH_ROLES, PRERENDER, VIEW
from pipeline.sessions.urls.roles import Role

SECOND = 1_000_000
# What a page asks for by itself follows it within this time, and no person is as quick.
AT_ONCE = 2 * SECOND
# After this long, a request no longer follows from the one before it.
VISIT_GAP = 1800 * SECOND
NONE = -1  # in place of a row's number


@dataclass(frozen=True, kw_only=True)
class Clients:
    """A client is one address with one agent. They are in order of address."""

    key: Numbers  # a hash of both
    address: Numbers
    subnet: Numbers  # the address; for IPv6, its /64
    network: NDArray[np.object_]  # text, as in the store, or empty
    bot: NDArray[np.object_]  # the name that it declares, or empty
    has_agent: Flags

    def __len__(self) -> int:
        return len(self.address)


@dataclass(frozen=True, kw_only=True)
class Requests:
    """All stored requests of the clients that asked for a page. Pages index `Pages`."""

    clients: Clients
    client: Numbers
    micros: Numbers
    source_rank: Numbers
    position: Numbers
    kind: Numbers
    fetch: Numbers
    page: Numbers
    referrer: Numbers

    def __len__(self) -> int:
        return len(self.client)

    @property
    def is_undeclared(self) -> Flags:
        return (self.clients.bot == "")[self.client]

    @property
    def open_page(self) -> Numbers:
        """The page of ours that each request shows to be open, or a negative number.

        A page that is its own referrer tells nothing, and a prerendered one may never be shown.
        """
        tells = (self.referrer != self.page) & (self.fetch != PRERENDER)
        return np.where(tells, self.referrer, np.int32(NO_REFERRER))

    def roles(self, of_pages: Numbers) -> Numbers:
        """What each request for a named address was: by its headers, or else by that address."""
        marked = np.array(list(FETCH_ROLES.values()), np.int8)[self.fetch]
        return np.where(marked != Role.PAGE, marked, look_up(of_pages, self.page))

    def asks_for_page(self, roles_of_pages: Numbers) -> Flags:
        """Views and prefetches alike."""
        return (self.kind == VIEW) & (self.page >= 0) & (self.roles(roles_of_pages) == Role.PAGE)

    def latest(self, among: Flags, keys: Numbers, wanted: Numbers) -> Numbers:
        """For each row, its client's latest earlier row `among` these whose key it wants, or NONE.

        Negative keys match nothing.
        """
        offered = np.where(among, keys, NONE).astype(np.int32)
        found = np.empty(len(self), np.int32)
        last_row = np.full(int(offered.max(initial=0)) + 1, NONE, np.int32)
        _find_latest(self.client, offered, wanted.astype(np.int32), last_row, found)
        return found

    def wait_since(self, rows: Numbers) -> Numbers:
        """Microseconds from each of these rows to the one in its place; endless from NONE."""
        return np.where(rows == NONE, np.iinfo(np.int64).max, self.micros - self.micros[rows])

    def pointed_at(self, rows: Numbers) -> Flags:
        """Flags the rows whose numbers these are."""
        flags = np.zeros(len(self), np.bool_)
        flags[rows[rows != NONE]] = True
        return flags

    def sample(self, thinning: int) -> "Requests":
        """All requests of one client in so many, chosen by the second of its first."""
        is_first = np.diff(self.client, prepend=NONE) != 0
        seconds = self.micros[is_first] // SECOND
        # A prime, so that no crawler's timetable falls in with the sample.
        rows = (seconds % 1009 % thinning == 0)[self.client]
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "clients"}
        return Requests(clients=self.clients, **arrays)

    def clients_with(self, rows: Flags) -> Flags:
        return np.bincount(self.client[rows], minlength=len(self.clients)) > 0


@kernel
def _find_latest(
    client: Numbers, offered: Numbers, wanted: Numbers, last_row: Numbers, found: Numbers
) -> None:
    for row in range(len(client)):
        earlier = last_row[wanted[row]] if 0 <= wanted[row] < len(last_row) else NONE
        found[row] = earlier if earlier != NONE and client[earlier] == client[row] else NONE
        if offered[row] >= 0:
            last_row[offered[row]] = row
