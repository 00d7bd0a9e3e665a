"""The job advises on a second thread while it mines."""

import threading

import pytest

from pipeline.advice import stage
from pipeline.job import run_job
from pipeline.runtime.errors import TroddenError
from pipeline.runtime.progress import Reporter
from pipeline.settings.combined import Settings
from pipeline.settings.loading import override
from tests.command import busy_site

PATIENCE = 30  # seconds


@pytest.mark.parametrize("error", [TroddenError("Mining failed."), KeyboardInterrupt()])
def test_a_run_that_stops_in_mining_does_not_wait_for_the_advice(error, tmp_path, monkeypatch):
    began, may_end, ended = threading.Event(), threading.Event(), threading.Event()

    def advise(*_):
        began.set()
        may_end.wait(PATIENCE)
        ended.set()

    def mine(*_):
        assert began.wait(PATIENCE)
        raise error

    monkeypatch.setattr(stage, "advise", advise)
    monkeypatch.setattr("pipeline.mining.stage.mine_sessions", mine)
    try:
        with pytest.raises(type(error)):
            run(tmp_path, threads=2)
        assert not ended.is_set()
    finally:
        may_end.set()


def test_with_one_thread_the_advice_is_ready_before_mining_begins(tmp_path, monkeypatch):
    events, real_advise = [], stage.advise

    def advise(*arguments):
        advice = real_advise(*arguments)
        events.append("advised")
        return advice

    monkeypatch.setattr(stage, "advise", advise)
    monkeypatch.setattr("pipeline.mining.stage.mine_sessions", lambda *_: events.append("mined"))
    run(tmp_path, threads=1)
    assert events == ["advised", "mined"]


def run(folder, threads):
    (folder / "access.log").write_text("".join(busy_site()))
    settings = override(Settings(), {"store": str(folder / "store"), "threads": threads})
    run_job([str(folder / "access.log")], settings, Reporter())
