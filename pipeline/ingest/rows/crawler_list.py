"""Looks user agents up in the list of the crawler-user-agents package.

Trying its 1,500 patterns on each agent is too slow. So each pattern is indexed by one trigram
(three consecutive bytes) that every match contains, and is tried only on the agents that have it.
Trodden's own rules are in `agents`.
"""

import json
import re
from collections import Counter
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote_plus

import numpy as np
from numpy.typing import NDArray

MAX_AGENT_LENGTH = 1024
_AGENTS_AT_ONCE = 4096
_TABLE_BITS = 20
# Trigrams from this text occur in most agents, so the index avoids them.
_COMMON_AGENT_TEXT = (
    b"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/ "
    b"Safari/ Edg/ Firefox/ (Macintosh; Intel Mac OS X (X11; Linux x86_64; rv: Android Build/ "
    b"(iPhone; CPU iPhone OS Version/ Mobile (compatible; bot Bot http://www..com"
)
_OPTIONAL_PARTS = re.compile(r"(?:\\.|\[[^\]]*\]|\([^()]*\)|[^\\])(?:[?*]|\{[\d,]*\})")
_SYNTAX = re.compile(r"\\([^A-Za-z0-9])|\\.|\[[^\]]*\]|\([^()]*\)|[.+^$]")


class _CrawlerPattern(NamedTuple):
    rank: int  # its place in the list
    literal: str  # text that every match contains
    regex: str | None  # None if the literal is the whole pattern


class _TrigramIndex(NamedTuple):
    """The patterns by the hash slot of their trigram. `unindexed` ones are tried on every agent."""

    is_used: NDArray[np.bool_]
    by_slot: dict[int, list[_CrawlerPattern]]
    unindexed: list[_CrawlerPattern]


def unescaped_agent(agent: str) -> str:
    """Truncate an agent, and restore the spaces that IIS and CloudFront escape."""
    agent = agent[:MAX_AGENT_LENGTH]
    return agent if " " in agent else unquote_plus(agent.replace("%2520", "%20"))


def crawler_names(agents: list[str]) -> list[str | None]:
    """For each agent, the name of the first listed crawler that it matches, or None."""
    starts = range(0, len(agents), _AGENTS_AT_ONCE)
    return [name for start in starts for name in _names(agents[start : start + _AGENTS_AT_ONCE])]


def _names(agents: list[str]) -> list[str | None]:
    index = _index()
    slots = _trigram_slots("".join(agents).encode("ascii", "replace"))
    places = np.flatnonzero(index.is_used[slots])
    owners = np.searchsorted(np.cumsum([len(agent) for agent in agents]), places, side="right")
    candidates = [list(index.unindexed) for _ in agents]
    for owner, slot in zip(owners.tolist(), slots[places].tolist(), strict=True):
        candidates[owner] += (
            found for found in index.by_slot[slot] if found.literal in agents[owner]
        )
    return [_first_name(agent, found) for agent, found in zip(agents, candidates, strict=True)]


def _first_name(agent: str, candidates: list[_CrawlerPattern]) -> str | None:
    for pattern in sorted(set(candidates)):
        name = pattern.literal
        if pattern.regex:
            if not (match := re.search(pattern.regex, agent)):
                continue
            # What a wildcard matches comes from the client, and might be its address.
            name = name if re.search("[*+]", pattern.regex) else match[0]
        return name.strip(" /;()-") or "crawler"
    return None


def _trigram_slots(text: bytes) -> NDArray[np.integer]:
    """The hash slot of the trigram that starts at each byte."""
    data = np.frombuffer(text + b"\0\0", np.uint8).astype(np.uint32)
    triples = data[:-2] << 16 | data[1:-1] << 8 | data[2:]
    return triples * np.uint32(0x9E3779B1) >> 32 - _TABLE_BITS


def _listed_crawlers() -> list[dict[str, Any]]:
    """Load the package's list directly, since importing it fails under an ASCII locale."""
    package = find_spec("crawleruseragents")
    assert package and package.origin
    return json.loads(Path(package.origin).with_name("crawler-user-agents.json").read_bytes())


@cache
def _index() -> _TrigramIndex:
    """Build the index. Each pattern goes under the rarest trigram of its literal."""
    patterns = [
        pattern
        for rank, crawler in enumerate(_listed_crawlers())
        for pattern in _alternatives(rank, crawler["pattern"])
    ]
    literals = "".join(pattern.literal for pattern in patterns)
    slots = _trigram_slots(literals.encode("ascii", "replace")).tolist()
    frequency = Counter(slots)
    frequency.update(dict.fromkeys(_trigram_slots(_COMMON_AGENT_TEXT).tolist(), len(slots)))
    index, start = _TrigramIndex(np.zeros(1 << _TABLE_BITS, np.bool_), {}, []), 0
    for pattern in patterns:
        if own := slots[start : start + max(0, len(pattern.literal) - 2)]:
            index.by_slot.setdefault(min(own, key=frequency.__getitem__), []).append(pattern)
        else:
            index.unindexed.append(pattern)
        start += len(pattern.literal)
    index.is_used[list(index.by_slot)] = True
    return index


def _alternatives(rank: int, regex: str) -> list[_CrawlerPattern]:
    """Split a regex at its top-level bars, and find the longest literal that each part requires."""
    text = _OPTIONAL_PARTS.sub("\0", regex) if re.search("[?*{]", regex) else regex
    text = _SYNTAX.sub(lambda match: match[1] or "\0", text)
    if "\0" not in text and "|" not in text:
        return [_CrawlerPattern(rank, text, None)]
    if re.search(r"\([^()]*\(|\\\|", regex.replace("\\(", "")):  # Nested groups or an escaped bar.
        return [_CrawlerPattern(rank, "", regex)]
    return [
        _CrawlerPattern(rank, max(choice.split("\0"), key=len), regex) for choice in text.split("|")
    ]
