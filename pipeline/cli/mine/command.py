"""Declares and checks the flags of `trodden mine`.

The work is done in `runner`, which is slow to import, and so is loaded only when the command runs.
"""

from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.options import switch, text, whole

_RULE_OPTIONS = ["min_confidence", "min_lift", "head", "max_new_vertices"]
_MINER_OPTIONS = {
    "agm": ["max_vertices", "connected", "count_occurrences"],
    "closed": [
        "delta",
        "all_frequent",
        "min_edges",
        "max_edges",
        "top_k",
        "drop_loops_and_parallels",
    ],
    "grew": ["max_vertices", "variant", "runs", "scheme", "seed", "along"],
}


@click.command()
@click.argument(
    "miner", metavar="MINER", type=click.Choice(list(_MINER_OPTIONS)), help="agm, closed or grew."
)
@click.argument(
    "file",
    type=options.PATH,
    help="gSpan, GraphML, GEXF, GML, JSON, CSV, SNAP, SDF, SMILES or a TUDataset folder.",
)
@text(
    "--min-support",
    "N|P%",
    "How many graphs must hold a pattern; for grew, how many disjoint embeddings.",
    required=True,
)
@click.option(
    "--directed/--undirected", default=None, help="[default: undirected, or as the file says]"
)
@text("--node-label", "NAME", "The vertex labels' attribute or column, or id.", default="label")
@text("--edge-label", "NAME", "The edge labels' attribute or column.", default="label")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["jsonl", "gspan"]),
    default="jsonl",
    help="The output format.  [default: jsonl]",
)
@switch("--embeddings", "Also write where each pattern occurs.")
@whole("--max-vertices", "agm, grew: the most vertices in a pattern.", 1)
@switch("--connected", "agm: connected patterns only.")
@switch("--count-occurrences", "agm: also count occurrences, not only the graphs.")
@switch("--levels", "agm: report candidates and patterns by size.")
@switch("--rules", "agm: write association rules instead of patterns.")
@text("--min-confidence", "C", "rules: minimum confidence.  [default: 0.5]")
@text("--min-lift", "L", "rules: minimum lift.")
@text("--head", "LABEL", "rules: a label that the head may add; repeatable.", multiple=True)
@whole("--max-new-vertices", "rules: how many vertices the head may add.  [default: 1]", 1)
@text("--delta", "D", "closed: from 0 (closed) to 1 (maximal).  [default: 0.2]")
@switch("--all-frequent", "closed: every frequent subgraph.")
@whole("--min-edges", "closed: the fewest edges in a pattern.  [default: 1]", 1)
@whole("--max-edges", "closed: the most edges in a pattern.", 1)
@whole("--top-k", "closed: only the N patterns of highest support.", 1)
@switch("--drop-loops-and-parallels", "closed: drop self-loops and parallel edges.")
@click.option(
    "--variant",
    type=click.Choice(["se", "me"]),
    help="grew: contract single or multiple edges.  [default: se]",
)
@whole("--runs", "grew: how many runs to combine.  [default: 1]", 1)
@click.option(
    "--scheme",
    type=click.Choice(["simple", "adaptive", "sequential"]),
    help="grew: how later runs differ.  [default: simple]",
)
@whole("--seed", "grew: the random seed for runs after the first.  [default: 0]", 0)
@text("--along", "LABEL", "grew: use only edges with this label; repeatable.", multiple=True)
@whole("--budget", "Raise the minimum support until there are at most N patterns.", 1)
@whole("--max-patterns", "Stop at this many patterns.", 1)
@text("--max-seconds", "S", "Stop searching after this long.", type=float)
@whole("--max-memory-mb", "Stop when the search has taken this much memory.", 1)
@options.threads
def mine(**flags: Any) -> None:
    """Mine the frequent subgraphs in a graph file."""
    _check_flags(flags["miner"], flags)
    from pipeline.cli.mine.runner import run_miner

    run_miner(flags, _given(flags, _MINER_OPTIONS[flags["miner"]]), _given(flags, _RULE_OPTIONS))


def _given(flags: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Return the values of those named flags that the user gave. A value of 0 counts as given."""
    return {
        name: flags[name]
        for name in names
        if flags[name] not in (None, ()) and flags[name] is not False
    }


def _check_flags(miner: str, flags: dict[str, Any]) -> None:
    """Refuse any flag that would have no effect with this miner, or with the other flags."""

    def refuse(names: list[str], reason: str) -> None:
        for name in _given(flags, names):
            raise click.BadParameter(reason, param_hint=f"--{name.replace('_', '-')}")

    for other, names in _MINER_OPTIONS.items():
        foreign = [name for name in names if name not in _MINER_OPTIONS[miner]]
        refuse(foreign, f"it is an option of {other}, not of {miner}")
    if miner != "agm":
        refuse(["levels", "rules"], f"it is an option of agm, not of {miner}")
    if flags["all_frequent"]:
        refuse(["delta"], "it has no effect with --all-frequent")
    if flags["top_k"]:
        refuse(["budget"], "it caps the number of patterns, as --top-k does: give only one of them")
    if flags["max_edges"] and flags["max_edges"] < (flags["min_edges"] or 1):
        refuse(["min_edges"], "it is above --max-edges, so no pattern could be written")
    if not flags["rules"]:
        refuse(_RULE_OPTIONS, "it needs --rules")
    else:
        refuse(["embeddings", "count_occurrences"], "it is for patterns, not for --rules")
        if flags["output_format"] != "jsonl":
            raise click.BadParameter("rules can only be written as jsonl", param_hint="--format")
