"""Runs the three miners on the window's sessions, each within the pattern budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import miners
from miners import GraphSet
from miners._core.thresholds import support_count
from pipeline.mining.saving import save_rules, save_search
from pipeline.mining.session_graphs import newest_graphs, session_graphs
from pipeline.mining.site_graph import site_graph
from pipeline.runtime.progress import Reporter
from pipeline.sessions.model import Sessions
from pipeline.settings.combined import Settings
from pipeline.settings.mining import DEFAULT_FLOOR, DEFAULT_SHARE, MiningSettings
from pipeline.store.writing import Transaction

# The most pages in a pattern. Without a limit, a hub with 1,000 leaves gives 1,000 nested ones.
MAX_JOURNEY_PAGES = 30
MAX_MOTIF_PAGES = 12


def minimum_support(settings: MiningSettings, sessions: int) -> int:
    """The setting `min_support` as a number of sessions."""
    if settings.min_support == "auto":
        return max(DEFAULT_FLOOR, support_count(DEFAULT_SHARE, sessions))
    return support_count(settings.min_support, sessions)


def mine_sessions(
    sessions: Sessions,
    transaction: Transaction,
    settings: Settings,
    workers: miners.Workers,
    reporter: Reporter,
) -> None:
    """Run AGM, δ-closed and GREW on the sessions, and save their patterns and AGM's rules."""
    reporter.stage("Building session graphs")
    graphs = session_graphs(sessions, settings.mining.lookahead)
    minimum = minimum_support(settings.mining, len(sessions))
    runner = _MinerRunner(transaction, settings.mining, reporter, minimum)
    runner.agm(graphs, workers)
    runner.delta_closed(graphs, workers)
    runner.grew(sessions, graphs, miners.Threads(settings.general.threads or None))


@dataclass(frozen=True)
class _MinerRunner:
    """Runs each miner with the run's settings, reports its progress, and saves what it finds."""

    transaction: Transaction
    settings: MiningSettings
    reporter: Reporter
    minimum: int

    @property
    def budget(self) -> int | None:
        """The most patterns that a miner may return, or None for no limit."""
        budget = self.settings.pattern_budget
        return budget if isinstance(budget, int) else None

    def agm(self, graphs: GraphSet, workers: miners.Workers) -> None:
        result = miners.agm(graphs, self.minimum, **self._begin("AGM", workers, self.budget))
        first_id = self._save("agm", "AGM", result, self.minimum, len(graphs))
        rules = miners.association_rules(
            result, min_confidence=self.settings.min_confidence, limit=self.budget
        )
        save_rules(self.transaction, rules, first_id)
        if not rules.complete:
            self.reporter.note(f"Kept the {len(rules):,} most confident of {rules.total:,} rules.")

    def delta_closed(self, graphs: GraphSet, workers: miners.Workers) -> None:
        options = self._begin("δ-closed", workers, self.budget)
        result = miners.delta_closed(graphs, self.minimum, delta=self.settings.delta, **options)
        self._save("closed", "δ-closed", result, self.minimum, len(graphs))

    def grew(self, sessions: Sessions, graphs: GraphSet, threads: miners.Workers) -> None:
        """Find motifs in the site graph, and then journeys in the newest session graphs."""
        minimum = max(2, min(self.settings.grew_support, self.minimum))
        # The two uses share one budget, of which the few motifs may take a tenth.
        options = self._begin("GREW motifs", threads, self.budget and max(1, self.budget // 10))
        motifs = miners.grew(site_graph(sessions), minimum, max_vertices=MAX_MOTIF_PAGES, **options)
        self._save("motifs", "GREW's motifs", motifs, minimum, len(sessions))

        skipped_steps = len(sessions.steps) - self.settings.journey_steps
        if first := int(np.searchsorted(sessions.offsets, skipped_steps)):
            graphs = newest_graphs(graphs, first)
            self.reporter.note(
                f"Journeys come from the newest {len(graphs):,} sessions (see `journey_steps`)."
            )
        budget = self.budget and max(1, self.budget - len(motifs))
        options = self._begin("GREW journeys", threads, budget)
        # Grown along virtual links too, most journeys would not be routes that one can walk.
        journeys = miners.grew(
            graphs, minimum, along=["direct"], max_vertices=MAX_JOURNEY_PAGES, **options
        )
        self._save("journeys", "GREW's journeys", journeys, minimum, len(graphs))

    def _begin(self, name: str, workers: miners.Workers, budget: int | None) -> dict[str, Any]:
        """Announce a search, and return the keyword arguments that every miner takes."""
        self.reporter.stage(f"Mining: {name}")
        return {"budget": budget, "workers": workers, "progress": self._advance}

    def _advance(self, progress: miners.Progress) -> None:
        self.reporter.advance(progress.done, progress.total)

    def _save(
        self, kind: str, name: str, result: miners.MiningResult, asked: int, sessions: int
    ) -> int:
        """Save a result, noting if the budget raised its minimum. Returns its first pattern_id."""
        if result.min_support > asked:
            self.reporter.note(
                f"The minimum support for {name} was raised from {asked:,} to "
                f"{result.min_support:,}, to fit the budget of {self.budget:,} patterns."
            )
        return save_search(self.transaction, kind, result, asked=asked, sessions=sessions)
