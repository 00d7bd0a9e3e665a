"""The baseline for AGM on session graphs: plain Python, with sets of sessions as big integers.

Usage: python bitset_agm.py FILE.gsp MINIMUM. Prints the number of patterns and their support sum.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Holders = dict[str, int]
# For two pages: each way that sessions join them, and those sessions.
Joins = dict[tuple[str, str], list[int]]


def read(file: Path) -> list[tuple[list[str], dict[tuple[str, str], str]]]:
    graphs: list[tuple[list[str], dict[tuple[str, str], str]]] = []
    for kind, *values in map(str.split, file.read_text().splitlines()):
        if kind == "t":
            graphs.append(([], {}))
        pages, edges = graphs[-1]
        if kind == "v":
            pages.append(values[1])
        if kind == "e":
            edges[pages[int(values[0])], pages[int(values[1])]] = values[2]
    return graphs


def index(file: Path, minimum: int) -> tuple[Holders, Joins]:
    graphs = read(file)
    holders: Holders = defaultdict(int)
    for number, (pages, _) in enumerate(graphs):
        for page in pages:
            holders[page] |= 1 << number
    holders = {page: held for page, held in holders.items() if held.bit_count() >= minimum}
    states: dict[tuple[str, str], dict[object, int]] = defaultdict(lambda: defaultdict(int))
    for number, (_, edges) in enumerate(graphs):
        for low, high in {(min(pair), max(pair)) for pair in edges}:
            if low in holders and high in holders:
                states[low, high][edges.get((low, high)), edges.get((high, low))] |= 1 << number
    joins: Joins = {}
    for low in holders:
        for high in holders:
            joined = list(states[low, high].values())
            joins[low, high] = [*joined, holders[low] & holders[high] & ~sum(joined)]
    return holders, joins


def supports(
    pattern: list[str], held: int, later: list[str], holders: Holders, joins: Joins, minimum: int
) -> Iterator[int]:
    later = [page for page in later if (held & holders[page]).bit_count() >= minimum]
    for position, page in enumerate(later):
        groups = [held & holders[page]]
        for earlier in pattern:
            split = (group & join for group in groups for join in joins[earlier, page])
            groups = [group for group in split if group.bit_count() >= minimum]
        for group in groups:
            yield group.bit_count()
            rest = later[position + 1 :]
            yield from supports([*pattern, page], group, rest, holders, joins, minimum)


if __name__ == "__main__":
    least = int(sys.argv[2])
    page_holders, page_joins = index(Path(sys.argv[1]), least)
    found = list(supports([], -1, sorted(page_holders), page_holders, page_joins, least))
    print(len(found), sum(found))
