"""Association rules B ⇒ H between frequent induced subgraphs (2000, Definition 8; 2003, §3.1).

The papers define support and confidence, and leave the listing of rules to basket analysis. Here
each frequent pattern is split into a body and a head, whose supports are looked up in the result,
so the graphs are not read again. Lift is not in the papers.
"""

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
from miners._core.thresholds import check_counts, exact_fraction, proportion

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Rule:
    """One association rule: graphs that hold `body` tend to hold all of `pattern`.

    Attributes
    ----------
    body, head, pattern : Pattern
        B, H and their union B ∪ H.
    support : int
        The number of graphs that hold `pattern`.
    confidence : float
        The share of the graphs that hold `body` which also hold `pattern`.
    lift : float
        The confidence, divided by the share of all graphs that hold `head`.
    body_index, head_index, pattern_index : int
        The three patterns' positions in the result that the rule was drawn from.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import agm, association_rules
    >>> result = agm([nx.path_graph(2), nx.path_graph(1)], 1)
    >>> rule = association_rules(result)[0]
    >>> rule.support, rule.confidence, rule.lift, result[rule.body_index] == rule.body
    (1, 0.5, 1.0, True)

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, Definition 8.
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
    """What `association_rules` returns: a sequence of `Rule`, by falling confidence, then support.

    Attributes
    ----------
    total : int
        The number of rules that met the thresholds, including those that `limit` left out.
    complete : bool
        Whether no rule is missing.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import agm, association_rules
    >>> rules = association_rules(agm([nx.complete_graph(3)], 1), limit=1)
    >>> len(rules), rules.total, rules.complete
    (1, 2, False)

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, Definition 8.
    """

    total: int
    _result: AgmResult = field(repr=False)
    _columns: dict[str, np.ndarray] = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether `limit` left no rule out, and the search for patterns ran to its end."""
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
        """Give the rules' numbers as one array each, by name.

        The names are body_index, head_index, pattern_index, support, confidence and lift.
        """
        return {name: column.copy() for name, column in self._columns.items()}

    def to_pandas(self) -> pd.DataFrame:
        """Make a table of `columns()`, whose indexes are rows of the result's `to_pandas()`."""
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

    The body B is a pattern without some of its vertices, the *new* ones. The head H has the new
    vertices and their neighbours, so that B and H together have every vertex and edge of the
    pattern.

    Parameters
    ----------
    result : AgmResult
        The patterns that `agm` found.
    min_confidence : float or str, default 0.5
        The least support(B ∪ H) / support(B). It is compared exactly: 7 of 100 meets 0.07.
    min_lift : float or str, default 0
        The least lift: the confidence, divided by the share of all graphs that hold H.
    head : collection of labels, optional
        The labels that new vertices may have, such as those of class vertices. By default, any.
    max_new_vertices : int or None, default 1
        None allows any number, which gives up to 2^k rules for a pattern of k vertices.
    limit : int, optional
        Keep only this many of the best rules.

    Returns
    -------
    Rules
        A sequence of `Rule`, by falling confidence, then support.

    Raises
    ------
    TypeError
        If `result` is not from `agm`, or `head` is a string or not a collection.
    ValueError
        If a threshold or a count is out of range, or no vertex has any label in `head`.

    Examples
    --------
    Both graphs have a vertex, and in one of the two a vertex has a neighbour:

    >>> import networkx as nx
    >>> from miners import agm, association_rules
    >>> [rule] = association_rules(agm([nx.path_graph(2), nx.path_graph(1)], 1))
    >>> len(rule.body.edges), len(rule.head.edges), rule.confidence
    (0, 1, 0.5)

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, Definition 8.
    .. [2] A. Inokuchi, T. Washio and H. Motoda, "Complete Mining of Frequent Patterns from Graphs:
       Mining Graph Data", 2003, section 3.1.
    """
    if not isinstance(result, AgmResult):
        raise TypeError("association rules are drawn from the result of agm()")
    check_counts(max_new_vertices=max_new_vertices, limit=limit)
    confidence, lift = proportion(min_confidence, "min_confidence"), _lift_threshold(min_lift)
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
    """Sort the rules, keep the best `limit`, and give them as the columns of `Rules`.

    The three rows of `triples` are the indexes of each rule's whole pattern, body and head.
    """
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
    """Test which ratios are at least `threshold`, exactly: in Python integers if int64 is short."""
    largest = max(int(numerators.max(initial=1)), int(denominators.max(initial=1)))
    if largest * max(threshold.numerator, threshold.denominator) >> 63:
        numerators, denominators = numerators.astype(object), denominators.astype(object)
    return numerators * threshold.denominator >= denominators * threshold.numerator


def _lift_threshold(min_lift: float | str) -> Fraction:
    try:
        if (lift := exact_fraction(min_lift)) >= 0:
            return lift
    except (ValueError, ZeroDivisionError):
        pass
    raise ValueError(f"min_lift must be a number of 0 or more, not {min_lift!r}")


def _items_labelled(result: AgmResult, labels: Collection[Hashable] | None) -> np.ndarray:
    """Flag the items whose label is among `labels`, or all items if that is None."""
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
