import random

import numpy as np
import pytest

from miners._core.graphs import offsets_of
from pipeline.mining.session_graphs import newest_graphs, session_graphs
from pipeline.mining.site_graph import sections_of, site_graph
from pipeline.sessions.model import Sessions
from tests.naive_sessions import session_graph, steps_of


def as_sessions(paths):
    pages = sorted({page for path in paths for page in path})
    steps = np.array([pages.index(page) for path in paths for page in path], np.int32)
    zeros = np.zeros(len(paths), np.int64)
    return Sessions(
        pages=pages,
        offsets=offsets_of(list(map(len, paths))),
        starts=zeros,
        visitors=zeros,
        subnet_visitors=zeros,
        doubts=zeros,
        inferred=steps,
        page_views=zeros,
        steps=steps,
        seconds=steps,
        referrers=steps,
    )


def unpacked(graphs, number):
    nodes, edges = graphs.unpack(number)
    return list(nodes), sorted((nodes[u], nodes[v], label) for u, v, label in edges)


@pytest.mark.parametrize("lookahead", [1, 2, 5])
def test_session_graphs_equal_the_definition(lookahead):
    chance = random.Random(lookahead)
    paths = [steps_of(chance.choices("abcdefgh", k=chance.randint(1, 15))) for _ in range(300)]
    graphs = session_graphs(as_sessions(paths), lookahead)
    for number, path in enumerate(paths):
        naive = session_graph(path, lookahead)
        assert unpacked(graphs, number) == (list(naive), sorted(naive.edges(data="label")))
    assert unpacked(newest_graphs(graphs, 100), 7) == unpacked(graphs, 107)


def test_a_section_is_a_first_folder():
    pages = ["/", "/docs", "/docs/a/b", "/pricing", "/?p=a/b", "example.org/blog/x"]
    assert sections_of(pages) == ["/", "/docs", "/docs", "/", "/", "example.org/blog"]


def test_the_site_graph_holds_the_steps_that_were_taken_twice():
    paths = [["/", "/docs/a"], ["/", "/docs/a", "/blog/x"], ["/blog/x"], ["/blog/x"]]
    assert unpacked(site_graph(as_sessions(paths)), 0) == (
        ["/", "/blog", "/docs"],
        [("/", "/docs", "direct")],
    )
