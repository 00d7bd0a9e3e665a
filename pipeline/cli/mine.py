"""`trodden mine`: its flags. The work is in mine_job, which is slow to import."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from pipeline.cli.options import Threads


class Miner(StrEnum):
    agm = "agm"
    closed = "closed"
    grew = "grew"


class Format(StrEnum):
    jsonl = "jsonl"
    gspan = "gspan"


class Variant(StrEnum):
    se = "se"
    me = "me"


class Scheme(StrEnum):
    simple = "simple"
    adaptive = "adaptive"
    sequential = "sequential"


def _text(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=meaning)


def _count(meaning: str, least: int = 1) -> Any:
    return Option(metavar="N", min=least, help=meaning)


def mine(
    miner: Annotated[Miner, Argument(metavar="MINER", help="The miner.")],
    file: Annotated[
        Path, Argument(metavar="FILE", help="gSpan text, GraphML or an edge-list CSV.")
    ],
    min_support: Annotated[
        str, _text("N|P%", "Graphs that hold a pattern; for grew, its disjoint embeddings.")
    ],
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="[default: undirected, or as GraphML says]"),
    ] = None,
    node_label: Annotated[
        str, _text("NAME", "GraphML or CSV: the vertex labels' attribute, or id.")
    ] = "label",
    edge_label: Annotated[
        str, _text("NAME", "GraphML or CSV: the edge labels' attribute.")
    ] = "label",
    output_format: Annotated[Format, Option("--format", help="How to write.")] = Format.jsonl,
    embeddings: Annotated[
        bool, Option("--embeddings", help="Also write where each pattern occurs.")
    ] = False,
    max_vertices: Annotated[int | None, _count("agm, grew: the largest pattern.")] = None,
    connected: Annotated[bool, Option("--connected", help="agm: connected patterns only.")] = False,
    count_occurrences: Annotated[
        bool, Option("--count-occurrences", help="agm: count places as well as graphs.")
    ] = False,
    levels: Annotated[
        bool, Option("--levels", help="agm: report candidates and patterns by size.")
    ] = False,
    rules: Annotated[
        bool, Option("--rules", help="agm: write association rules instead of patterns.")
    ] = False,
    min_confidence: Annotated[
        str | None, _text("C", "rules: the least confidence.  [default: 0.5]")
    ] = None,
    min_lift: Annotated[str | None, _text("L", "rules: the least lift.")] = None,
    head: Annotated[
        list[str] | None, _text("LABEL", "rules: a label that the head may add; repeatable.")
    ] = None,
    max_new_vertices: Annotated[
        int | None, _count("rules: how many vertices the head may add.  [default: 1]")
    ] = None,
    delta: Annotated[
        str | None, _text("D", "closed: from 0 (closed) to 1 (maximal).  [default: 0.2]")
    ] = None,
    all_frequent: Annotated[
        bool, Option("--all-frequent", help="closed: every frequent subgraph.")
    ] = False,
    drop_loops_and_parallels: Annotated[
        bool,
        Option("--drop-loops-and-parallels", help="closed: drop self-loops and parallel edges."),
    ] = False,
    variant: Annotated[
        Variant | None, Option(help="grew: contract single or multiple edges.  [default: se]")
    ] = None,
    runs: Annotated[int | None, _count("grew: runs to pool.  [default: 1]")] = None,
    scheme: Annotated[
        Scheme | None, Option(help="grew: how later runs differ.  [default: simple]")
    ] = None,
    seed: Annotated[int | None, _count("grew: the later runs' seed.  [default: 0]", 0)] = None,
    along: Annotated[
        list[str] | None, _text("LABEL", "grew: use only edges with this label; repeatable.")
    ] = None,
    budget: Annotated[int | None, _count("Raise the minimum until N patterns are enough.")] = None,
    max_patterns: Annotated[int | None, _count("Stop at this many patterns.")] = None,
    max_seconds: Annotated[float | None, _text("S", "Stop searching after this long.")] = None,
    max_memory_mb: Annotated[int | None, _count("Stop when the search takes this much.")] = None,
    threads: Threads = None,
) -> None:
    """Mine the frequent subgraphs in a graph file."""
    flags = dict(locals())
    _check_flags(miner, flags)
    from pipeline.cli.mine_job import run_miner

    options = _given(flags, _MINER_OPTIONS[miner])
    run_miner(flags, options, _given(flags, _RULE_OPTIONS))


_RULE_OPTIONS = ["min_confidence", "min_lift", "head", "max_new_vertices"]
_MINER_OPTIONS = {
    Miner.agm: ["max_vertices", "connected", "count_occurrences"],
    Miner.closed: ["delta", "all_frequent", "drop_loops_and_parallels"],
    Miner.grew: ["max_vertices", "variant", "runs", "scheme", "seed", "along"],
}


def _given(flags: dict[str, Any], names: list[str]) -> dict[str, Any]:
    return {
        name: flags[name] for name in names if flags[name] is not None and flags[name] is not False
    }


def _check_flags(miner: Miner, flags: dict[str, Any]) -> None:
    """A flag that would have no effect is a mistake that the user should hear of."""

    def refuse(names: list[str], reason: str) -> None:
        for name in _given(flags, names):
            raise BadParameter(reason, param_hint=f"--{name.replace('_', '-')}")

    for other, names in _MINER_OPTIONS.items():
        foreign = [name for name in names if name not in _MINER_OPTIONS[miner]]
        refuse(foreign, f"it is an option of {other}, not of {miner}")
    if miner != Miner.agm:
        refuse(["levels", "rules"], f"it is an option of agm, not of {miner}")
    if flags["all_frequent"]:
        refuse(["delta"], "it has no effect with --all-frequent")
    if not flags["rules"]:
        refuse(_RULE_OPTIONS, "it needs --rules")
    else:
        refuse(["embeddings", "count_occurrences"], "it is for patterns, not for --rules")
        if flags["output_format"] != Format.jsonl:
            raise BadParameter("rules can only be written as jsonl", param_hint="--format")
