"""Scores links on click paths straight from the definitions, sharing no code with the product."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

Link = tuple[str, str]
Steps = Sequence[str]
LOOKAHEAD = 5


def clicks_saved(sessions: Sequence[Steps], links: Collection[Link]) -> int:
    """The sessions' clicks, less those of their shortest routes when `links` can jump ahead."""
    sources = {source for source, _ in links}
    return sum(_saved_in(steps, links) for steps in sessions if not sources.isdisjoint(steps))


def direct_steps(sessions: Sequence[Steps]) -> set[Link]:
    """Every move from one page straight to another."""
    return {link for steps in sessions for link in pairwise(steps)}


def most_frequent(sessions: Sequence[Steps], existing: set[Link], count: int) -> set[Link]:
    """The baseline: the virtual links in most sessions, of those that do not exist."""
    support = Counter(link for steps in sessions for link in set(_virtual_links(steps)) - existing)
    return set(sorted(support, key=lambda link: (-support[link], link))[:count])


def greedy(sessions: Sequence[Steps], existing: set[Link], count: int) -> set[Link]:
    """Choose links one by one, each time the one that adds most clicks saved.

    What a link saves alone is taken as a bound on what it adds, so most need no second look.
    """
    sessions_with: dict[Link, list[Steps]] = defaultdict(list)
    for steps in sessions:
        for link in set(_virtual_links(steps)) - existing:
            sessions_with[link].append(steps)
    alone = sorted((-clicks_saved(served, [link]), link) for link, served in sessions_with.items())
    chosen: set[Link] = set()
    for _ in range(min(count, len(alone))):
        best = (1, ("", ""))  # Savings are negated, so every link beats this.
        for bound, link in alone:
            if bound >= best[0]:
                break
            if link not in chosen:
                served = sessions_with[link]
                added = clicks_saved(served, chosen | {link}) - clicks_saved(served, chosen)
                best = min(best, (-added, link))
        chosen.add(best[1])
    return chosen


def _virtual_links(steps: Steps) -> Iterator[Link]:
    """The pairs of different pages that are 2 to LOOKAHEAD steps apart."""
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
