"""Sessions and session graphs, straight from their definitions."""

from itertools import groupby

import networkx as nx


def steps_of(pages):
    return [page for page, _ in groupby(pages)]


def session_graph(pages, lookahead=5):
    steps = steps_of(pages)
    graph = nx.DiGraph()
    graph.add_nodes_from((page, {"label": page}) for page in steps)
    for distance in range(lookahead, 0, -1):
        for source, target in zip(steps, steps[distance:], strict=False):
            if source != target:
                graph.add_edge(source, target, label="direct" if distance == 1 else "virtual")
    return graph


def split_sessions(views, timeout=300):
    """`views` holds (visitor, seconds, page) in line order. Gives (start, steps) by start."""
    latest, sessions = {}, []
    for visitor, seconds, page in sorted(views, key=lambda view: view[1]):
        if visitor not in latest or seconds - latest[visitor][-1][0] > timeout:
            latest[visitor] = []
            sessions.append(latest[visitor])
        latest[visitor].append((seconds, page))
    return [(session[0][0], steps_of(page for _, page in session)) for session in sessions]
