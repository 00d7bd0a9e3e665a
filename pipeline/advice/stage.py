"""The advice stage in two parts: `advise` works it all out, and `save_advice` stores it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pipeline.advice.backtest import BacktestResult, backtest
from pipeline.advice.choosing import choose_links
from pipeline.advice.explanation import AdvisedLink, explain
from pipeline.advice.forecast import Forecast, estimate_take_up
from pipeline.advice.history import (
    LinkHistory,
    follow_up,
    save_history,
    settled_detours,
    with_advice,
)
from pipeline.advice.navigation.model import Navigation
from pipeline.advice.parameters import USUAL_CARRY_OVER
from pipeline.advice.ranking import Ranker, replacements
from pipeline.advice.saving import rules_behind, save_patterns
from pipeline.advice.times import days_covered
from pipeline.advice.verdict import reach_verdict
from pipeline.crawl.model import Crawl
from pipeline.runtime.progress import Notice, Reporter
from pipeline.sessions.model import BrokenLink, Doubt, Sessions, SiteEvidence
from pipeline.settings.combined import Settings
from pipeline.site.model import SiteModel, learn_site
from pipeline.store.database import append
from pipeline.store.writing import Transaction


class RunAdvice(NamedTuple):
    """All that one run advises."""

    recommendations: list[AdvisedLink]
    template_links: list[AdvisedLink]
    verdict: dict[str, Any]
    backtest: BacktestResult | None
    broken_links: list[BrokenLink]  # worst first
    history: LinkHistory  # with this run's advice in it
    warnings: list[Notice]
    site: SiteModel
    sessions: Sessions  # those that it rests on, with the site's page ids


def advise(
    sessions: Sessions,
    evidence: SiteEvidence,
    crawls: Sequence[Crawl],
    history: LinkHistory,
    settings: Settings,
) -> RunAdvice:
    """Work out which links to add, from the sessions that are not in doubt.

    It runs searches of its own and needs no database, changes none of its arguments, and keeps its
    warnings for `save_advice`. So it can run on another thread during the mining stage.
    """
    reporter, lookahead = Reporter(), settings.mining.lookahead
    trusted_ids = np.flatnonzero(sessions.doubts == Doubt.NONE)
    trusted = sessions.take(trusted_ids) if len(trusted_ids) < len(sessions) else sessions
    trusted = replace(trusted, visitors=trusted.subnet_visitors)  # An IPv6 /64 is one visitor.

    site, trusted = learn_site(trusted, evidence, crawls, settings, reporter)
    tested = backtest(trusted, site, settings)
    navigation = Navigation(
        trusted, site, lookahead, settings.advice.min_visitors, history.dismissed
    )
    carry_over = tested.carry_over if tested else USUAL_CARRY_OVER
    forecast = Forecast(days_covered(sessions), carry_over, estimate_take_up(navigation))
    history = follow_up(history, navigation, sessions)
    settled = settled_detours(history, navigation)
    ranker = Ranker(navigation.routes, settings.advice, forecast.min_clicks, settled)
    choice = choose_links(navigation, ranker)

    # A whole type has many detours even by chance, so confirmed template links go first.
    confirmed = [one for one in choice.templates if one.is_confirmed]
    tentative = [one for one in choice.templates if not one.is_confirmed]
    rankings = ranker.rank(choice.singles), ranker.rank(confirmed, tentative)
    singles, templates = (list(explain(one, navigation, trusted_ids, forecast)) for one in rankings)
    replaced = replacements(navigation.routes, *rankings)
    for row, _ in singles:
        row["replaced_by"] = replaced.get((row["source"], row["target"]))
    history = with_advice(history, singles + templates, sessions)
    verdict = reach_verdict(*rankings, navigation, sessions, forecast)
    broken = sorted(evidence.broken_links, key=lambda link: (-link.visitors, -link.requests))
    warnings = reporter.warnings
    return RunAdvice(singles, templates, verdict, tested, broken, history, warnings, site, trusted)


def save_advice(
    advice: RunAdvice, transaction: Transaction, reporter: Reporter, keeps_history: bool = False
) -> None:
    """Fill the advice's tables, and add its patterns to those of the mining stage.

    With `keeps_history`, the table `link_history` stays as it is.
    """
    db, run_id = transaction.db, transaction.run_id
    for notice in advice.warnings:
        reporter.warn(notice)
    links = advice.recommendations + advice.template_links
    rules = rules_behind([row for row, _ in advice.recommendations], db, run_id)
    rows: list[dict[str, Any]] = []
    for (row, _), pattern_ids in zip(links, save_patterns(links, db, run_id), strict=True):
        record = advice.history.records[row["source"], row["target"]]
        rows.append(
            row
            | {"pattern_ids": pattern_ids, "status": record.status, "first_seen": record.first_seen}
        )
    singles, templates = rows[: len(advice.recommendations)], rows[len(advice.recommendations) :]
    broken = [{"rank": rank} | link._asdict() for rank, link in enumerate(advice.broken_links, 1)]
    for table, new_rows in (
        ("recommendations", [row | {"rules": rules[row["rank"]]} for row in singles]),
        ("template_links", templates),
        ("advice_verdicts", [advice.verdict]),
        ("backtests", [advice.backtest._asdict()] if advice.backtest else []),
        ("broken_links", broken),
    ):
        append(db, table, [row | {"run_id": run_id} for row in new_rows])
    if not keeps_history:
        save_history(advice.history, db)
