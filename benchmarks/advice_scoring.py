"""Scores links on click paths straight from the definitions, sharing no code with the product."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise

Link = tuple[str, str]
Steps = Sequence[str]
LOOKAHEAD = 5


def clicks_saved(sessions: Sequence[Steps], links: Collection[Link]) -> int:
    """Each session's steps less its shortest route, in which a new link jumps ahead."""
    sources = {source for source, _ in links}
    return sum(_saved_in(steps, links) for steps in sessions if not sources.isdisjoint(steps))


def direct_steps(sessions: Sequence[Steps]) -> set[Link]:
    return {link for steps in sessions for link in pairwise(steps)}


def most_frequent(sessions: Sequence[Steps], existing: set[Link], count: int) -> set[Link]:
    """The baseline: the virtual links in most sessions, of those that do not exist."""
    support = Counter(link for steps in sessions for link in set(_virtual(steps)) - existing)
    return set(sorted(support, key=lambda link: (-support[link], link))[:count])


def greedy(sessions: Sequence[Steps], existing: set[Link], count: int) -> set[Link]:
    """Each link in turn is the one that adds most. A link's saving alone bounds what it adds."""
    holding: dict[Link, list[Steps]] = defaultdict(list)
    for steps in sessions:
        for link in set(_virtual(steps)) - existing:
            holding[link].append(steps)
    alone = sorted((-clicks_saved(held, [link]), link) for link, held in holding.items())
    chosen: set[Link] = set()
    for _ in range(min(count, len(alone))):
        best: list[tuple[int, Link]] = []
        for bound, link in alone:
            if best and bound >= best[0][0]:
                break
            if link not in chosen:
                held = holding[link]
                added = clicks_saved(held, chosen | {link}) - clicks_saved(held, chosen)
                heappush(best, (-added, link))
        chosen.add(heappop(best)[1])
    return chosen


def _virtual(steps: Steps) -> Iterator[Link]:
    for distance in range(2, LOOKAHEAD + 1):
        pairs = zip(steps, steps[distance:], strict=False)
        yield from ((source, target) for source, target in pairs if source != target)


def _saved_in(steps: Steps, links: Collection[Link]) -> int:
    clicks = [0]
    for end in range(1, len(steps)):
        starts = range(max(0, end - LOOKAHEAD), end - 1)
        jumps = (clicks[start] for start in starts if (steps[start], steps[end]) in links)
        clicks.append(min([clicks[-1], *jumps]) + 1)
    return len(steps) - 1 - clicks[-1]
