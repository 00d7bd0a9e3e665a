"""A run's advice as its reader gets it: links and template links in one list, and the verdict."""

from pipeline.results import Row
from pipeline.site.link_html import likely_address, likely_title, link_html
from pipeline.store import vocabulary
from pipeline.store.database import rows
from pipeline.store.dismissals import dismissed
from pipeline.store.reading import Snapshot

# A run of format 1 has no expected savings, and no HTML.
BOTH_KINDS = """
SELECT * EXCLUDE (run_id)
       REPLACE (coalesce(expected_clicks_per_day, clicks_per_day) AS expected_clicks_per_day)
FROM (FROM recommendations UNION ALL BY NAME FROM template_links) WHERE run_id = ?
"""
VERDICT = """
SELECT *, (SELECT sessions FROM analyses WHERE run_id = $run) AS all_sessions,
       (SELECT sum(sessions) FROM doubts WHERE run_id = $run) AS doubtful_sessions,
       EXISTS (FROM filtered WHERE run_id = $run AND reason = 'outside window') AS has_older_logs
FROM advice_verdicts WHERE run_id = $run
"""


def advised_edits(snapshot: Snapshot, run_id: int) -> list[Row]:
    """The links and template links, the confirmed ones first, and ranked anew.

    Those that are dismissed are left out, and so are links that a listed template link replaces.
    Only a template link has `pairs`.
    """
    unwanted = dismissed(snapshot.folder)
    found = rows(snapshot.db, BOTH_KINDS, [run_id])
    wanted = [link for link in found if (link["source"], link["target"]) not in unwanted]
    templates = {link["rank"] for link in wanted if link["pairs"]}
    edits = sorted((link for link in wanted if link["replaced_by"] not in templates), key=_place)
    for rank, link in enumerate(edits, 1):
        html = link["html"] or link_html(
            likely_address(link["target"]), likely_title(link["target"])
        )
        link |= {"rank": rank, "rules": link["rules"] or [], "html": html}
    return edits


def run_verdict(snapshot: Snapshot, run_id: int) -> Row | None:
    """The run's row of `advice_verdicts`, with what else could explain a lack of advice."""
    return next(iter(rows(snapshot.db, VERDICT, {"run": run_id})), None)


def _place(link: Row) -> tuple[bool, float, bool, int]:
    return (
        link["grade"] == vocabulary.TENTATIVE,
        -link["expected_clicks_per_day"],
        not link["pairs"],
        link["rank"],
    )
