"""Association rules B ⇒ H between frequent induced subgraphs."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, overload

import numpy as np

from miners._agm.result import AgmResult
from miners._agm.rule_splits import PatternIndex
from miners._core.graphs import Int64s
from miners._core.results import Pattern
from miners._core.thresholds import check_counts, exact, share

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Rule:
    """Of the graphs that hold `body`, the share `confidence` hold `pattern`: body ∪ head.

    `support` counts those graphs. `lift` is the confidence over the share of all graphs that
    hold `head`. The indexes are positions in the result that the rule was drawn from.
    """

    body: Pattern
    head: Pattern
    pattern: Pattern
    support: int
    confidence: float
    lift: float
    body_index: int
    head_index: int
    pattern_index: int


@dataclass(frozen=True, eq=False)
class Rules(Sequence[Rule]):
    """Rules by falling confidence, then support. `total` counts those a limit left out too."""

    total: int
    _result: AgmResult = field(repr=False)
    _columns: dict[str, np.ndarray] = field(repr=False)

    @property
    def complete(self) -> bool:
        return len(self) == self.total and self._result.complete

    def __len__(self) -> int:
        return len(self._columns["support"])

    @overload
    def __getitem__(self, index: int) -> Rule: ...
    @overload
    def __getitem__(self, index: slice) -> list[Rule]: ...
    def __getitem__(self, index: int | slice) -> Rule | list[Rule]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        row = {name: column[index].item() for name, column in self._columns.items()}
        parts = {name: self._result[row[f"{name}_index"]] for name in ("body", "head", "pattern")}
        return Rule(**parts, **row)

    def columns(self) -> dict[str, np.ndarray]:
        """The three indexes, support, confidence and lift, as one array each."""
        return {name: column.copy() for name, column in self._columns.items()}

    def to_pandas(self) -> pd.DataFrame:
        """The `columns()`, whose indexes are row numbers of the result's own `to_pandas()`."""
        import pandas as pd

        return pd.DataFrame(self._columns)


def association_rules(
    result: AgmResult,
    *,
    min_confidence: float | str = 0.5,
    min_lift: float | str = 0,
    head: Collection[Hashable] | None = None,
    max_new_vertices: int | None = 1,
    limit: int | None = None,
) -> Rules:
    """Find the rules B ⇒ H for which B, H and B ∪ H are all patterns of `result`.

    The body is a pattern without some of its vertices. The head has those vertices and their
    neighbours, so that the two together have every vertex and edge of the pattern.

    `head` lists the labels that the new vertices may have, such as those of a class vertex.
    `max_new_vertices=None` allows any number of them, which gives up to 2^k rules for a pattern
    of k vertices. `limit` keeps the best rules, and the answer's `complete` tells if it cut any.

    >>> import networkx as nx
    >>> from miners._agm import agm
    >>> rule = association_rules(agm([nx.path_graph(2), nx.path_graph(1)], 1))[0]
    >>> len(rule.body.edges), len(rule.head.edges), rule.confidence
    (0, 1, 0.5)
    """
    if not isinstance(result, AgmResult):
        raise TypeError("association rules are drawn from the result of agm()")
    check_counts(max_new_vertices=max_new_vertices, limit=limit)
    confidence, lift = share(min_confidence, "min_confidence"), _lift_threshold(min_lift)
    supports, total_weight = result._table.weights, result._facts.total_weight
    index, parts = PatternIndex(result), [np.empty((3, 0), np.int64)]
    for split in index.splits(_items_labelled(result, head), max_new_vertices):
        wholes, bodies = index.wholes(split), index.bodies(split)
        confident = (bodies >= 0) & _reaches(supports[wholes], supports[bodies], confidence)
        heads = index.heads(split._replace(rows=split.rows[confident]))
        parts.append(np.stack([wholes[confident], bodies[confident], heads])[:, heads >= 0])
    triples = np.concatenate(parts, axis=1)
    if not result._facts.unique_labels:  # Symmetric vertices give duplicate rules.
        triples = np.unique(triples, axis=1)
    if lift:
        exact_type = object if total_weight >> 31 else np.int64
        of_whole, of_body, of_head = supports[triples].astype(exact_type)
        triples = triples[:, _reaches(of_whole * total_weight, of_body * of_head, lift)]
    return Rules(triples.shape[1], result, _ranked(triples, supports, total_weight, limit))


def _ranked(
    triples: Int64s, supports: Int64s, total_weight: int, limit: int | None
) -> dict[str, np.ndarray]:
    confidence = supports[triples[0]] / supports[triples[1]]
    if limit is not None and limit < len(confidence):
        contenders = confidence >= np.partition(confidence, -limit)[-limit]
        triples, confidence = triples[:, contenders], confidence[contenders]
    order = np.lexsort((*triples[::-1], -supports[triples[0]], -confidence))[:limit]
    wholes, bodies, heads = triples[:, order]
    return {
        "body_index": bodies,
        "head_index": heads,
        "pattern_index": wholes,
        "support": supports[wholes],
        "confidence": confidence[order],
        "lift": confidence[order] * total_weight / supports[heads],
    }


def _reaches(numerators: np.ndarray, denominators: np.ndarray, threshold: Fraction) -> np.ndarray:
    """Exactly, in Python's unbounded integers if need be."""
    largest = max(int(numerators.max(initial=1)), int(denominators.max(initial=1)))
    if largest * max(threshold.numerator, threshold.denominator) >> 63:
        numerators, denominators = numerators.astype(object), denominators.astype(object)
    return numerators * threshold.denominator >= denominators * threshold.numerator


def _lift_threshold(min_lift: float | str) -> Fraction:
    try:
        if (lift := exact(min_lift)) >= 0:
            return lift
    except (ValueError, ZeroDivisionError):
        pass
    raise ValueError(f"min_lift must be a number of 0 or more, not {min_lift!r}")


def _items_labelled(result: AgmResult, labels: Collection[Hashable] | None) -> np.ndarray:
    item_labels = result._facts.item_labels
    if labels is None:
        return np.ones(len(item_labels), bool)
    if isinstance(labels, str) or not isinstance(labels, Collection):
        raise TypeError(f"head takes a collection of vertex labels, such as [{labels!r}]")
    wanted = set(labels)
    chosen = np.array([name in wanted for name in result._table.vertex_label_names], bool)
    if wanted and not chosen.any():
        raise ValueError(f"no vertex has a label that head lists: {sorted(map(repr, wanted))}")
    return chosen[item_labels]
