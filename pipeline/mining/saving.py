"""Writes patterns and rules to the store, straight from the miners' arrays."""

import numpy as np
import pyarrow as pa

from miners import ClosedResult, MiningResult, Rules
from pipeline.store.arrays import arrow_lists, arrow_names, arrow_numbers, arrow_table
from pipeline.store.database import append, scalar
from pipeline.store.writing import Transaction

MINER_OF_KIND = {"agm": "agm", "closed": "closed", "journeys": "grew", "motifs": "grew"}


def save_search(
    transaction: Transaction, kind: str, result: MiningResult, *, asked: int, sessions: int
) -> int:
    """Save one miner's patterns, and the row of `searches` that describes the search.

    `asked` is the minimum support before the budget raised it. Returns the `pattern_id` of the
    first pattern; the others follow in order.
    """
    db, table, count = transaction.db, result._table, len(result)
    search = {"run_id": transaction.run_id, "miner": MINER_OF_KIND[kind], "kind": kind}
    first_id: int = scalar(
        db, "SELECT coalesce(sum(patterns), 0) FROM searches WHERE run_id = ?", [transaction.run_id]
    )
    sizes = {"asked_support": asked, "min_support": result.min_support, "sessions": sessions}
    append(db, "searches", [{**search, **sizes, "patterns": count}])

    nodes = arrow_names(table.vertex_label_names, table.vertex_labels)
    ends = map(arrow_numbers, (table.edge_sources, table.edge_targets))
    labels = arrow_names(table.edge_label_names, table.edge_labels)
    edges = pa.StructArray.from_arrays([*ends, labels], ["source", "target", "label"])
    patterns = {
        "run_id": np.full(count, transaction.run_id),
        **{
            name: arrow_names([search[name]], np.zeros(count, np.int32))
            for name in ("miner", "kind")
        },
        "pattern_id": first_id + np.arange(count),
        "support": table.weights,
        "nodes": arrow_lists(table.vertex_offsets, nodes),
        "edges": arrow_lists(table.edge_offsets, edges),
    }
    if isinstance(result, ClosedResult):
        patterns["supergraph_support"] = result.supergraph_support
    append(db, "patterns", arrow_table(patterns))
    return first_id


def save_rules(transaction: Transaction, rules: Rules, first_pattern_id: int) -> None:
    """Save AGM's rules. `first_pattern_id` is what `save_search` returned for AGM's patterns."""
    found = rules.columns()
    table = {
        "run_id": np.full(len(rules), transaction.run_id),
        **{
            f"{part}_id": found[f"{part}_index"] + first_pattern_id
            for part in ("body", "head", "pattern")
        },
        **{name: found[name] for name in ("support", "confidence", "lift")},
    }
    append(transaction.db, "rules", arrow_table(table))
