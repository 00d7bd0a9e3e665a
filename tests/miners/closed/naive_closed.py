"""δ-closed subgraphs straight from the definition, and random inputs to try them on."""

import random
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, groupby, permutations, product

import networkx as nx

from tests.naive_sessions import session_graph


@cache
def canonical(edges, directed):
    """A graph's canonical form, found by trying every numbering of equally labelled vertices.

    `edges` holds ((label, id), (label, id), edge label) triples.
    """
    vertices = sorted({end for edge in edges for end in edge[:2]})
    groups = [permutations(group) for _, group in groupby(vertices, key=lambda vertex: vertex[0])]
    forms = []
    for choice in product(*groups):
        number = {vertex: index for index, vertex in enumerate(sum(choice, ()))}
        ends = [((number[u], number[v]), label) for u, v, label in edges]
        forms.append(sorted((pair if directed else tuple(sorted(pair)), x) for pair, x in ends))
    return tuple(label for label, _ in vertices), tuple(min(forms))


def count_subgraphs(graphs):
    """The support of every connected subgraph, and its supergraphs of one edge more."""
    supports, supergraphs = Counter(), defaultdict(set)
    for graph in graphs:
        named = {vertex: (label, vertex) for vertex, label in graph.nodes(data="label")}
        edges = {(named[u], named[v], label) for u, v, label in graph.edges(data="label")}
        level, held = {frozenset([edge]) for edge in edges}, set()
        while level:
            larger = set()
            for subgraph in level:
                form = canonical(subgraph, graph.is_directed())
                held.add(form)
                touched = {end for edge in subgraph for end in edge[:2]}
                for edge in edges - subgraph:
                    if touched & {edge[0], edge[1]}:
                        larger.add(subgraph | {edge})
                        supergraphs[form].add(canonical(subgraph | {edge}, graph.is_directed()))
            level = larger
        supports.update(held)
    return supports, supergraphs


def naive_delta_closed(counted, minimum, delta):
    """Map each δ-closed form to its support and the best support of a frequent supergraph.

    If `delta` is None, every frequent form is included.
    """
    supports, supergraphs = counted
    result = {}
    for form, support in supports.items():
        frequent = [supports[other] for other in supergraphs[form] if supports[other] >= minimum]
        absorbed = delta is not None and any(x >= (1 - Fraction(delta)) * support for x in frequent)
        if support >= minimum and not absorbed:
            result[form] = support, max(frequent, default=0)
    return result


def forms_of(result):
    """A miner's result, in the shape that `naive_delta_closed` returns."""
    forms = {}
    for pattern, supergraph_support in zip(result, result.supergraph_support, strict=True):
        named = [(label, index) for index, label in enumerate(pattern.nodes)]
        edges = frozenset((named[u], named[v], label) for u, v, label in pattern.edges)
        forms[canonical(edges, pattern.directed)] = pattern.support, supergraph_support
    assert len(forms) == len(result), "a pattern is listed twice"
    return forms


def listing(result):
    """All that a caller can see of a result, in order, for comparing two of them."""
    return list(result), result.supergraph_support.tolist(), result.min_support, result.stopped_by


def labelled(labels, edges, kind=nx.Graph):
    """Build a graph whose vertex v has `labels[v]`. An edge is (u, v) or (u, v, label)."""
    graph = kind()
    graph.add_nodes_from((vertex, {"label": label}) for vertex, label in enumerate(labels))
    for u, v, *label in edges:
        graph.add_edge(u, v, label="".join(label))
    return graph


def random_graphs(seed, *, directed, vertices=5, edges=6):
    """Variations on one graph, which share enough for the pruning to have work to do."""
    rng = random.Random(seed)
    labels = rng.choices(rng.choice(["A", "AB", "AAB"]), k=vertices)
    edge_labels = rng.choice(["x", "xxy"])
    pairs = list((permutations if directed else combinations)(range(vertices), 2))
    base = {pair: rng.choice(edge_labels) for pair in rng.sample(pairs, edges - 1)}
    graphs = []
    for _ in range(rng.randint(2, 5)):
        kept = {pair: label for pair, label in base.items() if rng.random() < 0.85}
        kept.update({rng.choice(pairs): rng.choice(edge_labels) for _ in range(rng.randint(0, 2))})
        triples = [(*pair, label) for pair, label in kept.items()]
        graphs.append(labelled(labels, triples, nx.DiGraph if directed else nx.Graph))
    return graphs


def random_sessions(seed, *, count=12, pages=5, steps=5, lookahead=2):
    rng = random.Random(seed)
    routes = [rng.choices(range(pages), k=rng.randint(1, steps)) for _ in range(count // 3)]
    visits = [[p for p in rng.choice(routes) if rng.random() < 0.85] for _ in range(count)]
    return [session_graph([f"/{page}" for page in visit], lookahead) for visit in visits]
