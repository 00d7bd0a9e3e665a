"""A simulated garden shop's logs and link list, and the seeded simulator that wrote them.

Start with `simulator.py`. It builds a `site` from the `catalogue`, and merges the requests of
`people` (each with a `browser`), of the site's `scripts`, and of `crawlers`.
"""

from pathlib import Path

LOGS = Path(__file__).with_name("logs")
LINKS = Path(__file__).with_name("links.csv")
