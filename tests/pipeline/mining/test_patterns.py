import json
import random
import subprocess
import sys
from collections import Counter

import pytest

from tests.command import busy_site, visit
from tests.naive_sessions import session_graph


def edges_of(pattern):
    return {(pattern["nodes"][u], pattern["nodes"][v], label) for u, v, label in pattern["edges"]}


def holds(graph, pattern, induced):
    if not set(pattern["nodes"]) <= set(graph):
        return False
    present = set(graph.subgraph(pattern["nodes"]).edges(data="label"))
    return edges_of(pattern) == present if induced else edges_of(pattern) <= present


@pytest.fixture
def random_site(trodden):
    chance = random.Random(1)
    paths = [[f"/{page}" for page in chance.choices("abcde", k=4)] for _ in range(200)]
    trodden.run_lines([line for n, path in enumerate(paths) for line in visit(n, n, path)])
    return [session_graph(path) for path in paths]


def test_stored_supports_are_what_the_sessions_show(trodden, random_site):
    patterns = trodden.export("patterns")
    assert {pattern["miner"] for pattern in patterns} == {"agm", "closed", "grew"}
    for pattern in patterns:
        count = sum(holds(graph, pattern, pattern["miner"] == "agm") for graph in random_site)
        if pattern["kind"] == "journeys":
            assert count >= pattern["support"] >= 5
        elif pattern["kind"] != "motifs":
            assert count == pattern["support"] >= 5


def test_stored_rules_have_their_confidence_and_lift(trodden, random_site):
    rules = trodden.export("rules")
    assert rules
    for rule in rules:
        body, head = (
            sum(holds(graph, rule[part], induced=True) for graph in random_site)
            for part in ("body", "head")
        )
        assert rule["confidence"] == pytest.approx(rule["support"] / body)
        assert rule["lift"] == pytest.approx(rule["confidence"] * len(random_site) / head)


def test_the_budget_raises_the_minimum_says_so_and_is_complete_there(trodden, random_site):
    unlimited = trodden.export("patterns", "--miner", "agm")
    outcome = trodden("run", "--pattern-budget", 20)
    minimum = trodden.summary()["min_support"]["agm"]
    assert f"AGM was raised from 5 to {minimum}" in outcome.out
    assert max(Counter(p["miner"] for p in trodden.export("patterns")).values()) <= 20
    kept = [p["support"] for p in trodden.export("patterns", "--miner", "agm")]
    assert kept == [p["support"] for p in unlimited if p["support"] >= minimum]


def test_a_percentage_rounds_up_exactly(trodden):
    trodden.run_lines(busy_site(visitors=100), "--min-support", "7%")
    assert trodden.summary()["min_support"]["agm"] == 7


def test_journeys_can_be_kept_to_the_newest_sessions(trodden):
    trodden.configure(journey_steps=40)
    assert "newest 10 sessions" in trodden.run_lines(busy_site()).out
    assert {p["support"] for p in trodden.export("patterns", "--miner", "grew")} == {10}


def test_the_nasa_log_gives_patterns_from_every_miner_and_advice(trodden, corpus):
    trodden("run", corpus / "logs" / "nasa-1995-08-01.log.gz")
    summary = trodden.summary()
    assert (summary["lines"], summary["rejected"]) == (30_969, 0)
    assert summary["sessions"] == pytest.approx(3_700, rel=0.03)
    assert all(summary["patterns"][miner] > 10 for miner in ("agm", "closed", "grew"))
    assert trodden.export("recommendations")


@pytest.mark.parametrize("name", ["wikispeedia", "worldcup98"])
def test_real_paths_give_the_expected_counts_and_support_sums(trodden, corpus, name):
    expected = json.loads((corpus / "paths" / "expected.json").read_text())[name]
    with open("paths.log", "wb") as log:  # noqa: PTH123
        script = [sys.executable, corpus / "make_log.py", corpus / "paths" / f"{name}.txt.gz"]
        subprocess.run(script, stdout=log, check=True)
    row = expected["patterns"][0]
    trodden("run", "paths.log", "--min-support", row["min_support"], "--pattern-budget", "none")
    summary = trodden.summary()
    assert summary["page_views"] == expected["page_views"]
    assert summary["sessions"] == expected["sessions"]
    for miner, key in (("agm", "agm"), ("closed", "delta_0.2")):
        supports = [pattern["support"] for pattern in trodden.export("patterns", "--miner", miner)]
        assert {"count": len(supports), "support_sum": sum(supports)} == row[key]
