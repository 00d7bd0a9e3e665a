"""Does the work of `trodden mine`: reads the file, runs one miner, and writes what it found."""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import miners
from miners import GraphFileError, GraphSet
from miners._core.thresholds import disjoint_minimum, proportion, support_count
from pipeline.cli.first_run import announce_compiling
from pipeline.cli.mine.output import gspan_text, json_lines, rule_lines
from pipeline.cli.progress import progress_reporter
from pipeline.cli.terminal import complain
from pipeline.runtime.errors import TroddenError, UsageError
from pipeline.runtime.text import counted

FlagValues = Mapping[str, Any]

_FUNCTIONS = {"agm": "agm", "closed": "delta_closed", "grew": "grew"}
_LIMIT_FLAGS = {"patterns": "--max-patterns", "time": "--max-seconds", "memory": "--max-memory-mb"}


def run_miner(flags: FlagValues, options: FlagValues, rule_options: FlagValues) -> None:
    """Mine the file. Write patterns or rules to standard output, and a summary to standard error.

    `flags` holds every flag's value. `options` are passed to the miner as keyword arguments, and
    `rule_options` to `association_rules`. The thresholds and limits of the search are checked
    first, so that a mistake in them is reported before a large file is read.
    """
    with _errors_as(UsageError):
        support_count(flags["min_support"], 1)
        for name in "delta", "min_confidence":
            proportion(flags[name] or 0, f"--{name.replace('_', '-')}")
        threads = miners.Threads(flags["threads"])
        limits = miners.Limits(
            patterns=flags["max_patterns"],
            seconds=flags["max_seconds"],
            memory_mb=flags["max_memory_mb"],
        )
    with progress_reporter() as reporter, announce_compiling(complain):
        reporter.stage("Reading")
        graphs = _read(flags)
        reporter.stage("Mining")
        with _errors_as(TroddenError):
            result = getattr(miners, _FUNCTIONS[flags["miner"]])(
                graphs,
                flags["min_support"],
                budget=flags["budget"],
                limits=limits,
                progress=lambda progress: reporter.advance(progress.done, progress.total),
                workers=threads,
                **options,
            )
        summary = list(_summary_lines(flags, graphs, result))
        if flags["rules"]:
            with _errors_as(UsageError):
                rules = miners.association_rules(result, **rule_options)
            summary.insert(1, f"They give {counted(len(rules), 'rule')}.")
    if flags["rules"]:
        blocks = rule_lines(result, rules.columns(), threads)
    else:
        blocks = _pattern_text(flags, result, threads)
    sys.stdout.buffer.writelines(blocks)
    sys.stdout.buffer.flush()
    complain("\n".join(summary))


@contextmanager
def _errors_as(failure: type[TroddenError]) -> Iterator[None]:
    """Report the library's ValueError as `failure`, and a MemoryError with advice.

    The library raises ValueError for bad input, with a message that is written for users.
    """
    try:
        yield
    except ValueError as error:
        raise failure(str(error)) from error
    except MemoryError as error:
        raise TroddenError("Ran out of memory. Raise --min-support, or set --budget.") from error


def _read(flags: FlagValues) -> GraphSet:
    """Read the graph file, and check that it has every edge label that --along names."""
    options = {name: flags[name] for name in ("directed", "node_label", "edge_label", "threads")}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}.")
            graphs = miners.read_graphs(flags["file"], **options)
    except GraphFileError as error:
        raise TroddenError(str(error)) from error
    except OSError as error:
        raise TroddenError(f"Cannot read {flags['file']}: {error.strerror}.") from error
    for label in flags["along"]:
        if label not in graphs.edge_label_names:
            raise UsageError(f"--along: no edge in {flags['file']} has the label {label!r}.")
    return graphs


def _pattern_text(flags: FlagValues, result: Any, threads: miners.Threads) -> Iterator[bytes]:
    has_extras = flags["embeddings"] or flags["count_occurrences"]
    extras = partial(_extra_keys, flags, result) if has_extras else None
    if flags["output_format"] == "gspan":
        return gspan_text(result, extras, threads)
    return json_lines(result, flags["miner"], extras, threads)


def _extra_keys(flags: FlagValues, result: Any, index: int) -> dict[str, Any]:
    """Return the keys that --count-occurrences and --embeddings add to the pattern at `index`."""
    keys = {}
    if flags["count_occurrences"]:
        keys["occurrences"] = None if result.occurrences is None else result.occurrences[index]
    if flags["embeddings"]:
        found = result[index].embeddings()
        keys["embeddings"] = [embedding.vertices for embedding in found]
        keys["embedding_graphs"] = [embedding.graph for embedding in found]
    return keys


def _summary_lines(flags: FlagValues, graphs: GraphSet, result: Any) -> Iterator[str]:
    """Yield the lines for standard error: what was found, and then any hints and warnings."""
    kind = "directed graph" if graphs.directed else "undirected graph"
    yield (
        f"Found {counted(len(result), 'pattern')} in {counted(len(graphs), kind)}, "
        f"at a minimum support of {result.min_support:,}."
    )
    if flags["miner"] == "grew":
        vertices, edges = result.vertex_coverage, result.edge_coverage
        yield f"They cover {vertices:.1%} of the vertices and {edges:.1%} of the edges."
    elif len(graphs) == 1:
        yield "This miner counts the graphs that hold a pattern. For one large graph, use grew."
    if flags["levels"]:
        for size, candidates, frequent in result.levels:
            yield f"Size {size}: {frequent:,} frequent of {counted(candidates, 'candidate')}."
    if list(graphs.vertex_label_names) == [""]:
        yield "The vertices have no labels. If the file has some, name them with --node-label."
    if flags["budget"] and result.min_support > _requested_minimum(flags, graphs):
        yield f"The minimum was raised to keep within the budget of {flags['budget']:,}."
    if result.stopped_by:
        yield (
            f"Warning: the result is incomplete. The search was cut short by its limit on "
            f"{result.stopped_by}: raise {_LIMIT_FLAGS[result.stopped_by]} or --min-support."
        )


def _requested_minimum(flags: FlagValues, graphs: GraphSet) -> int:
    """Return --min-support as a count, before any budget raised it."""
    if flags["miner"] == "grew":
        return disjoint_minimum(flags["min_support"], graphs)
    return support_count(flags["min_support"], len(graphs))
