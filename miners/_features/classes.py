"""Supports by class, and the measures of rules that predict a class (AGM 2000, section 4)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from miners._core.graphs import GraphSet, Int64s
from miners._core.thresholds import proportion, support_count
from miners._features.given import Patterns, given_patterns, packed
from miners._features.matrix import pattern_matrix

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassSupports:
    """What `class_supports` returns. Each pattern and class make a rule "pattern ⇒ class".

    Attributes
    ----------
    classes : tuple
        The distinct classes, sorted. The arrays have a column for each, and a row for each pattern.
    class_sizes : int64 array
        The number of graphs in each class.
    supports : int64 array
        The number of the class's graphs that hold the pattern.

    References
    ----------
    .. [1] A. Inokuchi, T. Washio and H. Motoda, "An Apriori-Based Algorithm for Mining Frequent
       Substructures from Graph Data", 2000, section 4.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import class_supports
    >>> graphs = [nx.cycle_graph(3), nx.cycle_graph(4), nx.path_graph(3), nx.path_graph(4)]
    >>> classes = ["ring", "ring", "chain", "chain"]
    >>> found = class_supports([nx.cycle_graph(3)], graphs, classes, induced=False)
    >>> found.classes, found.confidence.tolist(), found.deviation.tolist()
    (('chain', 'ring'), [[0.0, 1.0]], [[-0.5, 0.5]])
    >>> found.cover_rate(0.5)
    0.25
    """

    classes: tuple[Hashable, ...]
    class_sizes: Int64s
    supports: Int64s
    # Graphs by patterns, and graphs by classes. A graph's weight stands in its class's column.
    _presence: csr_array = field(repr=False)
    _members: csr_array = field(repr=False)

    @property
    def confidence(self) -> NDArray[np.float64]:
        """The class's share of the graphs that hold the pattern, or NaN if none does."""
        with np.errstate(invalid="ignore"):
            return self.supports / self.supports.sum(axis=1, keepdims=True)

    @property
    def deviation(self) -> NDArray[np.float64]:
        """The confidence deviation Δ: the confidence, less the class's share of all graphs."""
        return self.confidence - self.class_sizes / self.class_sizes.sum()

    def cover_rate(
        self, min_deviation: float | str, *, min_support: int | str = 1, correct: bool = False
    ) -> float:
        """Find the share of the graphs for which some good rule gives a class.

        Parameters
        ----------
        min_deviation : float or str
            The least Δ of a good rule, from 0 to 1. It is compared exactly.
        min_support : int or str, default 1
            The least support of a good rule, which is the pattern's support in that class: a count,
            or a percentage of all the graphs.
        correct : bool, default False
            Count a graph only if a good rule gives its own class.

        Returns
        -------
        float
            The cover rate, from 0 to 1.
        """
        threshold, total = proportion(min_deviation, "min_deviation"), int(self.class_sizes.sum())
        # Δ with its denominators multiplied out, in Python's integers, which cannot overflow.
        supports = self.supports.astype(object)
        holders = supports.sum(axis=1, keepdims=True)
        excess = supports * total - holders * self.class_sizes.astype(object)
        is_good = excess * threshold.denominator >= holders * total * threshold.numerator
        is_good &= self.supports >= support_count(min_support, total)
        is_given = self._presence @ is_good.astype(np.int64) > 0
        covered = is_given if correct else is_given.any(axis=1, keepdims=True)
        return int(self._members.multiply(covered).sum()) / total

    def to_pandas(self) -> pd.DataFrame:
        """List the rules in a table.

        Returns
        -------
        pandas.DataFrame
            A row for each pattern and class: `pattern` (its position), `class`, `support`,
            `confidence` and `deviation`.
        """
        import pandas as pd

        return pd.DataFrame(
            {
                "pattern": np.repeat(np.arange(len(self.supports)), len(self.classes)),
                "class": list(self.classes) * len(self.supports),
                "support": self.supports.ravel(),
                "confidence": self.confidence.ravel(),
                "deviation": self.deviation.ravel(),
            }
        )


def class_supports(
    patterns: Patterns,
    graphs: Iterable[nx.Graph] | GraphSet,
    classes: Iterable[Hashable] | None = None,
    *,
    induced: bool | None = None,
    threads: int | None = None,
    node_label: str = "label",
    edge_label: str = "label",
) -> ClassSupports:
    """Count, for each pattern, the graphs of each class that hold it.

    Parameters
    ----------
    patterns, graphs
        As for `pattern_matrix`. The graphs need not be those that were mined.
    classes : iterable, optional
        Each graph's class, in order. By default, those that `read_graphs` found in the file.
    induced, threads, node_label, edge_label
        As for `pattern_matrix`.

    Returns
    -------
    ClassSupports
        The supports, with each rule's confidence and deviation, and the cover rate of the best.

    Raises
    ------
    ValueError
        If there is not exactly one class for each graph, or there is no graph.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import class_supports, delta_closed
    >>> graphs = [nx.path_graph(2), nx.path_graph(3), nx.path_graph(4)]
    >>> found = class_supports(delta_closed(graphs, 2), graphs, ["short", "long", "long"])
    >>> found.classes, found.supports.tolist()
    (('long', 'short'), [[2, 1], [2, 0]])
    """
    from scipy.sparse import csr_array

    table, induced = given_patterns(patterns, induced, node_label, edge_label)
    hosts = packed(graphs, node_label, edge_label)
    names, columns = _numbered_classes(hosts.classes if classes is None else classes, len(hosts))
    presence = pattern_matrix(table, hosts, induced=induced, threads=threads)
    members = csr_array((hosts.weights, (np.arange(len(hosts)), columns)))
    return ClassSupports(
        classes=names,
        class_sizes=members.sum(axis=0),
        supports=(presence.T @ members).toarray(),
        _presence=presence,
        _members=members,
    )


def _numbered_classes(
    classes: Iterable[Hashable] | None, graph_count: int
) -> tuple[tuple[Hashable, ...], list[int]]:
    """Return the distinct classes, and the position among them of each graph's class."""
    if classes is None or isinstance(classes, str | Mapping):
        raise ValueError(
            "pass `classes` as a list with one class for each graph, or read the graphs with "
            "read_graphs(path, class_label=...)"
        )
    listed = [each.item() if isinstance(each, np.generic) else each for each in classes]
    if len(listed) != graph_count or not listed:
        raise ValueError(
            f"there are {graph_count:,} graphs and {len(listed):,} classes: pass one graph or "
            "more, and one class for each"
        )
    for position, name in enumerate(listed):
        if name is None or name != name:  # NaN differs from itself.
            raise ValueError(f"graph {position} has no class: leave it out, or give it one")
    try:
        names = sorted(set(listed))  # type: ignore[type-var]
    except TypeError:
        names = sorted(set(listed), key=repr)
    positions = {name: position for position, name in enumerate(names)}
    return tuple(names), [positions[name] for name in listed]
