"""Scores links on click paths straight from the definitions, sharing no code with the product."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Any

Link = tuple[str, str]
Steps = Sequence[str]
Row = dict[str, Any]  # of an export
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


def pairs_of(row: Row) -> set[Link]:
    """The links that a row of `recommendations` or `template-links` stands for."""
    return {
        (source, target) for source, target in row.get("pairs") or [(row["source"], row["target"])]
    }


def best_edits(singles: list[Row], templates: list[Row], count: int) -> set[Link]:
    """The links that the rows of most clicks saved add, with a template link as one edit."""
    covered = {pair for row in templates for pair in pairs_of(row)}
    rows = templates + [row for row in singles if not pairs_of(row) <= covered]
    best = sorted(rows, key=lambda row: -row["clicks_saved"])[:count]
    return {pair for row in best for pair in pairs_of(row)}


def without_reading(sessions: list[Row], seconds: int) -> list[Steps]:
    """Cut exported sessions at each view of more than `seconds`, so that no link can skip one."""
    stretches = []
    for session in sessions:
        pages, times = session["pages"], session["seconds"]
        read = [step for step, (now, then) in enumerate(pairwise(times)) if then - now > seconds]
        stretches += [pages[first : last + 1] for first, last in pairwise([0, *read, len(pages)])]
    return stretches


def ranges_held(rows: list[Row], later: Sequence[Steps], days: float) -> list[bool]:
    """For each row that saves clicks: whether its range holds what it adds in `days` later days."""
    held, links, before = [], set[Link](), 0
    sources = {source for row in rows for source, _ in pairs_of(row)}
    later = [steps for steps in later if not sources.isdisjoint(steps)]
    for row in rows:
        links |= pairs_of(row)
        saved = clicks_saved(later, links)
        if row["clicks_saved"]:
            held.append(
                row["clicks_per_day_low"] <= (saved - before) / days <= row["clicks_per_day_high"]
            )
        before = saved
    return held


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
