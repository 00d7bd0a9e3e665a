"""The rule by which a host in referrers is taken to be the site's own. Sessions use it too."""

from typing import NamedTuple

# This many confirming clients prove a host the site's own, despite any referrer spam.
CONCLUSIVE_CLIENTS = 10


class ReferrerCounts(NamedTuple):
    """Counts of the clients whose referrers name a host."""

    clients: int
    matching: int  # named a page that they had fetched from us
    for_assets: int  # did so in a request for an asset
    deep: int  # named more than a bare "/"
    confirming: int  # named more than a bare "/", and had fetched that page from us

    @property
    def is_own_host(self) -> bool:
        """A bare "/" matches the home page by chance, so it counts only as an asset's referrer."""
        is_confirmed = self.confirming >= min(CONCLUSIVE_CLIENTS, max(1, self.deep / 3))
        return is_confirmed or self.for_assets >= self.clients / 2
