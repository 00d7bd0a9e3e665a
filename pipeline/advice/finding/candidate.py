"""What every way of finding links returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from miners import Pattern
from pipeline.advice.chance import Trial
from pipeline.advice.navigation.links import NewLink
from pipeline.advice.navigation.subpaths import Subpaths
from pipeline.store.vocabulary import RELATED, TEMPLATE_KINDS


class MinedPattern(NamedTuple):
    """A pattern behind a link, as a row of `patterns` has it."""

    miner: str
    support: int
    nodes: tuple[str, ...]
    edges: tuple[tuple[int, int, str], ...] = ()

    @classmethod
    def of(cls, miner: str, pattern: Pattern) -> "MinedPattern":
        edges = tuple((source, target, str(label)) for source, target, label in pattern.edges)
        return cls(miner, pattern.support, tuple(map(str, pattern.nodes)), edges)


@dataclass(eq=False)
class Candidate:
    """A missing link, with the evidence for it."""

    link: NewLink
    patterns: Sequence[MinedPattern]  # the best first
    detours: Subpaths  # what it would replace
    trial: Trial
    ways: Subpaths | None = None  # also those with reading, if they are known
    uses: float = 0  # for a link that meets an interest: how often it would have been clicked
    worth: float = 0  # the clicks that it can be trusted to save by itself
    is_confirmed: bool = False

    @property
    def is_template(self) -> bool:
        return self.link.kind in TEMPLATE_KINDS

    @property
    def evidence(self) -> Subpaths:
        """What users are shown."""
        return self.ways if self.ways and self.link.kind == RELATED else self.detours

    @property
    def steady_ways(self) -> Subpaths:
        """What shows best how it overlaps with other links. There are more ways than detours."""
        return self.ways if self.ways and self.link.kind != RELATED else self.detours
