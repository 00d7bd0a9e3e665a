"""The confirmed links grouped by the page to put them on, for a site's templates to look up."""

from typing import Any

from pipeline.store.database import rows
from pipeline.store.dismissals import dismissed
from pipeline.store.reading import Snapshot
from pipeline.store.vocabulary import TENTATIVE

LINKS = f"""
SELECT source, target, rank, kind, sessions, clicks_saved, status, title, address
FROM recommendations WHERE run_id = ? AND grade IS DISTINCT FROM '{TENTATIVE}' ORDER BY rank
"""


def links_by_source(snapshot: Snapshot, run_id: int) -> dict[str, list[dict[str, Any]]]:
    """Each source page's confirmed links, best first, without those dismissed since the run."""
    unwanted = dismissed(snapshot.folder)
    by_source: dict[str, list[dict[str, Any]]] = {}
    for link in rows(snapshot.db, LINKS, [run_id]):
        source = link.pop("source")
        if (source, link["target"]) not in unwanted:
            by_source.setdefault(source, []).append(link)
    return by_source
