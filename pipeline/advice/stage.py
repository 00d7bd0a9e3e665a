"""The advice stage in two parts: `advise` works it all out, and `save_advice` stores it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.advice.backtest import BacktestResult, backtest
from pipeline.advice.choosing.ranking import choose_links
from pipeline.advice.explanation import Recommendation, explain
from pipeline.advice.history import LinkHistory, follow_up, save_history
from pipeline.advice.mined_evidence import with_mined_evidence
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.times import days_covered
from pipeline.advice.verdict import AdviceVerdict, reach_verdict
from pipeline.runtime.progress import Notice, Reporter
from pipeline.sessions.model import BrokenLink, Doubt, Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.model import learn_site
from pipeline.store.database import append
from pipeline.store.writing import Transaction


class RunAdvice(NamedTuple):
    """All that one run advises, before the mined patterns are attached."""

    recommendations: list[Recommendation]
    verdict: AdviceVerdict
    backtest: BacktestResult | None
    broken_links: list[BrokenLink]  # worst first
    history: LinkHistory  # with this run's advice in it
    warnings: list[Notice]


def advise(
    sessions: Sessions, evidence: SiteEvidence, history: LinkHistory, settings: Settings
) -> RunAdvice:
    """Work out which links to add, from the sessions that are not in doubt.

    It needs no mined patterns and no database, changes none of its arguments, and keeps its
    warnings for `save_advice`. So it can run on another thread while the miners work.
    """
    reporter, lookahead = Reporter(), settings.mining.lookahead
    trusted_ids = np.flatnonzero(sessions.doubts == Doubt.NONE)
    trusted = sessions.take(trusted_ids) if len(trusted_ids) < len(sessions) else sessions
    trusted = replace(trusted, visitors=trusted.subnet_visitors)  # An IPv6 /64 is one visitor.

    site, trusted = learn_site(trusted, evidence, settings, reporter)
    tested = backtest(trusted, site, settings)
    navigation = Navigation(trusted, site, lookahead, history.records, history.dismissed)
    ranking = choose_links(navigation, settings.advice)
    recommendations = list(explain(ranking, navigation, trusted_ids, days_covered(sessions)))
    history = follow_up(history, recommendations, navigation, sessions)
    verdict = reach_verdict(recommendations, navigation, sessions, settings.advice)
    broken = sorted(evidence.broken_links, key=lambda link: (-link.visitors, -link.requests))
    return RunAdvice(recommendations, verdict, tested, broken, history, reporter.warnings)


def save_advice(
    advice: RunAdvice, transaction: Transaction, reporter: Reporter, keeps_history: bool = False
) -> None:
    """Attach this run's mined patterns, and fill the tables of store/schema/advice.sql.

    With `keeps_history`, the table `link_history` stays as it is.
    """
    db, run_id = transaction.db, transaction.run_id
    for notice in advice.warnings:
        reporter.warn(notice)
    links = []
    for link in with_mined_evidence(advice.recommendations, db, run_id):
        record = advice.history.records[link.source, link.target]
        links.append(link._asdict() | {"status": record.status, "first_seen": record.first_seen})
    broken = [{"rank": rank} | link._asdict() for rank, link in enumerate(advice.broken_links, 1)]
    for table, new_rows in (
        ("recommendations", links),
        ("advice_verdicts", [advice.verdict._asdict()]),
        ("backtests", [advice.backtest._asdict()] if advice.backtest else []),
        ("broken_links", broken),
    ):
        append(db, table, [row | {"run_id": run_id} for row in new_rows])
    if not keeps_history:
        save_history(advice.history, db)
