import gzip
import random
from collections import Counter
from pathlib import Path

import pytest

import sample_logs
from pipeline.store.database import rows
from pipeline.store.reading import read_store
from pipeline.store.vocabulary import FIX_KINDS
from sample_logs import catalogue, crawlers, faults, simulator
from sample_logs.site import build_site


def contents(folder):
    return {file.name: gzip.decompress(file.read_bytes()) for file in folder.iterdir()}


def pages(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*.*")}


def test_the_sample_is_small_and_is_what_the_simulator_writes(tmp_path):
    simulator.simulate(tmp_path)
    assert contents(tmp_path / "logs") == contents(sample_logs.LOGS)
    assert (tmp_path / "links.csv").read_text() == sample_logs.LINKS.read_text()
    assert pages(tmp_path / "html") == pages(sample_logs.HTML)
    assert sum(file.stat().st_size for file in sample_logs.LOGS.iterdir()) < 3_000_000


def test_the_pipeline_finds_what_was_planted(trodden):
    site = build_site(random.Random(simulator.SEED), simulator.MISSING)
    trodden("run", *sample_logs.LOGS.iterdir(), "--links", sample_logs.LINKS)
    with read_store(Path("trodden-store")) as snapshot:
        advised, broken, bots, patterns = (
            rows(snapshot.db, f"FROM {table}")
            for table in ("recommendations", "broken_links", "bots", "patterns")
        )
    by_link = {(row["source"], row["target"]): row for row in advised}
    nodes = {row["pattern_id"]: set(row["nodes"]) for row in patterns}
    assert sorted(by_link) == site.missing
    for link in site.missing:
        row = by_link[link]
        assert (row["kind"] == "wrong turn") == (link in catalogue.LOOKED_FOR)
        assert (row["kind"] == "related") == (link in catalogue.READ_TOGETHER)
        assert row["pattern_ids"]
        assert all(set(link) <= nodes[pattern_id] for pattern_id in row["pattern_ids"])
    assert all(
        link[0] in nodes[rule["body_id"]] for link in by_link for rule in by_link[link]["rules"]
    )
    assert advised[0]["rules"]
    assert not [link for link in by_link if link[1] in site.links_on(link[0])]
    assert not [link for link in by_link if "checkout" in link[1] or "account" in link[1]]
    assert {(row["source"], row["target"]) for row in broken} == set(catalogue.BROKEN_LINKS)
    machines = Counter()
    for row in bots:
        machines[row["reason"]] += row["visitors"]
    assert machines.pop("one of a swarm") == crawlers.DAILY_SWARM * simulator.DAYS
    # Every other scanner asks for a page, the last perhaps after the logs end.
    assert machines.pop("probing") >= crawlers.DAILY_SCANNERS * simulator.DAYS // 2 - 1
    assert machines.total() == 6


def test_the_demo_shows_every_kind_of_fix_and_nothing_that_was_not_planted(trodden):
    site = build_site(random.Random(simulator.SEED), simulator.MISSING)
    trodden("run", sample_logs.LOGS, "--site-root", sample_logs.HTML)
    fixes = trodden.export("fixes")
    found = {kind: set() for kind in FIX_KINDS}
    for fix in fixes:
        found[fix["kind"]].add((fix["page"], fix["target"]))
    assert found == {
        "add-link": set(site.missing),
        "template-link": {("/recipes/*", "/recipes/*/print")},
        "broken-link": {*catalogue.BROKEN_LINKS, faults.UNCLICKED_BROKEN_LINK},
        "missing-page": {(None, faults.MOVED_PAGE[0])},
        "server-error": {(None, faults.FAILING_PAGE)},
        "redirected-link": {link[:2] for link in catalogue.OLD_LINKS},
        "orphan": {faults.MENTIONS[0]},
        "deep-page": {("/archive", faults.DEEP_PATH[-1])},
        "mention": set(faults.MENTIONS[1:]),
    }
    [moved] = [fix for fix in fixes if fix["kind"] == "missing-page"]
    assert (moved["visitors"], moved["replacement"]) == (60, faults.MOVED_PAGE[1])
    visitors = [fix["visitors"] for fix in fixes]
    assert visitors == sorted(visitors, reverse=True)


def test_prefetches_and_machines_change_next_to_nothing(trodden, tmp_path):
    found = []
    for clean in (True, False):
        simulator.simulate(tmp_path / str(clean), days=3, clean=clean)
        trodden("run", tmp_path / str(clean) / "logs", "--store", f"{clean}-store")
        found.append(trodden.export("sessions", "--store", f"{clean}-store"))
    clean, noisy = found
    assert len(noisy) == pytest.approx(len(clean), rel=0.002)
    # Going back is inferred only where the site prefetches, so each page counts once here.
    routes = [Counter(tuple(dict.fromkeys(row["pages"])) for row in rows) for rows in found]
    assert (routes[0] & routes[1]).total() >= 0.99 * len(clean)


def test_a_site_with_nothing_missing_gets_no_confirmed_link(trodden, tmp_path):
    simulator.simulate(tmp_path, seed=2, days=7, missing=0)
    trodden("run", *(tmp_path / "logs").iterdir())
    links = trodden.export("recommendations") + trodden.export("template-links")
    assert {row["grade"] for row in links} == {"tentative"}
