"""`SubgraphVectorizer`, a scikit-learn transformer from graphs to the patterns that they hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from miners._agm import agm
from miners._closed import delta_closed
from miners._core.graphs import Edges, GraphSet, Nodes, as_graph_set
from miners._features.matrix import pattern_matrix

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError(
        "SubgraphVectorizer needs scikit-learn: install Trodden's extra 'sklearn', or run "
        "pip install scikit-learn"
    ) from error

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array


class SubgraphVectorizer(TransformerMixin, BaseEstimator):
    """Turn graphs into features: `fit` mines patterns, and `transform` looks for them.

    In a `Pipeline`, each fold of a cross-validation mines only its own training graphs. Graphs are
    a list of NetworkX graphs, or a `GraphSet`. This class needs scikit-learn.

    Parameters
    ----------
    miner : {"delta_closed", "agm"}, default "delta_closed"
        AGM's patterns are matched as induced subgraphs, and δ-closed's are not.
    min_support : int or str, default "10%"
        A number of the training graphs, or a percentage of them.
    delta : float, default 0.2
        The tolerance of `delta_closed`. AGM has none.
    counts : bool, default False
        Give each pattern's number of occurrences in place of 1, as `pattern_matrix` counts them.
    miner_options : dict, optional
        Further keyword arguments for the miner, such as `{"budget": 1000}`.
    threads : int, optional
        By default, one for each core.
    node_label, edge_label : str, default "label"
        The NetworkX attributes that hold the labels.

    Attributes
    ----------
    patterns_ : GraphSet
        The patterns, one for each feature. Its `weights` are their supports in the training graphs.
    induced_ : bool
        Whether they are matched as induced subgraphs.

    Examples
    --------
    >>> import networkx as nx
    >>> from miners import SubgraphVectorizer
    >>> vectorizer = SubgraphVectorizer(min_support=2).fit([nx.cycle_graph(3), nx.path_graph(3)])
    >>> vectorizer.transform([nx.path_graph(2), nx.star_graph(3)]).toarray().tolist()
    [[0], [1]]
    >>> vectorizer.patterns_[0].number_of_edges()
    2
    """

    def __init__(
        self,
        miner: str = "delta_closed",
        *,
        min_support: int | str = "10%",
        delta: float = 0.2,
        counts: bool = False,
        miner_options: Mapping[str, Any] | None = None,
        threads: int | None = None,
        node_label: str = "label",
        edge_label: str = "label",
    ) -> None:
        self.miner = miner
        self.min_support = min_support
        self.delta = delta
        self.counts = counts
        self.miner_options = miner_options
        self.threads = threads
        self.node_label = node_label
        self.edge_label = edge_label

    def fit(self, X: Iterable[nx.Graph] | GraphSet, y: object = None) -> Self:
        """Mine the graphs `X`, and ignore `y`. Raise ValueError if no pattern is frequent."""
        if self.miner not in ("delta_closed", "agm"):
            raise ValueError(f"miner must be 'delta_closed' or 'agm', not {self.miner!r}")
        options: dict[str, Any] = {"workers": self.threads, **(self.miner_options or {})}
        graphs, induced = self._packed(X), self.miner == "agm"
        result = (
            agm(graphs, self.min_support, **options)
            if induced
            else delta_closed(graphs, self.min_support, **{"delta": self.delta, **options})
        )
        if not result:
            raise ValueError(
                f"no pattern is in {result.min_support:,} of the {len(graphs):,} graphs: "
                "lower min_support"
            )
        # The result itself refers to the training graphs, which a pickled model should not carry.
        self.patterns_, self.induced_ = replace(result._table, classes=None), induced
        return self

    def transform(self, X: Iterable[nx.Graph] | GraphSet) -> csr_array:
        """Give a sparse matrix with a row for each graph of `X`, and a column for each pattern."""
        check_is_fitted(self)
        return pattern_matrix(
            self.patterns_,
            self._packed(X),
            counts=self.counts,
            induced=self.induced_,
            threads=self.threads,
        )

    def fit_transform(self, X: Iterable[nx.Graph] | GraphSet, y: object = None) -> csr_array:
        """Do `fit` and then `transform`, but go through the graphs `X` only once."""
        graphs = self._packed(X)
        return self.fit(graphs).transform(graphs)

    def get_feature_names_out(self, input_features: object = None) -> np.ndarray:
        """Spell out each pattern, as in "0:C 1:O 0-1:double". `input_features` is ignored."""
        check_is_fitted(self)
        patterns = self.patterns_
        names = [_name(*patterns.unpack(p), patterns.directed) for p in range(len(patterns))]
        return np.array(names, object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.transformer_tags.preserves_dtype = []
        return tags

    def _packed(self, graphs: Iterable[nx.Graph] | GraphSet) -> GraphSet:
        return as_graph_set(graphs, self.node_label, self.edge_label)


def _name(nodes: Nodes, edges: Edges, directed: bool) -> str:
    """List the vertices and then the edges, each followed by its label if it has one."""
    joint = "->" if directed else "-"
    parts = [*enumerate(nodes), *((f"{u}{joint}{v}", label) for u, v, label in edges)]
    return " ".join(str(part) if label == "" else f"{part}:{label}" for part, label in parts)
