"""After any sequence of commands and accidents, the store holds the right lines or says why not."""

import os
import random
import re
import shutil
from collections import Counter
from datetime import UTC, date, timedelta
from pathlib import Path
from typing import NamedTuple

import duckdb
import pytest

from pipeline.store import cleanup
from pipeline.store.reading import read_store
from tests.command import NOON, hit
from tests.naive_sessions import split_sessions
from tests.pipeline.store.support import STORE, lasting_tables

KILL_POINTS = [
    "pipeline.store.writing._open_draft",
    "pipeline.job.ingest",
    "pipeline.store.writing.record_checksums",
    "pipeline.store.cleanup.journal_listing",
    "pipeline.store.writing._publish",
]


class Killed(BaseException):
    pass


class Line(NamedTuple):
    log: int
    address: str
    second: int  # no two lines share one
    url: str


class Administrator:
    """Runs commands and causes accidents, and keeps a model of what the store should then hold.

    `stored` maps each line that the store has read to its page, as it was read.
    """

    def __init__(self, trodden, monkeypatch, seed):
        self.trodden, self.monkeypatch, self.rng = trodden, monkeypatch, random.Random(seed)
        self.lines, self.logs, self.clock = [], [0], 0
        self.stored, self.lost, self.backup = {}, set(), None
        self.keeps_query, self.erased_visitors, self.erased_pages = False, set(), set()
        self.configure()
        self.run()

    def configure(self):
        self.trodden.configure(days="all", keep_query=["id"] * self.keeps_query)

    def serve(self):
        rng = self.rng
        if self.lines and rng.random() < 0.5:
            self.logs.append(self.logs[-1] + 1)
        for _ in range(rng.randint(3, 8)):
            self.clock += rng.choice([rng.randint(1, 90), rng.randint(1, 90), 20_000])
            url = rng.choice(["/a", "/b", "/c?id=1", "/c?id=2", "/d/1", "/d/2", "/site.css"])
            line = Line(self.logs[-1], f"203.0.113.{rng.randrange(9)}", self.clock, url)
            self.lines.append(line)
            with Path(f"{line.log}.log").open("a") as log:
                log.write(hit(*line[1:]))

    def files(self):
        return [f"{number}.log" for number in self.logs]

    def having_read(self, *, again=False):
        for line in self.lines:
            if line.log in self.logs and (again or line not in self.stored):
                self.stored[line] = line.url if self.keeps_query else line.url.partition("?")[0]
                self.lost.discard(line)

    def expected_views(self):
        return sorted(
            (line.second, page, line.address)
            for line, page in self.stored.items()
            if line.url != "/site.css" and line not in self.lost
            if line.address not in self.erased_visitors and page[:2] not in self.erased_pages
        )

    def actual_views(self):
        with read_store(STORE) as store:
            files = [STORE / path for path, *_ in store.db.execute("FROM view_files").fetchall()]
        found = []
        for file in files:
            try:
                views = duckdb.read_parquet(str(file)).filter("kind = 'view'").select("time, page")
                found += views.fetchall()
            except duckdb.Error:
                continue
        return sorted((time.replace(tzinfo=UTC).timestamp() - NOON, page) for time, page in found)

    def check(self):
        self.trodden("verify")
        assert self.actual_views() == [view[:2] for view in self.expected_views()]
        assert sum(lines for *_, lines in lasting_tables()["line_counts"]) == len(self.stored)

    def run(self):
        self.serve()
        warnings = self.trodden("run", *self.files()).err
        self.having_read()
        views = [(address, second, page) for second, page, address in self.expected_views()]
        assert self.trodden.sessions() == [steps for _, steps in split_sessions(views)]
        assert sum(row[3] for row in lasting_tables()["daily_totals"]) == len(views)
        is_stale = any(("?" in page) != self.keeps_query for _, _, page in views if "/c" in page)
        assert "other settings" in warnings or not is_stale

    def ingest(self):
        self.serve()
        self.trodden("ingest", *self.files())
        self.having_read()

    def try_flags(self):
        before = lasting_tables()
        self.trodden("run", *self.rng.choice([["--days", 1], ["--timeout", 9], ["--keep-bots"]]))
        assert lasting_tables() == before

    def change_settings(self):
        self.keeps_query = not self.keeps_query
        self.configure()

    def delete_the_oldest_log(self):
        if len(self.logs) > 1:
            Path(f"{self.logs.pop(0)}.log").unlink()

    def reread(self):
        outcome = self.trodden("reread", *self.files())
        self.having_read(again=True)
        return outcome

    def forget(self):
        if self.rng.random() < 0.7:
            self.erased_visitors.add(address := self.rng.choice(self.lines).address)
            self.trodden("forget", "--visitor", address)
        else:
            self.erased_pages.add("/d")
            self.trodden("forget", "--page", "/d/*")

    def kill(self):
        """Stop a command partway and skip its cleanup, as SIGKILL would."""
        self.serve()
        command, point = self.rng.choice(["ingest", "reread"]), self.rng.choice(KILL_POINTS)
        owner, _, name = point.rpartition(".")
        original = getattr(__import__(owner, fromlist=[name]), name)
        with self.monkeypatch.context() as patch, pytest.raises(Killed):

            def dying(*arguments, **options):
                original(*arguments, **options)
                patch.setattr(cleanup, "remove_unlisted", lambda *_: None)
                raise Killed

            patch.setattr(point, dying)
            self.trodden(command, *self.files())
        if name == "_publish":
            self.having_read(again=command == "reread")

    def back_up(self):
        shutil.copy(STORE / "trodden.duckdb", "backup")
        self.backup = dict(self.stored), set(self.lost)

    def restore(self):
        if not self.backup:
            return self.back_up()
        with read_store(STORE) as store:
            newer = {path for path, *_ in store.db.execute("FROM view_files").fetchall()}
        shutil.copy("backup", STORE / "trodden.duckdb")
        self.stored, self.lost = dict(self.backup[0]), set(self.backup[1])
        with read_store(STORE) as store:
            newer -= {path for path, *_ in store.db.execute("FROM view_files").fetchall()}
        assert ("set aside" in self.repair()) or not newer
        assert all((STORE / "set-aside" / path.removeprefix("views/")).exists() for path in newer)

    def damage(self):
        with read_store(STORE) as store:
            path, day, _ = self.rng.choice(
                store.db.execute("FROM view_files ORDER BY day, views").fetchall()
            )
        file = STORE / path
        file.unlink() if self.rng.random() < 0.5 else file.write_bytes(file.read_bytes()[:99])
        message = self.trodden("run", code=1).err
        assert path in message and str(day) in message
        self.repair()

    def repair(self):
        """Reread the logs. The warning must count each day's views that no log could replace."""
        intact = {second for second, _ in self.actual_views()}
        wanted = {second for second, _, _ in self.expected_views()}
        gone = {
            line for line in self.stored if line.log not in self.logs and line.url != "/site.css"
        }
        missing = {line for line in gone if line.second not in intact}
        warnings = self.reread().err
        self.lost |= missing
        by_day = Counter(
            (line.second + 43_200) // 86_400 for line in missing if line.second in wanted
        )
        said = dict(map(reversed, re.findall(r"(\d+) of (2025-\S{5})", warnings)))
        for days, count in by_day.items():
            assert int(said[str(date(2025, 3, 3) + timedelta(days))]) >= count
        return warnings


ACTIONS = {
    "run": 4,
    "ingest": 2,
    "try_flags": 1,
    "change_settings": 1,
    "delete_the_oldest_log": 2,
    "reread": 1,
    "forget": 1,
    "kill": 3,
    "back_up": 1,
    "restore": 2,
    "damage": 1,
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 2))))
def test_any_mix_of_commands_and_accidents(trodden, monkeypatch, seed):
    administrator = Administrator(trodden, monkeypatch, seed)
    deck = [action for action, count in ACTIONS.items() for _ in range(count)]
    for action in [*administrator.rng.sample(deck, len(deck)), "run"]:
        getattr(administrator, action)()
        administrator.check()
