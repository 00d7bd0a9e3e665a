"""One shard's requests as parallel arrays, and the look-ups that relate one request to another."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from miners._core.kernels import kernel
from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Mask, Numbers, look_up
from pipeline.sessions.model import NO_REFERRER
from pipeline.sessions.requests.codes import FETCH_ROLES, PRERENDER, VIEW
from pipeline.sessions.urls.roles import Role

# The requests that a page makes by itself follow it within this time; a click takes longer.
AT_ONCE = 2 * SECOND
# After this long, a request no longer follows from the one before it.
VISIT_GAP = 1800 * SECOND
NONE = -1  # in place of a row's number


@dataclass(frozen=True, kw_only=True)
class Clients:
    """One shard's clients, sorted by address. A client is one IP address with one user agent."""

    key: Numbers  # a hash of address and agent
    address: Numbers  # hashed
    subnet: Numbers  # the address; for IPv6, its /64
    network: NDArray[np.object_]  # "private", a CDN's name, or empty
    bot: NDArray[np.object_]  # the bot that its agent identifies, or empty
    has_agent: Mask

    def __len__(self) -> int:
        return len(self.address)


@dataclass(frozen=True, kw_only=True)
class ShardRequests:
    """The stored requests of one shard's clients that asked for a page, by client and then time.

    A *row* is an index into these arrays. `client` indexes `clients`, and `micros` is the time.
    `source_rank` and `position` give the order of lines in the logs. `kind` and `fetch` hold the
    codes of codes.py. `page` and `referrer` index the `PageTable`, or are negative codes.
    """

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
    def is_undeclared(self) -> Mask:
        """The requests whose user agent does not identify a bot."""
        return (self.clients.bot == "")[self.client]

    @property
    def open_page(self) -> Numbers:
        """For each request, the page that its referrer shows to be open, or a negative code.

        A page that is its own referrer tells nothing, and a prerendered one may never be shown.
        """
        tells = (self.referrer != self.page) & (self.fetch != PRERENDER)
        return np.where(tells, self.referrer, np.int32(NO_REFERRER))

    def roles(self, of_pages: Numbers) -> Numbers:
        """Each request's `Role`: by its headers if they tell, or else its page's in `of_pages`."""
        marked = np.array(list(FETCH_ROLES.values()), np.int8)[self.fetch]
        return np.where(marked != Role.PAGE, marked, look_up(of_pages, self.page))

    def asks_for_page(self, roles_of_pages: Numbers) -> Mask:
        """The successful requests for a page, whether it was then opened or only prefetched."""
        return (self.kind == VIEW) & (self.page >= 0) & (self.roles(roles_of_pages) == Role.PAGE)

    def latest(self, among: Mask, keys: Numbers, wanted: Numbers) -> Numbers:
        """For each row i, the same client's latest earlier row j with `keys[j] == wanted[i]`.

        Only rows in the mask `among` can be j, and negative keys match nothing. Gives NONE where
        there is no such row. With all keys equal, it finds the client's previous row in `among`.
        """
        offered = np.where(among, keys, NONE).astype(np.int32)
        found = np.empty(len(self), np.int32)
        last_row = np.full(int(offered.max(initial=0)) + 1, NONE, np.int32)
        _find_latest(self.client, offered, wanted.astype(np.int32), last_row, found)
        return found

    def time_since(self, rows: Numbers) -> Numbers:
        """For each row i, the microseconds since row `rows[i]`, or the largest int64 for NONE."""
        return np.where(rows == NONE, np.iinfo(np.int64).max, self.micros - self.micros[rows])

    def mask_of(self, rows: Numbers) -> Mask:
        """A mask that is true at these rows. NONE among them is ignored."""
        flags = np.zeros(len(self), np.bool_)
        flags[rows[rows != NONE]] = True
        return flags

    def sample(self, sample_one_in: int) -> "ShardRequests":
        """All requests of about one in `sample_one_in` clients, chosen by their time of arrival."""
        is_first = np.diff(self.client, prepend=NONE) != 0
        seconds = self.micros[is_first] // SECOND
        # A prime, so that no crawler's schedule lines up with the sample.
        rows = (seconds % 1009 % sample_one_in == 0)[self.client]
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "clients"}
        return ShardRequests(clients=self.clients, **arrays)

    def clients_with(self, rows: Mask) -> Mask:
        """For each client, whether it has a request in this mask."""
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
