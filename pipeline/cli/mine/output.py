"""The output formats of `trodden mine`: JSON Lines for patterns and rules, and gSpan text."""

import json
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import pairwise
from typing import Any
from urllib.parse import quote

import numpy as np

from miners import GraphSet, MiningResult, Threads
from miners._core.arrays import select_graphs
from pipeline.cli.mine.rendering import TextBlock, TextTemplate, render

RULES_PER_BLOCK = 20_000

# Takes a pattern's index, and gives more JSON keys to write with it, such as its embeddings.
ExtraKeys = Callable[[int], dict[str, Any]]


def json_lines(
    result: MiningResult, miner: str, extras: ExtraKeys | None, threads: Threads
) -> Iterator[bytes]:
    """Return the patterns as blocks of UTF-8, with one JSON object on each line."""
    blocks = render(result._parts(), _json_template(miner), threads)
    return _with_extras(blocks, lambda text, keys: text[:-2] + b", " + keys[1:], extras)


def gspan_text(result: MiningResult, extras: ExtraKeys | None, threads: Threads) -> Iterator[bytes]:
    """Return the patterns as gSpan prints them: `t # NUMBER * SUPPORT`, and then the graph.

    Any extra keys follow the graph as JSON, in a `#` comment.
    """
    template = TextTemplate(
        is_numbered=True,
        start="t # ",
        before_support=" * ",
        before_vertices="\n",
        first_vertex="v ",
        next_vertex="v ",
        before_edges="",
        first_edge="e ",
        next_edge="e ",
        between_ends=" ",
        end="",
        vertex_label=_gspan_label,
        edge_label=_gspan_label,
    )
    blocks = render(result._parts(), template, threads)
    return _with_extras(blocks, lambda text, keys: text + b"# " + keys, extras)


def rule_lines(
    result: MiningResult, rules: Mapping[str, np.ndarray], threads: Threads
) -> Iterator[bytes]:
    """Yield association rules as blocks of UTF-8, with one JSON object on each line.

    `rules` holds the rules' columns, which refer to the patterns of `result` by index.
    """
    for first in range(0, len(rules["support"]), RULES_PER_BLOCK):
        block = {name: column[first : first + RULES_PER_BLOCK] for name, column in rules.items()}
        columns = [
            _json_graphs(select_graphs(result._table, block[f"{part}_index"]), threads)
            for part in ("body", "head", "pattern")
        ]
        columns += [block[name].tolist() for name in ("support", "confidence", "lift")]
        yield "".join(
            f'{{"body": {body}, "head": {head}, "pattern": {pattern}, "support": {support}, '
            f'"confidence": {confidence}, "lift": {lift}}}\n'
            for body, head, pattern, support, confidence, lift in zip(*columns, strict=True)
        ).encode()


def _json_graphs(table: GraphSet, threads: Threads) -> list[str]:
    """Return each pattern as a JSON object without the "miner" key, for use inside a rule."""
    blocks = render([table], _json_template("")._replace(start="{"), threads)
    return b"".join(text for text, _ in blocks).decode().splitlines()


def _json_template(miner: str) -> TextTemplate:
    return TextTemplate(
        is_numbered=False,
        start=f'{{"miner": "{miner}", ',
        before_support='"support": ',
        before_vertices=', "nodes": [',
        first_vertex="",
        next_vertex=", ",
        before_edges='], "edges": [',
        first_edge="[",
        next_edge=", [",
        between_ends=", ",
        end="]}\n",
        vertex_label=lambda name: json.dumps(str(name)),
        edge_label=lambda name: f", {json.dumps(str(name))}]",
    )


def _gspan_label(name: Hashable) -> str:
    """Format a label as the last word of a `v` or `e` line. An empty label becomes "-".

    The format has no quoting, so spaces and unprintable characters are percent-encoded.
    """
    plain = (char if char.isprintable() and char != " " else quote(char) for char in str(name))
    return f" {''.join(plain) or '-'}\n"


def _with_extras(
    blocks: Iterator[TextBlock], attach: Callable[[bytes, bytes], bytes], extras: ExtraKeys | None
) -> Iterator[bytes]:
    """Yield the blocks' text, adding each pattern's extra keys if there are any.

    `attach` joins one pattern's text to its extra keys, which it gets as a line of JSON.
    """
    if extras is None:
        yield from (text for text, _ in blocks)
        return
    texts = (text[start:end] for text, ends in blocks for start, end in pairwise(ends.tolist()))
    for index, text in enumerate(texts):
        yield attach(text, f"{json.dumps(extras(index))}\n".encode())
