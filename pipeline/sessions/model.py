"""What the sessions stage hands to the later ones."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.sessions.pages import PageNamer

NO_REFERRER = -1
OTHER_REFERRER = -2  # another site, or a page that is excluded or that nobody viewed


@dataclass(frozen=True, eq=False, kw_only=True)
class Sessions:
    """Sessions in order of start. Session s has the steps `offsets[s]:offsets[s + 1]`.

    Its index is the session_id of the stored sessions.
    """

    pages: list[str]  # sorted; `steps` and `referrers` hold indexes into it
    offsets: NDArray[np.int64]
    starts: NDArray[np.int64]  # for each session: microseconds since 1970, UTC
    visitors: NDArray[np.int64]  # for each session: numbered from 0, in order of first session
    page_views: NDArray[np.int32]  # for each session: its steps and their repeats
    steps: NDArray[np.int32]
    seconds: NDArray[np.int32]  # for each step: from the session's start to its first view
    referrers: NDArray[np.int32]  # for each step: of its first view

    def __len__(self) -> int:
        return len(self.starts)


class Redirect(NamedTuple):
    """`page` was answered with a redirect, and the visitor's very next view was `target`."""

    page: str
    target: str
    requests: int


class BrokenLink(NamedTuple):
    """`target` was not found, and the referrer was our own page `source`."""

    source: str
    target: str
    visitors: int
    requests: int


class FormPost(NamedTuple):
    """A POST to `action`, from the page `form`, after which the visitor viewed `next_page`."""

    form: str | None
    action: str
    next_page: str | None
    requests: int


@dataclass(frozen=True, kw_only=True)
class SiteEvidence:
    """What people's other requests in the window say about the site. Lists are sorted."""

    namer: PageNamer
    redirects: list[Redirect] = field(default_factory=list)
    broken_links: list[BrokenLink] = field(default_factory=list)
    form_posts: list[FormPost] = field(default_factory=list)
