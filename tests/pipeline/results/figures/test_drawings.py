import json
import random
import re
from html import unescape

import plotly.graph_objects as go
import pytest

from pipeline.results.figures.labels import shortened, wrapped
from pipeline.results.figures.node_order import PatternEdge, left_to_right
from pipeline.results.figures.patterns import detour_figure, pattern_figure
from pipeline.results.figures.sankey import sankey_figure
from pipeline.results.figures.site_map import site_map_figure
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries.advice import links_to_add
from pipeline.results.queries.flows import page_flows
from pipeline.results.queries.patterns import PatternFilter, find_patterns, find_rules
from pipeline.results.queries.site_map import site_map
from pipeline.results.queries.traffic import traffic
from tests.dashboard.stores import HOSTILE_PAGES, hostile_lines, open_scope, publish


@pytest.fixture(scope="module")
def hostile_figures(tmp_path_factory):
    with open_scope(
        publish(tmp_path_factory.mktemp("figures") / "store", hostile_lines())
    ) as scope:
        return [
            pattern_figure(find_patterns(scope, PatternFilter("closed"))[0]),
            pattern_figure(find_rules(scope, PatternFilter("agm", search="img"))[0], narrow=True),
            detour_figure(links_to_add(scope)[0]),
            sankey_figure(page_flows(scope, HOSTILE_PAGES[1])),
            site_map_figure(site_map(scope, "page")),
            site_map_figure(site_map(scope, "section"), focus="/x"),
            timeline_figure(traffic(scope).series, "sessions", "Visits"),
        ]


def test_every_figure_passes_plotlys_own_checks(hostile_figures):
    for figure in hostile_figures:
        assert go.Figure(figure.to_dict()).data


def test_no_label_or_hover_holds_markup_from_a_page(hostile_figures):
    texts = [json.dumps(figure.to_dict(), ensure_ascii=False) for figure in hostile_figures]
    assert all("&lt;" in text for text in texts[:-1])
    for text in texts:
        assert set(re.findall(r"</?(\w*)", text)) <= {"b", "i", "br", "extra"}


def test_control_characters_are_spelled_out():
    traces = pattern_figure({"nodes": ["/a\x1b\u202e\n"], "edges": []}).data
    assert traces[0].hovertext == traces[1].text == (r"/a\x1b\u202e\n",)


def test_direct_links_are_solid_and_virtual_ones_dashed():
    links = [(2, 0, "direct"), (0, 1, "direct"), (2, 1, "virtual")]
    pattern = {
        "nodes": ["/b", "/c", "/a"],
        "edges": [PatternEdge(*link)._asdict() for link in links],
    }
    traces = pattern_figure(pattern).data
    lines = {trace.name: trace for trace in traces if trace.name}
    assert lines["direct"].line.dash == "solid" != lines["virtual"].line.dash
    assert (lines["virtual"].x[0], lines["virtual"].x[-2]) == (0, 2)
    assert ("/a", "/b", "/c") in [tuple(trace.text or ()) for trace in traces]


@pytest.mark.parametrize("seed", range(20))
def test_links_point_right_unless_they_form_a_cycle(seed):
    rng = random.Random(seed)
    nodes = rng.sample(range(8), 8)
    edges = [
        PatternEdge(source, target, rng.choice(["direct", "virtual"]))
        for place, source in enumerate(nodes)
        for target in nodes[place + 1 :]
        if rng.random() < 0.3
    ]
    order = left_to_right(8, edges)
    assert all(order.index(edge.source) < order.index(edge.target) for edge in edges)
    cyclic = [*edges, *(PatternEdge(target, source, label) for source, target, label in edges)]
    assert sorted(left_to_right(8, cyclic)) == list(range(8))


def test_long_addresses_break_at_slashes_and_keep_their_end():
    page = "/shuttle/missions/sts-69/mission-sts-69.html"
    assert wrapped(page, 24, 4) == ["/shuttle/missions/sts-69", "/mission-sts-69.html"]
    assert shortened(page, 24) == "…/mission-sts-69.html"
    for hostile in HOSTILE_PAGES[:3]:
        assert "".join(map(unescape, wrapped(hostile, 12, 99))) == hostile
    lines = wrapped("/" + "x" * 500 + "/end", 20, 3)
    assert len(lines) == 3
    assert lines[-1].endswith("/end")
