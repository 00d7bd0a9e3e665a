"""What we know about the site apart from its routes: its links, and what no link may do."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.model import Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.clicked_links import NO_CLICK, Clicks
from pipeline.site.declared_links import NamedLinks
from pipeline.site.page_pairs import Keys, distinct, pair_keys
from pipeline.site.protected_steps import Guards, find_guards
from pipeline.site.redirects import Forwarding, moved_pages, renamed
from pipeline.store import vocabulary

Link = tuple[str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    ids: dict[str, int]  # a page that has moved has the id of its new name
    guards: Guards
    declared: Keys  # by the user, or by the pages that prefetch them
    origins: dict[int, str]  # for the pages whose links were declared: where
    # Links that were adopted or dismissed. Their detours are settled: no other link gets credit.
    settled: tuple[tuple[int, int], ...] = ()
    dismissed: tuple[tuple[int, int], ...] = ()

    @property
    def is_declared(self) -> NDArray[np.bool_]:
        flags = np.zeros(len(self.guards.may_skip), dtype=bool)
        flags[list(self.origins)] = True
        return flags

    def id_pairs(self, links: Iterable[Link]) -> tuple[tuple[int, int], ...]:
        """Of the links whose pages were both viewed in the window."""
        ids = self.ids
        return tuple((ids[u], ids[v]) for u, v in sorted(links) if u in ids and v in ids)

    def with_decisions(self, adopted: set[Link], dismissed: set[Link]) -> "Site":
        settled = self.id_pairs(adopted | dismissed)
        return replace(self, settled=settled, dismissed=self.id_pairs(dismissed))

    def existing(self, clicks: Clicks) -> Keys:
        """Sorted."""
        return distinct(np.concatenate([self.declared, clicks.keys[clicks.keys != NO_CLICK]]))[0]

    def missing_by(self, source: int, clicks: Clicks) -> str:
        observed = vocabulary.REFERRERS if clicks.by_referrers[source] else vocabulary.DIRECT_STEPS
        return self.origins.get(source, observed)


def learn_site(
    sessions: Sessions, evidence: SiteEvidence, declared: list[NamedLinks], settings: Settings
) -> tuple[Site, Sessions]:
    """The site, and the sessions with moved pages under their new names."""
    ids = {page: index for index, page in enumerate(sessions.pages)}
    moved = moved_pages(sessions, ids, evidence.redirects)
    sessions = renamed(sessions, ids, moved)
    ids |= {page: ids[target] for page, target in moved.items()}
    forwarding = Forwarding(
        [(redirect.page, redirect.target) for redirect in evidence.redirects]
        + [redirect for links in declared for redirect in links.redirects]
    )
    origins: dict[int, str] = {}
    keys = [np.empty(0, dtype=np.int64)]
    for links in declared:
        for source in links.targets.keys() & ids.keys():
            reached = forwarding.reached_from(links.targets[source])
            keys.append(pair_keys(ids[source], [ids[page] for page in reached if page in ids]))
            origins[ids[source]] = links.origin
    prefetched = [(ids[u], ids[v]) for u, v in evidence.prefetched_links if u in ids and v in ids]
    keys.append(pair_keys(*np.array(prefetched, np.int64).reshape(-1, 2).T))
    guards = find_guards(sessions, ids, evidence, settings)
    if not origins:
        # Nearly every page links home, clicked or not. Only a list of links could say otherwise.
        guards.may_link_to[[ids[page] for page in sessions.pages if page.endswith("/")]] = False
    site = Site(ids=ids, guards=guards, declared=np.concatenate(keys), origins=origins)
    return site, sessions
