import random
import tempfile
from pathlib import Path

import pytest

from tests.naive_sessions import steps_of
from tests.pipeline.ingest.servers import SERVERS, Server, program

PAGES = {
    "/": "/",
    "/docs/?from=menu": "/docs",
    "/caf%C3%A9.html": "/café.html",
    "/a.html": "/a.html",
}


@pytest.fixture
def site():
    """Outside pytest's folders, which a server that gives up root cannot enter."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "docs").mkdir()
        for file in ("index.html", "docs/index.html", "café.html", "a.html", "style.css"):
            (folder / file).write_text("hello")
        for path in (folder, *folder.rglob("*")):
            path.chmod(0o755)
        yield folder


@pytest.mark.parametrize("name", SERVERS)
def test_the_visits_made_come_back_through_both_kinds_of_rotation(name, site, tmp_path, trodden):
    program("logrotate")
    server, rng = Server(name, tmp_path / name, site), random.Random(name)
    visits = {visitor: [] for visitor in (2, 3, 4)}
    extras = iter(range(1000))

    def browse(written_to=server.log):
        for visitor, pages in visits.items():
            for path in rng.sample(sorted(PAGES), 2):
                server.get(visitor, path, written_to)
                pages.append(PAGES[path])
            server.get(visitor, f"/style.css?v={next(extras)}", written_to)
        server.get(2, "/missing", written_to)
        server.get(9, "/", written_to, agent='Googlebot/2.1 "quoted"')

    def run():
        trodden("ingest", f"{server.log}*")

    with server.running():
        browse()
        run()
        browse()
        server.rotate("copytruncate")
        browse()
        run()
        server.rotate("create")
        browse(written_to=server.log.with_name("access.log.1"))  # It has not reopened its log yet.
        run()
    with server.running():
        browse()
        server.rotate("copytruncate")
        browse()
    # A script browses faster than any person, so only its agent can tell the crawler.
    trodden("run", f"{server.log}*", "--keep-bots")
    assert sorted(trodden.sessions()) == sorted([*map(steps_of, visits.values()), ["/"]])
    summary = trodden.summary()
    assert (summary["page_views"], summary["rejected"]) == (6 * 7, 0)
    assert (summary["filtered"]["asset"], summary["filtered"]["status"]) == (6 * 3, 6)
