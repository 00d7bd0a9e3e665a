"""What GREW promises, checked from the definitions with NetworkX."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise

import networkx as nx


def as_multigraph(graph):
    return nx.MultiDiGraph(graph) if graph.is_directed() else nx.MultiGraph(graph)


def edge_counts(edges, directed):
    return Counter(((u, v) if directed else frozenset((u, v)), label) for u, v, label in edges)


def edges_of(graph):
    return edge_counts(graph.edges(data="label", default=""), graph.is_directed())


def placed_edges(pattern, vertices):
    """Count the host graph's edges that the pattern needs when it is embedded at these vertices."""
    edges = ((vertices[u], vertices[v], label) for u, v, label in pattern.edges)
    return edge_counts(edges, pattern.directed)


def isomorphic(first, second):
    def labels(edges):
        return sorted(edge.get("label", "") for edge in edges.values())

    return nx.is_isomorphic(
        as_multigraph(first),
        as_multigraph(second),
        node_match=lambda one, other: one.get("label", "") == other.get("label", ""),
        edge_match=lambda one, other: labels(one) == labels(other),
    )


def check_embeddings(result, graph):
    """Property 1: connected patterns, with enough real and vertex-disjoint embeddings."""
    labels, edges = dict(graph.nodes(data="label", default="")), edges_of(graph)
    for pattern in result:
        assert nx.is_connected(pattern.to_networkx().to_undirected())
        embeddings = [embedding.vertices for embedding in pattern.embeddings()]
        assert len(embeddings) == pattern.support >= result.min_support
        assert len(set().union(*embeddings)) == pattern.support * len(pattern.nodes)
        for vertices in embeddings:
            assert tuple(labels[vertex] for vertex in vertices) == pattern.nodes
            assert all(edges[edge] >= n for edge, n in placed_edges(pattern, vertices).items())


def check_nesting(result):
    """Property 2: the embeddings that hold any one vertex lie one inside the next."""
    chains = defaultdict(list)
    for pattern in sorted(result, key=lambda pattern: len(pattern.edges)):
        for _, vertices in pattern.embeddings():
            edges = placed_edges(pattern, vertices)
            for vertex in vertices:
                chains[vertex].append(edges)
    steps = {(id(a), id(b)): (a, b) for chain in chains.values() for a, b in pairwise(chain)}
    assert all(smaller < larger for smaller, larger in steps.values())


def check_distinct(result):
    """No two patterns of the result are isomorphic."""
    alike = defaultdict(list)
    for pattern in result:
        graph = pattern.to_networkx()
        degrees = sorted(degree for _, degree in graph.degree)
        alike[tuple(sorted(pattern.nodes)), tuple(degrees)].append(graph)
    for graphs in alike.values():
        assert not any(isomorphic(first, second) for first, second in combinations(graphs, 2))


def possible_contractions(result, graph):
    """List the edge types left after one run, each as the pairs of multi-vertices that it joins.

    The multi-vertices, here called parts, are rebuilt from the largest embedding at each vertex.
    """
    parts = {vertex: as_multigraph(graph.subgraph([vertex])) for vertex in graph}
    for part in parts.values():
        part.clear_edges()
    for pattern in sorted(result, key=lambda pattern: len(pattern.edges)):
        for _, vertices in pattern.embeddings():
            part = nx.relabel_nodes(as_multigraph(pattern.to_networkx()), dict(enumerate(vertices)))
            parts.update(dict.fromkeys(vertices, part))
    types = []
    for source, target, label in graph.edges(data="label", default=""):
        near, far = parts[source], parts[target]
        [edge] = edge_counts([(source, target, label)], graph.is_directed())
        if edges_of(near)[edge] == edges_of(graph)[edge]:
            continue
        joined = near.copy() if near is far else nx.union(near, far)
        joined.add_edge(source, target, label="new " + label)
        places = next((places for known, places in types if isomorphic(known, joined)), None)
        if places is None:
            types.append((joined, places := []))
        places.append((id(near), id(far)))
    return [places for _, places in types]


def most_disjoint(places):
    """The largest number of these (part, part) pairs that share no part."""
    pairs = nx.Graph((near, (far, "loop") if near == far else far) for near, far in places)
    return len(nx.max_weight_matching(pairs, maxcardinality=True))
