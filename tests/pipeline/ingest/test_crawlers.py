import random
import re

from crawleruseragents import CRAWLER_USER_AGENTS_DATA, is_crawler

from pipeline.ingest.rows.crawlers import crawler_names
from tests.command import BROWSER, hit


def test_the_index_equals_trying_every_pattern():
    rng = random.Random(1)
    agents = [agent for crawler in CRAWLER_USER_AGENTS_DATA for agent in crawler["instances"][:1]]
    agents += [f"{BROWSER} {agent[: rng.randint(0, 30)]}" for agent in rng.sample(agents, 300)]
    agents += [re.sub("[A-Z]", "é", agent, count=1) for agent in rng.sample(agents, 300)]
    assert [name is not None for name in crawler_names(agents)] == list(map(is_crawler, agents))


def test_a_crawlers_view_is_stored_with_its_name(store, write):
    agents = ["Mozilla/5.0 (compatible; Googlebot/2.1)", "Wget/1.21", BROWSER, "-", None]
    store.read(write("a.log", "".join(hit(1, 0, "/", agent=agent) for agent in agents)))
    assert [row["bot"] for row in store.rows()] == ["Googlebot", "Wget", None, None, None]
    assert [row["agent"] is None for row in store.rows()] == [False] * 3 + [True] * 2
    assert store.counts() == {"view": 5}
