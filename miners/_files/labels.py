"""Picks a node's or an edge's label among its attributes, and tells of labels that go unused."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from miners._core.input_checks import possible_labels, warn
from miners._files.builder import BY_ID, DEFAULT_LABEL
from miners._files.errors import GraphFileError

# As the name of a label, this joins all the labels that yEd draws on a node or an edge.
ALL_DRAWN = "yed_labels"
# What Gephi, Neo4j and TinkerPop call the label.
_USUAL_NAMES = {"node": ("nodelabel", "labels", "labelv"), "edge": ("edgelabel", "labele")}


class LabelPicker:
    """Labels the nodes, or the edges, of one file. Call `finish` after the last."""

    def __init__(self, path: Path, kind: str, name: str) -> None:
        self.path, self.kind, self.name = path, kind, name
        usual = _USUAL_NAMES[kind] if name == DEFAULT_LABEL else ()
        self._spellings = [plain_title(name), *usual]
        # Every attribute met so far, and those that may hold the label, the best first.
        self._known: set[str] = set()
        self._sources: list[str] = []
        self._filled: set[str] = set()
        self._count = self._labelled = self._same_as_id = self._with_unused_drawn = 0

    def declare(self, attribute: str) -> None:
        self._known.add(attribute)
        if plain_title(attribute) in self._spellings:
            self._sources.append(attribute)
            self._sources.sort(
                key=lambda each: (each != self.name, self._spellings.index(plain_title(each)))
            )

    def pick(
        self, attributes: Mapping[str, str], drawn: Sequence[str] = (), node_id: str | None = None
    ) -> str:
        """Return the label, or "". `drawn` holds the texts that yEd shows, if any."""
        if drawn:
            attributes = {**attributes, ALL_DRAWN: " | ".join(drawn)}
        for attribute, value in attributes.items():
            if attribute not in self._known:
                self.declare(attribute)
            if value:
                self._filled.add(attribute)
        label = next(filter(None, map(attributes.get, self._sources)), "")
        if drawn and self.name == DEFAULT_LABEL:
            label = label or drawn[0]
            self._with_unused_drawn += any(text != label for text in drawn)
        if self._is_by_id and not self._sources:
            label = node_id or ""
        self._count += 1
        self._labelled += bool(label)
        self._same_as_id += label == node_id
        return label

    def finish(self) -> None:
        """Raise `GraphFileError` if a named label is unknown. Warn if labels may have been lost."""
        kind, is_named = self.kind, self.name != DEFAULT_LABEL
        others = possible_labels(self._filled - {*self._sources, ALL_DRAWN})
        if is_named and not self._sources and not self._is_by_id:
            choices = possible_labels(self._known)
            cause = f"no {kind} has the attribute {self.name!r}"
            raise GraphFileError(
                self.path, None, cause + f": choose from {choices}" * bool(choices)
            )
        if self._count and not self._labelled and (others or is_named):
            warn_of_unused(self.path, kind, f"no {kind} has a {self.name!r}", others)
        elif not is_named and others and self._same_as_id == self._count:
            warn_of_unused(self.path, kind, "the nodes' labels only repeat their ids", others)
        if self._with_unused_drawn:
            warn(
                f"{self.path}: yEd draws further labels on {self._with_unused_drawn:,} of the "
                f"{kind}s, and only one is read. To join them, set {option(kind)} to {ALL_DRAWN!r}"
            )

    @property
    def _is_by_id(self) -> bool:
        return (self.kind, self.name) == ("node", BY_ID)


def warn_of_unused(path: Path, kind: str, fault: str, choices: str) -> None:
    cure = f". To label the {kind}s, set {option(kind)} to one of {choices}"
    warn(f"{path}: {fault}{cure if choices else ''}")


def option(kind: str) -> str:
    return f"{kind}_label (--{kind}-label)"


def plain_title(title: str) -> str:
    """Names are compared without their case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", title).lower()
