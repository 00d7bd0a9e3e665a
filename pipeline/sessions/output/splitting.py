"""Cuts one shard's opened pages into sessions."""

from typing import NamedTuple

import numpy as np

from miners._core.graphs import offsets_of
from pipeline.sessions.arrays import Flags, Numbers
from pipeline.sessions.model import Sessions
from pipeline.sessions.requests.model import NONE, SECOND, Requests
from pipeline.sessions.steps.opened_pages import Openings
from pipeline.settings.sessions import SessionSettings


class Split(NamedTuple):
    """Its sessions are by visitor, with hashed visitors and no page names, until merged."""

    sessions: Sessions
    first_rows: Numbers  # for each session: the request that starts it
    too_long: int  # page views


def split_sessions(
    requests: Requests,
    openings: Openings,
    doubts: Numbers,
    settings: SessionSettings,
    window_start: int,
) -> Split:
    """`doubts` has an entry for each client. A session takes the gravest of its clients'."""
    clients = requests.clients
    by_address = settings.visitor == "ip"
    if by_address:
        openings = _in_order_of_address(requests, openings)
    client, micros, pages = (
        requests.client[openings.row],
        requests.micros[openings.row],
        openings.page,
    )
    visitors = clients.address[client] if by_address else clients.key[client]

    opens = np.ones(len(pages), bool)
    opens[1:] = (visitors[1:] != visitors[:-1]) | (np.diff(micros) > settings.timeout * SECOND)
    is_step = opens.copy()
    is_step[1:] |= pages[1:] != pages[:-1]
    firsts = np.flatnonzero(opens)
    sizes = np.diff(firsts, append=len(pages))
    is_line = openings.line != NONE
    views = _sums(is_line, opens)
    is_inferred = _sums(is_line, is_step) == 0

    in_window = micros[firsts + sizes - 1] >= window_start
    too_long = in_window & (sizes > settings.max_session_views)
    kept = in_window & ~too_long
    is_kept = np.repeat(kept, sizes)
    steps = np.flatnonzero(is_step & is_kept)
    lengths = _sums(is_step, opens)[kept]
    gravest = np.zeros(len(firsts), np.int8)
    np.maximum.at(gravest, np.cumsum(opens) - 1, doubts[client])
    firsts = firsts[kept]
    subnets = clients.subnet[client[firsts]]
    is_ipv6 = subnets != clients.address[client[firsts]]
    sessions = Sessions(
        pages=[],
        offsets=offsets_of(lengths),
        starts=micros[firsts],
        visitors=visitors[firsts].view(np.int64),
        witnesses=np.where(is_ipv6, subnets, visitors[firsts]).view(np.int64),
        page_views=views[kept].astype(np.int32),
        doubts=gravest[kept],
        steps=pages[steps],
        seconds=((micros[steps] - np.repeat(micros[firsts], lengths)) // SECOND).astype(np.int32),
        referrers=openings.referrer[steps],
        inferred=is_inferred[is_kept[is_step]],
    )
    return Split(sessions, openings.row[firsts], int(views[too_long].sum()))


def _in_order_of_address(requests: Requests, openings: Openings) -> Openings:
    """Merges the agents of each address by time. Most addresses have one, and need no sorting."""
    address = requests.clients.address
    is_shared = np.zeros(len(address), np.bool_)
    is_shared[1:] = address[1:] == address[:-1]
    is_shared[:-1] |= is_shared[1:]
    places = np.flatnonzero(is_shared[requests.client[openings.row]])
    rows = openings.row[places]
    keys = (requests.position, requests.source_rank, requests.micros)
    order = np.arange(len(openings.row))
    order[places] = places[np.lexsort((*(k[rows] for k in keys), address[requests.client[rows]]))]
    return Openings._make(column[order] for column in openings)


def _sums(flags: Flags, starts: Flags) -> Numbers:
    """How many flags are set in each of the runs that `starts` begin."""
    return np.bincount((np.cumsum(starts) - 1)[flags], minlength=np.count_nonzero(starts))
