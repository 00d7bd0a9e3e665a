import random
from itertools import combinations

import numpy as np

from miners._core.graphs import offsets_of
from miners._grew.closed_itemsets import ItemLists, closed_itemsets


def mined(transactions, minimum, read_budget):
    items = np.array([item for transaction in transactions for item in sorted(transaction)])
    packed = ItemLists(offsets_of([len(transaction) for transaction in transactions]), items)
    counts, widths, entries = closed_itemsets(packed, minimum, read_budget)
    found = {}
    for count, width, start in zip(counts, widths, offsets_of(counts * widths), strict=False):
        [itemset] = set(
            map(tuple, items[entries[start : start + count * width]].reshape(-1, width))
        )
        assert itemset not in found
        found[itemset] = count
    return found


def naive_closed_itemsets(transactions, minimum):
    found = {}
    for size in range(2, 8):
        for itemset in combinations(range(7), size):
            supporting = [
                transaction for transaction in transactions if transaction >= set(itemset)
            ]
            if len(supporting) >= minimum and set.intersection(*supporting) == set(itemset):
                found[itemset] = len(supporting)
    return found


def test_closed_itemsets_equal_the_definition():
    rng = random.Random(0)
    for _ in range(100):
        transactions = [
            set(rng.sample(range(7), rng.randint(1, 7))) for _ in range(rng.randint(1, 12))
        ]
        minimum = rng.randint(1, 3)
        assert mined(transactions, minimum, 10**6) == naive_closed_itemsets(transactions, minimum)


def test_with_no_read_budget_each_items_closure_is_still_found():
    transactions = [{0, 1, 2, 3}, {0, 1, 2, 3}, {0, 1}, {2, 3}]
    assert mined(transactions, 2, 0) == {(0, 1): 3, (2, 3): 3}
    assert mined(transactions, 2, 100) == {(0, 1): 3, (2, 3): 3, (0, 1, 2, 3): 2}


def test_far_more_sets_than_entries_are_all_found():
    transactions = [set(range(7)) - {missing} for missing in range(7)]
    found = mined(transactions, 1, 10**6)
    assert len(found) > 100
    assert found == naive_closed_itemsets(transactions, 1)
