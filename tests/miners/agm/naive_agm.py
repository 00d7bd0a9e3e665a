"""A brute-force AGM, written from the definitions, and random graphs to compare it on."""

import random
from collections import Counter
from itertools import chain, combinations, groupby, permutations, product

import networkx as nx

from tests.naive_sessions import session_graph


def form_of(nodes, edges, directed):
    """A canonical form: the sorted labels, and the smallest edge list over all vertex orders."""
    ranked = sorted(range(len(nodes)), key=nodes.__getitem__)
    groups = [list(group) for _, group in groupby(ranked, nodes.__getitem__)]
    listings = []
    for orders in product(*map(permutations, groups)):
        place = {vertex: index for index, vertex in enumerate(chain(*orders))}
        ends = tuple if directed else sorted
        listings.append(sorted((*ends([place[u], place[v]]), label) for u, v, label in edges))
    return tuple(sorted(nodes)), tuple(min(listings))


def pattern_form(pattern):
    return form_of(pattern.nodes, pattern.edges, pattern.directed)


def part_form(nodes, edges, directed, vertices):
    place = {vertex: index for index, vertex in enumerate(vertices)}
    inside = [(place[u], place[v], label) for u, v, label in edges if u in place and v in place]
    return form_of([nodes[vertex] for vertex in vertices], inside, directed)


def is_connected(form):
    graph = nx.empty_graph(len(form[0]))
    graph.add_edges_from(edge[:2] for edge in form[1])
    return nx.is_connected(graph)


def count_everything(graphs):
    """The support and the number of occurrences of every induced subgraph."""
    supports, occurrences = Counter(), Counter()
    for graph in graphs:
        nodes = dict(graph.nodes(data="label", default=""))
        edges = list(graph.edges(data="label", default=""))
        forms = Counter(
            part_form(nodes, edges, graph.is_directed(), vertices)
            for size in range(1, len(graph) + 1)
            for vertices in combinations(graph, size)
        )
        supports.update(forms.keys())
        occurrences.update(forms)
    return supports, occurrences


def frequent(graphs, minimum, connected=False):
    supports, _ = count_everything(graphs)
    return {
        form: support
        for form, support in supports.items()
        if support >= minimum and (not connected or is_connected(form))
    }


def as_supports(result):
    supports = {pattern_form(pattern): pattern.support for pattern in result}
    assert len(supports) == len(result), "a pattern is listed twice"
    return supports


def random_graphs(seed, *, directed, labels="ab", multi=False, count=8, max_size=6):
    rng = random.Random(seed)
    density, edge_labels = rng.choice([0.15, 0.4, 0.8]), rng.choice(["x", "xy"])
    graphs = []
    for _ in range(count):
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
        for vertex in range(rng.randint(0, max_size)):
            graph.add_node(f"v{vertex}", label=rng.choice(labels))
        pairs = list((permutations if directed else combinations)(graph, 2))
        extras = pairs + 2 * [(vertex, vertex) for vertex in graph] if multi else []
        chosen = [pair for pair in pairs if rng.random() < density]
        for u, v in chosen + [pair for pair in extras if rng.random() < 0.15]:
            graph.add_edge(u, v, label=rng.choice(edge_labels))
        graphs.append(graph)
    return graphs


def with_unique_labels(graphs):
    for graph in graphs:
        nx.set_node_attributes(graph, {vertex: vertex for vertex in graph}, "label")
    return graphs


def random_sessions(seed, count=40, pages="abcdefg"):
    """Session graphs from noisy parts of three routes, so that large patterns are frequent too."""
    rng = random.Random(seed)
    routes = [rng.choices(pages, k=9) for _ in range(3)]
    lookahead = rng.choice([1, 2, 5])
    sessions = [rng.choice(routes)[rng.randrange(3) : rng.randint(3, 9)] for _ in range(count)]
    noisy = [[rng.choice(pages) if rng.random() < 0.1 else p for p in s] for s in sessions]
    return [session_graph(session, lookahead) for session in noisy]
