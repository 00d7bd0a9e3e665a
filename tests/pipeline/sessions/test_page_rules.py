import fnmatch
import random

from pipeline.sessions.pages import page_matcher
from tests.command import hit, visit


def test_rules_apply_to_what_is_already_stored(trodden):
    trodden.run_lines(visit(1, 0, ["/Shop", "/product/1", "/product/2", "/admin/x", "/shop"]))
    trodden.configure(group=["/product/*"], exclude=["/admin/*"], fold_case=True)
    trodden("run")
    assert trodden.sessions() == [["/shop", "/product/*", "/shop"]]
    assert trodden.summary()["filtered"] == {"excluded": 1}


def test_sites_are_kept_apart_and_can_be_picked(trodden):
    hosts = ["www.example.org:443", "example.org:80", "shop.example.net:443"]
    lines = [hit(number, number, "/about", host=host) for number, host in enumerate(hosts)]
    assert "--host" in trodden.run_lines(lines).out
    assert trodden.sessions() == [["example.org/about"]] * 2 + [["shop.example.net/about"]]
    trodden("run", "--host", "example.org")
    assert trodden.sessions() == [["/about"]] * 2
    assert trodden.summary()["filtered"] == {"other site": 1}
    assert "example.org, shop.example.net" in trodden("run", "--host", "typo.example").err


def test_a_made_up_host_neither_renames_nor_joins_the_main_site(trodden):
    lines = [hit(number, number, "/", host="example.org:80") for number in range(30)]
    trodden.run_lines([*lines, hit(99, 99, "/", host="scanner.example:80")])
    assert trodden.sessions() == [["/"]] * 30 + [["scanner.example/"]]


def test_the_site_is_learnt_from_referrers_and_is_not_the_search_engine(trodden):
    lines = []
    for visitor in range(10):
        lines.append(hit(visitor, 0, "/docs", referrer="https://search.example/"))
        lines.append(hit(visitor, 9, "/", referrer="https://www.example.org/docs"))
    trodden.run_lines([*lines, hit(1, 20, "/faq", referrer="https://search.example/")])
    assert trodden.summary()["site"] == "www.example.org"


def test_wildcards_match_as_in_fnmatch():
    chance = random.Random(0)
    for _ in range(2000):
        pattern = "".join(chance.choices("ab.*", k=chance.randint(1, 6)))
        text = "".join(chance.choices("ab.", k=chance.randint(0, 6)))
        assert bool(page_matcher([pattern]).fullmatch(text)) == fnmatch.fnmatchcase(text, pattern)
