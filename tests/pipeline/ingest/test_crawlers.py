import random
import re

import pytest
from crawleruseragents import CRAWLER_USER_AGENTS_DATA, is_crawler

from pipeline.ingest.rows.agents import machine_names
from pipeline.ingest.rows.crawler_list import crawler_names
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


ANDROID = "Mozilla/5.0 (Linux; Android 15; {}) AppleWebKit/537.36 Chrome/139.0 Mobile Safari/537.36"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148"


@pytest.mark.parametrize(
    ("agent", "name"),
    [
        ("kube-probe/1.30", "kube-probe"),
        ("ELB-HealthChecker/2.0", "ELB-HealthChecker"),
        ("Consul Health Check", "Consul"),
        ("Java/1.8.0_73", "Java"),
        ('pip/24.0 {"ci":null}', "pip"),
        ("Debian APT-HTTP/1.3 (2.6.1)", "Debian"),
        ("node", "node"),
        ("NetNewsWire (RSS Reader)", "NetNewsWire"),
        ("Mozilla/5.0 (Windows NT 10.0) WindowsPowerShell/5.1", "unnamed program"),
        ("Mozilla/5.0 (compatible; Unlisted/1.0; 203.0.113.9)", "Unlisted"),
        (ANDROID.format("Nexus; wv") + " (compatible; Googlebot/2.1)", "Googlebot"),
        (ANDROID.format("CPH2581 Build/AP3A.240617.008"), None),
        (ANDROID.format("CUBOT X30"), None),
        (ANDROID.format("Pixel; wv") + " MetaIAB Facebook", None),
        (ANDROID.format("Pixel; wv") + " WhatsApp/2.25", None),
        (IPHONE + " Viber/20.1", None),
        ("Mozilla/4.0 (compatible; MSIE 8.0; Windows NT 6.1)", None),
        ("Lynx/2.8.9rel.1 SSL-MM/1.4.1", None),
        ("Opera/9.80 (Android; Opera Mini/36.2)", None),
        ("redacted", None),
    ],
)
def test_programs_are_named_and_browsers_in_apps_are_not(agent, name):
    assert machine_names([agent]) == [name]
