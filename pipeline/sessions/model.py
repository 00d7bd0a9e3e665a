"""What the sessions stage hands to the later ones."""

from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import offsets_of
from pipeline.sessions.pages import PageNamer

NO_REFERRER = -1
OTHER_REFERRER = -2  # another site, or a page that is excluded or that nobody viewed
ANY_PAGE = "*"  # the target of the failure that gathers the errors scattered over many pages


class Doubt(IntEnum):
    """Why a session counts as traffic, but is not used for advice.

    If several reasons apply, the session gets the one with the highest value.
    """

    NONE = 0
    HASTE = 1
    NO_REFERRERS = 2
    NO_ASSETS = 3
    PROXY = 4

    @property
    def reason(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False, kw_only=True)
class Sessions:
    """The sessions of people, in order of start, as parallel arrays.

    Session s has the steps `offsets[s]:offsets[s + 1]`, and s is its stored `session_id`. A step is
    a page that was opened; repeats of a page in a row are one step.
    """

    pages: list[str]  # sorted; `steps` and `referrers` hold indexes into it
    offsets: NDArray[np.int64]
    starts: NDArray[np.int64]  # for each session: microseconds since 1970, UTC
    visitors: NDArray[np.int64]  # for each session: numbered from 0, in order of first session
    subnet_visitors: NDArray[np.int64]  # like `visitors`, but all of an IPv6 /64 are one
    page_views: NDArray[np.int32]  # for each session: its logged steps and their repeats
    doubts: NDArray[np.int8]  # for each session: a `Doubt`
    steps: NDArray[np.int32]  # for each step: its page
    seconds: NDArray[np.int32]  # for each step: from the session's start to its first view
    referrers: NDArray[np.int32]  # for each step: the referrer of its first view
    inferred: NDArray[np.bool_]  # for each step: true if it has no request of its own

    BY_SESSION: ClassVar = ("starts", "visitors", "subnet_visitors", "page_views", "doubts")
    BY_STEP: ClassVar = ("steps", "seconds", "referrers", "inferred")

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, chosen: NDArray[np.int64]) -> "Sessions":
        """A copy that holds the sessions with these indexes, in this order."""
        lengths = np.diff(self.offsets)[chosen]
        offsets = offsets_of(lengths)
        steps = np.repeat(self.offsets[chosen] - offsets[:-1], lengths) + np.arange(offsets[-1])
        arrays = {name: getattr(self, name)[chosen] for name in self.BY_SESSION}
        arrays |= {name: getattr(self, name)[steps] for name in self.BY_STEP}
        return replace(self, offsets=offsets, **arrays)

    def slice(self, first: int, end: int) -> "Sessions":
        """The sessions from `first` up to `end`, as views of the same arrays."""
        offsets = self.offsets[first : end + 1]
        arrays = {name: getattr(self, name)[first:end] for name in self.BY_SESSION}
        arrays |= {name: getattr(self, name)[offsets[0] : offsets[-1]] for name in self.BY_STEP}
        return replace(self, offsets=offsets - offsets[0], **arrays)


class Redirect(NamedTuple):
    """`page` was answered with a redirect, and the visitor's very next view was `target`."""

    page: str
    target: str
    requests: int


class BrokenLink(NamedTuple):
    """`target` was not found, and the referrer was `source`, a page that the visitor had opened."""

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


class FailureKind(StrEnum):
    """What went wrong for a visitor."""

    LINK = "link"  # a page of ours led to a missing page
    FILE = "file"  # a page of ours asked for a missing image, script or download
    ARRIVAL = "arrival"  # another site, a mail or a bookmark led to a missing page
    ERROR = "error"
    REDIRECT = "redirect"  # a page of ours led to a permanent redirect


class Failure(NamedTuple):
    """All the failures of one kind at one address. Times are in microseconds since 1970."""

    kind: FailureKind
    target: str
    visitors: int
    vouching_visitors: int  # those with more than an agent to show that they are people
    requests: int
    first: int
    last: int
    addresses: int  # how many distinct ones failed
    is_folder: bool  # whether any was asked for with a closing slash
    meant: str | None  # the page, if it works with another ending than the target has
    last_served: int | None  # when the address last gave anybody a page or a file
    last_redirected: int | None
    usual_end: str | None  # the path at which most of its visitors ended up, and how many did
    usual_end_visitors: int | None
    sources: list[tuple[str, int]]  # our pages or other sites' hosts, with their visitors


@dataclass(frozen=True, kw_only=True)
class SiteEvidence:
    """What people's redirects, failures, POSTs and prefetches show of a site. Lists are sorted."""

    namer: PageNamer
    redirects: list[Redirect] = field(default_factory=list)
    broken_links: list[BrokenLink] = field(default_factory=list)
    form_posts: list[FormPost] = field(default_factory=list)
    # A browser prefetches only what a page links to, so these exist though nobody clicked them.
    prefetched_links: list[tuple[str, str]] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    folder_pages: frozenset[str] = frozenset()  # those that are served with a closing slash
