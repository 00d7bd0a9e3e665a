"""A simulated garden shop's logs and link list, and the seeded simulator that wrote them."""

from pathlib import Path

LOGS = Path(__file__).with_name("logs")
LINKS = Path(__file__).with_name("links.csv")
