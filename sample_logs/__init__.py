"""A simulated garden shop's logs, pages and link list, and the seeded simulator that wrote them.

Start with `simulator.py`. It builds a `site` from the `catalogue`, and merges the requests of
`people` (each with a `browser`), of the site's `scripts`, of `crawlers`, and of those who run into
its `faults`. `pages` writes its HTML.
"""

from pathlib import Path

LOGS = Path(__file__).with_name("logs")
HTML = Path(__file__).with_name("html")
LINKS = Path(__file__).with_name("links.csv")
