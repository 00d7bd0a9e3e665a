"""The one list of things to fix, ranked by the people affected, and what became of earlier ones."""

from pipeline.results import Row
from pipeline.results.queries.edits import advised_edits, run_verdict
from pipeline.store import vocabulary
from pipeline.store.database import rows
from pipeline.store.dismissals import covers, dismissed
from pipeline.store.reading import Snapshot

# Chance could explain a tentative link, so only the best few are listed, while none is confirmed.
TENTATIVE_LINKS = 3

FIXES = "SELECT * EXCLUDE (run_id) FROM fixes WHERE run_id = ? ORDER BY rowid"
# A run of format 1 knew of no other fault than these.
OLD_BROKEN_LINKS = f"""
SELECT '{vocabulary.BROKEN_LINK}' AS kind, source, source AS page, target, visitors,
       '{vocabulary.NO_PAGE}' AS detail, [source] AS pages, 1 AS page_count
FROM broken_links WHERE run_id = ? ORDER BY rank
"""
FIXED = f"""
SELECT kind, source, page, target, visitors, first_seen, fixed_at, fixed_in_run
FROM fix_history WHERE status = '{vocabulary.FIXED}'
UNION ALL BY NAME
SELECT if(pages IS NULL, '{vocabulary.ADD_LINK}', '{vocabulary.TEMPLATE_LINK}') AS kind, source,
       source AS page, target, first_seen, adopted_at AS fixed_at
FROM link_history WHERE status = '{vocabulary.ADOPTED}'
ORDER BY fixed_at DESC, visitors DESC, kind, source, target
"""
_PLACEMENT = ("title", "address", "html", "quote", "words")
_DEFAULTS: Row = dict.fromkeys(
    ("link", "grade", "detail", "amount", "replacement", "replacement_by", *_PLACEMENT)
) | {"found_by": vocabulary.VISITS, "referrers": [], "page_visitors": None}
_DEFAULTS |= {"status": None, "first_seen": None}


def open_fixes(snapshot: Snapshot, run_id: int) -> list[Row]:
    """A run's fixes and advised links, without the dismissed ones. A link has its row as `link`.

    Where equally many people are affected, the graver kind comes first, and then the busier page.
    """
    verdict = run_verdict(snapshot, run_id)
    query = OLD_BROKEN_LINKS if verdict and verdict["take_up"] is None else FIXES
    unwanted = dismissed(snapshot.folder)
    fixes = [
        _DEFAULTS | fix
        for fix in rows(snapshot.db, query, [run_id])
        if not covers(unwanted, fix["kind"], fix["source"], fix["target"])
    ]
    links = advised_edits(snapshot, run_id)
    confirmed = [link for link in links if link["grade"] != vocabulary.TENTATIVE]
    fixes += map(_link_as_fix, confirmed or links[:TENTATIVE_LINKS])
    fixes.sort(key=lambda fix: (-fix["visitors"], vocabulary.FIX_KINDS.index(fix["kind"])))
    return [fix | {"rank": rank} for rank, fix in enumerate(fixes, 1)]


def fixed(snapshot: Snapshot) -> list[Row]:
    """The fixes that have been made and the advised links that have been added, latest first."""
    return rows(snapshot.db, FIXED)


def dismissed_fixes(snapshot: Snapshot) -> list[Row]:
    """What the user has dismissed, links among them, with as much as the history knows of each."""
    known = {(row["source"], row["target"]): row for row in rows(snapshot.db, "FROM fix_history")}
    found = []
    for source, target in sorted(dismissed(snapshot.folder)):
        is_kind = source in vocabulary.FIX_KINDS
        kind, page = (source, None) if is_kind else (vocabulary.ADD_LINK, source)
        unknown = {"kind": kind, "source": source, "page": page, "target": target}
        found.append(known.get((source, target), unknown))
    return found


def site_reading(snapshot: Snapshot, run_id: int) -> Row | None:
    """The run's row of `site_readings`, if it had a crawl or the site's files."""
    return next(iter(rows(snapshot.db, "FROM site_readings WHERE run_id = ?", [run_id])), None)


def _link_as_fix(link: Row) -> Row:
    pages = [source for source, _ in link["pairs"] or [(link["source"], None)]]
    shared = ("source", "target", "visitors", "grade", "status", "first_seen", *_PLACEMENT)
    return (
        _DEFAULTS
        | {key: link[key] for key in shared}
        | {"kind": vocabulary.TEMPLATE_LINK if link["pairs"] else vocabulary.ADD_LINK}
        | {"page": link["source"], "pages": pages, "page_count": len(pages), "link": link}
    )
