import random
from itertools import combinations

import numpy as np

from miners._core.graphs import offsets_of
from miners._grew.closed_itemsets import Baskets, closed_sets


def mined(baskets, minimum, room):
    items = np.array([item for basket in baskets for item in sorted(basket)])
    packed = Baskets(offsets_of([len(basket) for basket in baskets]), items)
    counts, widths, entries = closed_sets(packed, minimum, room)
    found = {}
    for count, width, start in zip(counts, widths, offsets_of(counts * widths), strict=False):
        [itemset] = set(
            map(tuple, items[entries[start : start + count * width]].reshape(-1, width))
        )
        assert itemset not in found
        found[itemset] = count
    return found


def naive_closed_sets(baskets, minimum):
    found = {}
    for size in range(2, 8):
        for itemset in combinations(range(7), size):
            holders = [basket for basket in baskets if basket >= set(itemset)]
            if len(holders) >= minimum and set.intersection(*holders) == set(itemset):
                found[itemset] = len(holders)
    return found


def test_closed_sets_equal_the_definition():
    rng = random.Random(0)
    for _ in range(100):
        baskets = [set(rng.sample(range(7), rng.randint(1, 7))) for _ in range(rng.randint(1, 12))]
        minimum = rng.randint(1, 3)
        assert mined(baskets, minimum, 10**6) == naive_closed_sets(baskets, minimum)


def test_with_no_room_each_items_closure_is_still_found():
    baskets = [{0, 1, 2, 3}, {0, 1, 2, 3}, {0, 1}, {2, 3}]
    assert mined(baskets, 2, 0) == {(0, 1): 3, (2, 3): 3}
    assert mined(baskets, 2, 100) == {(0, 1): 3, (2, 3): 3, (0, 1, 2, 3): 2}


def test_far_more_sets_than_entries_are_all_found():
    baskets = [set(range(7)) - {missing} for missing in range(7)]
    found = mined(baskets, 1, 10**6)
    assert len(found) > 100
    assert found == naive_closed_sets(baskets, 1)
