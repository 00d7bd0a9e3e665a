"""The last stage: from sessions to the links to add, in the tables of schema/advice.sql."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.advice.backtest import backtest
from pipeline.advice.choice import choose_links
from pipeline.advice.explain import explain
from pipeline.advice.history import History
from pipeline.advice.mined import attach_mined_evidence
from pipeline.advice.routes import pass_through_limit
from pipeline.advice.times import days_covered, moment
from pipeline.advice.traffic import study_traffic
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Doubt, Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.clicked_links import observed_clicks
from pipeline.site.declared_links import check_inputs, declared_links
from pipeline.site.model import Site, learn_site
from pipeline.store import vocabulary
from pipeline.store.database import append
from pipeline.store.dismissals import dismissed
from pipeline.store.writing import Transaction

__all__ = ["advise", "check_inputs"]

# Below this many sessions of three steps or more, finding nothing says little about the site.
ENOUGH_SESSIONS = 300


def advise(
    sessions: Sessions,
    evidence: SiteEvidence,
    transaction: Transaction,
    settings: Settings,
    reporter: Reporter,
    keeps_history: bool = False,
    mine: Callable[[], None] = lambda: None,
) -> None:
    """`mine` puts this run's patterns and rules in the store, unless they are there already.

    With `keeps_history`, the table `link_history` stays as it is.
    """
    days, now = days_covered(sessions), moment(sessions.starts.max(initial=0))
    is_merged = 2 * int((sessions.doubts == Doubt.PROXY).sum()) > len(sessions)
    session_ids = np.flatnonzero(sessions.doubts == Doubt.NONE)
    sessions = _as_evidence(sessions, session_ids)
    declared = declared_links(settings, evidence.namer, set(sessions.pages), reporter)
    site, sessions = learn_site(sessions, evidence, declared, settings)
    clicks = observed_clicks(sessions, site.is_declared)
    history = History(transaction.db)
    unwanted = dismissed(transaction.folder)
    site = site.with_decisions(history.note_clicks(sessions, site, clicks), unwanted)
    observed = vocabulary.REFERRERS if clicks.by_referrers.any() else vocabulary.DIRECT_STEPS
    sources = {observed, *site.origins.values()}
    del clicks

    limit = pass_through_limit(sessions, settings.advice.pass_through_seconds)
    settings = replace(settings, advice=replace(settings.advice, pass_through_seconds=limit))
    # Mining leaves a core idle much of the time, and choosing needs none of its results.
    with _second_thread() as thread:
        choosing = thread.submit(_links, sessions, site, settings, days)
        testing = thread.submit(backtest, sessions, site, settings)
        if settings.general.threads == 1:
            thread.shutdown()  # Waits for both.
        mine()
        reporter.stage("Choosing links")
        links, tested = choosing.result(), testing.result()
    for link in links:
        link["example_sessions"] = session_ids[link["example_sessions"]].tolist()
    attach_mined_evidence(transaction.db, transaction.run_id, links)
    history.note_advice(links, unwanted, now, days)
    if not keeps_history:
        history.save()
    verdict = _verdict(sessions, links, is_merged) | {
        "days": days,
        "pass_through_seconds": limit,
        "min_visitors": settings.advice.min_visitors,
        "missing_by": next(best for best in vocabulary.MISSING_BY_SUREST_FIRST if best in sources),
    }
    for table, new_rows in (
        ("recommendations", links),
        ("advice_verdicts", [verdict]),
        ("backtests", [tested] if tested else []),
        ("broken_links", _broken_links(evidence)),
    ):
        append(transaction.db, table, [row | {"run_id": transaction.run_id} for row in new_rows])


@contextmanager
def _second_thread() -> Iterator[ThreadPoolExecutor]:
    """Neither an error nor Ctrl-C waits for it."""
    thread = ThreadPoolExecutor(1)
    try:
        yield thread
    finally:
        thread.shutdown(wait=False, cancel_futures=True)


def _as_evidence(sessions: Sessions, undoubted: NDArray[np.int64]) -> Sessions:
    """Without the doubtful sessions, and with each IPv6 /64 as one visitor."""
    if len(undoubted) < len(sessions):
        sessions = sessions.take(undoubted)
    return replace(sessions, visitors=sessions.witnesses)


def _links(sessions: Sessions, site: Site, settings: Settings, days: float) -> list[dict[str, Any]]:
    if not len(sessions):
        return []
    traffic = study_traffic(sessions, site, settings)
    return [
        {"rank": rank} | explain(traffic, sessions.pages, choice, gain, days)
        for rank, (choice, gain) in enumerate(choose_links(traffic, settings.advice), 1)
    ]


def _verdict(sessions: Sessions, links: list[dict[str, Any]], is_merged: bool) -> dict[str, Any]:
    long_enough = int(np.count_nonzero(np.diff(sessions.offsets) >= 3))
    without = (
        vocabulary.NOTHING_MISSING if long_enough >= ENOUGH_SESSIONS else vocabulary.TOO_LITTLE_DATA
    )
    if is_merged:
        without = vocabulary.VISITORS_MERGED
    return {
        "verdict": vocabulary.ADVICE if links else without,
        "links": len(links),
        "clicks_saved": sum(link["clicks_saved"] for link in links),
        "sessions": long_enough,
        "clicks": len(sessions.steps) - len(sessions),
    }


def _broken_links(evidence: SiteEvidence) -> list[dict[str, Any]]:
    worst_first = sorted(evidence.broken_links, key=lambda link: (-link.visitors, -link.requests))
    return [{"rank": rank} | link._asdict() for rank, link in enumerate(worst_first, 1)]
