from pathlib import Path

from miners import Threads
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import NO_REFERRER, OTHER_REFERRER
from pipeline.sessions.stage import build_sessions
from pipeline.settings.combined import Settings
from pipeline.store.writing import write_store
from tests.command import hit

SITE = "https://example.org"


def test_referrers_redirects_broken_links_and_forms_reach_the_later_stages(trodden, many_shards):
    lines = [hit(9, 100, "/a", referrer="https://search.example/a")]
    for visitor in (1, 2):
        lines += [
            hit(visitor, 0, "/a"),
            hit(visitor, 5, "/gone", status=404, referrer=f"{SITE}/a"),
            hit(visitor, 6, "/gone", status=404, referrer=f"{SITE}/a"),
            hit(visitor, 9, "/old", status=301, referrer=f"{SITE}/a"),
            hit(visitor, 9, "/new", referrer=f"{SITE}/a"),
            hit(visitor, 30, "/send", method="POST", status=303, referrer=f"{SITE}/new"),
            hit(visitor, 31, "/thanks", referrer=f"{SITE}/new"),
        ]
    Path("access.log").write_text("".join(lines))
    trodden("ingest", "access.log")
    with write_store(Path("trodden-store")) as transaction:
        sessions, evidence = build_sessions(transaction, Settings(), Threads(3), Reporter())

    assert sessions.pages == ["/a", "/new", "/thanks"]
    assert sessions.referrers.tolist() == [NO_REFERRER, 0, 1] * 2 + [OTHER_REFERRER]
    assert sessions.visitors.tolist() == [0, 1, 2]
    assert evidence.redirects == [("/old", "/new", 2)]
    assert evidence.broken_links == [("/a", "/gone", 2, 4)]
    assert evidence.form_posts == [("/new", "/send", "/thanks", 2)]
