"""Names and explanations for the kinds of pattern, and the captions of patterns and rules."""

from typing import NamedTuple

from pipeline.results import Row
from pipeline.results.wording.values import percent, rounded
from pipeline.runtime.text import counted


class PatternKind(NamedTuple):
    """How a kind of pattern is presented: `meaning` is for anyone, and `method` for the curious."""

    name: str
    meaning: str
    algorithm: str
    method: str


PATTERN_KINDS = {
    "closed": PatternKind(
        "Routes",
        "Ways through the site that many visits share.",
        "δ-closed",
        "Frequent connected subgraphs of the session graphs. A route is left out when a larger one "
        "has at least (1 − δ) of its visits.",
    ),
    "agm": PatternKind(
        "Seen together",
        "Pages that turn up in the same visit, linked or not.",
        "AGM",
        "Frequent induced subgraphs of the session graphs, connected or not. They are exact: where "
        "no arrow is drawn, the visit made no such move.",
    ),
    "journeys": PatternKind(
        "Long journeys",
        "Longer routes that a few visits follow step by step.",
        "GREW",
        "Grown by joining frequent steps in all session graphs side by side. GREW finds long "
        "patterns quickly but not all of them, and its counts are lower bounds.",
    ),
    "motifs": PatternKind(
        "Site shapes",
        "Shapes that recur in the site itself. Each dot is some page of the section named.",
        "GREW",
        "Grown in the site graph, whose pages are labelled by section. The count is of separate "
        "places in the site that have the shape, not of visits.",
    ),
}
MINERS = {"agm": "AGM", "closed": "δ-closed", "grew": "GREW"}
RULES_METHOD = (
    "The percentage is the rule's confidence, and “× chance” is its lift. "
    "The setting min_confidence is the least that a rule needs."
)


def pattern_caption(pattern: Row, sessions: int) -> tuple[str, str]:
    """A headline with a pattern's support or a rule's confidence, and a remark to follow it.

    `sessions` is the run's total.
    """
    if "confidence" in pattern:
        visits = counted(round(pattern["support"] / pattern["confidence"]), "visit")
        remark = f"add the orange part · {rounded(pattern['lift'])}× chance"
        return f"{percent(pattern['confidence'])} of {visits}", remark
    pages = counted(len(pattern["nodes"]), "page")
    if pattern["kind"] == "advice":
        unit = "place" if pattern["miner"] == "grew" and "*" in pattern["nodes"][0] else "visitor"
        at_least = " or more" * (pattern["miner"] == "grew")
        unit = "visit" if pattern["miner"] == "agm" else unit
        return counted(pattern["support"], unit) + at_least, f"found by {MINERS[pattern['miner']]}"
    if pattern["kind"] == "motifs":
        return counted(pattern["support"], "place"), pages
    visits = counted(pattern["support"], "visit")
    if pattern["kind"] == "journeys":
        return f"{visits} or more", pages
    return visits, f"{percent(pattern['support'] / sessions)} of all · {pages}"
