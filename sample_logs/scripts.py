"""What the simulated site's scripts add to a visit: prefetches on hover, and API calls."""

import random
from collections.abc import Iterable, Iterator

from sample_logs.browser import ORIGIN, Request
from sample_logs.site import LOGOUT, Site

BASKET_API = "/api/basket"
STOCK_API = "/stock"  # not named like an API, so it can be recognised only by its behaviour


def scripts(rng: random.Random, site: Site, requests: Iterable[Request]) -> Iterator[Request]:
    """Yield the API calls that people's page views cause, and prefetches of links not clicked.

    A clicked link is prefetched too, but its request is among `requests` already.
    """
    for request in requests:
        page = request.path.partition("?")[0]
        if request.method != "GET" or request.status not in (200, 304) or page not in site.links:
            continue
        call = request._replace(at=request.at + 0.05, status=200, referrer=ORIGIN + page)
        yield call._replace(path=BASKET_API)
        if page.startswith("/shop/") and page in site.popularity:
            yield call._replace(path=f"{STOCK_API}/{page.rpartition('/')[2]}")
        source = request.referrer.removeprefix(ORIGIN)
        if request.status == 200 and source in site.links and page in site.links_on(source):
            others = [link for link in site.links_on(source) if link not in (page, LOGOUT)]
            # A finger touches fewer links than a pointer crosses.
            for link in rng.sample(others, rng.randint(0, 1 if "Mobile" in request.agent else 2)):
                yield request._replace(at=request.at - rng.uniform(0.3, 1.8), path=link)
