"""Cuts one shard's opened pages into sessions."""

import numpy as np

from miners._core.graphs import offsets_of
from pipeline.runtime.clock import SECOND
from pipeline.sessions.arrays import Mask, Numbers
from pipeline.sessions.model import Sessions
from pipeline.sessions.requests.model import NONE, ShardRequests
from pipeline.sessions.steps.opened_pages import OpenedPages
from pipeline.settings.sessions import SessionSettings


def split_sessions(
    requests: ShardRequests,
    opened: OpenedPages,
    doubts: Numbers,
    settings: SessionSettings,
    window_start: int,
) -> tuple[Sessions, Numbers, int]:
    """Start a session at each new visitor or timeout, and keep those that reach into the window.

    Sessions over `max_session_views` are dropped. `doubts` has an entry for each client, and a
    session takes the highest among its clients.

    Returns the sessions, the row that starts each, and the page views dropped as too long. Until
    they are merged, the sessions are in order of visitor, visitors are hashes and `pages` is empty.
    """
    clients = requests.clients
    by_address = settings.visitor == "ip"
    if by_address:
        opened = _in_order_of_address(requests, opened)
    client, micros = requests.client[opened.row], requests.micros[opened.row]
    pages = opened.page
    visitors = clients.address[client] if by_address else clients.key[client]

    is_start = np.ones(len(pages), bool)
    is_start[1:] = (visitors[1:] != visitors[:-1]) | (np.diff(micros) > settings.timeout * SECOND)
    is_step = is_start.copy()
    is_step[1:] |= pages[1:] != pages[:-1]
    firsts = np.flatnonzero(is_start)
    sizes = np.diff(firsts, append=len(pages))
    is_line = opened.view_row != NONE
    views = _sums(is_line, is_start)
    is_inferred = _sums(is_line, is_step) == 0

    in_window = micros[firsts + sizes - 1] >= window_start
    too_long = in_window & (sizes > settings.max_session_views)
    kept = in_window & ~too_long
    is_kept = np.repeat(kept, sizes)
    steps = np.flatnonzero(is_step & is_kept)
    lengths = _sums(is_step, is_start)[kept]
    highest_doubts = np.zeros(len(firsts), np.int8)
    np.maximum.at(highest_doubts, np.cumsum(is_start) - 1, doubts[client])
    firsts = firsts[kept]
    subnets = clients.subnet[client[firsts]]
    is_ipv6 = subnets != clients.address[client[firsts]]
    sessions = Sessions(
        pages=[],
        offsets=offsets_of(lengths),
        starts=micros[firsts],
        visitors=visitors[firsts].view(np.int64),
        subnet_visitors=np.where(is_ipv6, subnets, visitors[firsts]).view(np.int64),
        page_views=views[kept].astype(np.int32),
        doubts=highest_doubts[kept],
        steps=pages[steps],
        seconds=((micros[steps] - np.repeat(micros[firsts], lengths)) // SECOND).astype(np.int32),
        referrers=opened.referrer[steps],
        inferred=is_inferred[is_kept[is_step]],
    )
    return sessions, opened.row[firsts], int(views[too_long].sum())


def _in_order_of_address(requests: ShardRequests, opened: OpenedPages) -> OpenedPages:
    """Interleave by time the clients that share an address. The others need no sorting."""
    address = requests.clients.address
    is_shared = np.zeros(len(address), np.bool_)
    is_shared[1:] = address[1:] == address[:-1]
    is_shared[:-1] |= is_shared[1:]
    shared = np.flatnonzero(is_shared[requests.client[opened.row]])
    rows = opened.row[shared]
    keys = (requests.position, requests.source_rank, requests.micros)
    order = np.arange(len(opened.row))
    order[shared] = shared[np.lexsort((*(k[rows] for k in keys), address[requests.client[rows]]))]
    return OpenedPages._make(column[order] for column in opened)


def _sums(flags: Mask, starts: Mask) -> Numbers:
    """How many flags are set in each of the runs that `starts` begin."""
    return np.bincount((np.cumsum(starts) - 1)[flags], minlength=np.count_nonzero(starts))
