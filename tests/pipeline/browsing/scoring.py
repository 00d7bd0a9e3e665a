"""Measures how well exported sessions match the visits that a browser made."""

from datetime import datetime
from functools import cache
from typing import NamedTuple


class Score(NamedTuple):
    precision: float
    recall: float
    visits_lost: int


def score(truth, sessions):
    """`truth` has a list of (how, page, epoch time) for each visit. `sessions` are export rows.

    A step counts only in its right order. Going back is mostly served from the browser's cache,
    so reporting it is no error and neither is missing it.
    """
    routes = reported_routes(truth, sessions)
    right = recalled = wanted = 0
    for visit, route in zip(truth, routes, strict=True):
        clicked = _without_repeats([page for how, page, _ in visit if how != "back"])
        right += _matches_in_order(route, [page for _, page, _ in visit])
        recalled += _matches_in_order(route, clicked)
        wanted += len(clicked)
    claimed = sum(map(len, routes))
    return Score(right / claimed if claimed else 0.0, recalled / wanted, routes.count([]))


def reported_routes(truth, sessions):
    """The pages reported for each visit. Exports name no visitor, so the nearest start decides."""
    starts = [visit[0][2] for visit in truth]
    routes = [[] for _ in truth]
    for session in sorted(sessions, key=_start):
        distances = [abs(start - _start(session)) for start in starts]
        routes[distances.index(min(distances))] += session["pages"]
    return [_without_repeats(route) for route in routes]


def _start(session):
    return datetime.fromisoformat(session["start"]).timestamp()


def _without_repeats(pages):
    return [page for at, page in enumerate(pages) if at == 0 or page != pages[at - 1]]


def _matches_in_order(reported, made):
    @cache
    def best_from(i, j):
        if i == len(reported) or j == len(made):
            return 0
        if reported[i] == made[j]:
            return 1 + best_from(i + 1, j + 1)
        return max(best_from(i + 1, j), best_from(i, j + 1))

    return best_from(0, 0)
