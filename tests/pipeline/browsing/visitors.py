"""Seeded visitors who browse a site side by side, each in a browser profile of their own."""

import heapq
import random
import time

from tests.pipeline.browsing.sites import LINKS, MENU, href

CHROME = (
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko)"
    " Chrome/156.0.0.0 Safari/537.36"
)
# The combined log has whole seconds, so shorter stays would blur the order of pages.
READING_SECONDS = 1.5
# Turbo prefetches once the pointer has rested for 0.1 s.
HOVER_SECONDS = 0.3
PATIENCE_SECONDS = 60
SHOWS = """page => document.readyState === 'complete'
    && document.querySelector('h1')?.textContent === page"""
CENTRES = """() => Object.fromEntries([...document.links].map(link => {
    const box = link.getBoundingClientRect();
    return [link.pathname, [box.x + box.width / 2, box.y + box.height / 2]];
}))"""


def browse(browser, origin, seed, visits):
    """Gives each visitor's address and their steps, as (how, page, epoch time)."""
    steps = {f"192.0.2.{number + 1}": [] for number in range(visits)}
    visitors = [
        _visit(browser, origin, address, random.Random(f"{seed} {number}"), steps[address])
        for number, address in enumerate(steps, 1)
    ]
    _take_turns(visitors)
    return steps


def _take_turns(visitors):
    """Playwright allows one thread, so a visitor yields the seconds that it wants to wait."""
    due = [(time.monotonic() + 0.4 * number, number) for number in range(len(visitors))]
    while due:
        when, number = heapq.heappop(due)
        time.sleep(max(0, when - time.monotonic()))
        if (pause := next(visitors[number], None)) is not None:
            heapq.heappush(due, (time.monotonic() + pause, number))


def _visit(browser, origin, address, rng, steps):
    # nginx logs the forwarded address in place of the loopback one.
    headers = {"X-Forwarded-For": address}
    tab = browser.new_page(user_agent=CHROME, extra_http_headers=headers)
    tab.set_default_timeout(PATIENCE_SECONDS * 1000)
    route = _route(rng)
    steps.append(("entry", route[0], time.time()))
    tab.goto(origin + href(route[0]), wait_until="commit")
    for page, following in zip(route, [*route[1:], None], strict=True):
        # The others move while the page loads.
        yield rng.uniform(0.1, 0.5)
        tab.wait_for_function(SHOWS, arg=page, polling=20)
        centres = tab.evaluate(CENTRES)
        yield READING_SECONDS
        others = [link for link in MENU + LINKS[page] if link not in (page, following)]
        for link in rng.sample(others, rng.randint(0, 2)):
            tab.mouse.move(*centres[href(link)])
            yield HOVER_SECONDS
        if following:
            tab.mouse.move(*centres[href(following)])
            yield HOVER_SECONDS
            steps.append(("click", following, time.time()))
            tab.mouse.click(*centres[href(following)])
            # Left there, the pointer would hover over whatever the next page puts under it.
            tab.mouse.move(0, 0)
    tab.close()


def _route(rng):
    """No page comes twice, because the cache would hide its second view from the server."""
    route = [rng.choice([rng.choice(MENU), rng.choice(list(LINKS))])]
    for _ in range(rng.randint(3, 5)):
        route.append(rng.choice([page for page in MENU + LINKS[route[-1]] if page not in route]))
    return route
