"""Names the crawlers that agents declare, by the list of the crawler-user-agents package.

Trying its 1,500 patterns on each agent is too slow. So each is filed under three bytes that it
cannot match without, and is tried only on the agents that hold those.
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
_BROWSERS = (
    b"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/ "
    b"Safari/ Edg/ Firefox/ (Macintosh; Intel Mac OS X (X11; Linux x86_64; rv: Android Build/ "
    b"(iPhone; CPU iPhone OS Version/ Mobile (compatible; bot Bot http://www..com"
)
_OPTIONAL_PARTS = re.compile(r"(?:\\.|\[[^\]]*\]|\([^()]*\)|[^\\])(?:[?*]|\{[\d,]*\})")
_SYNTAX = re.compile(r"\\([^A-Za-z0-9])|\\.|\[[^\]]*\]|\([^()]*\)|[.+^$]")


class _Pattern(NamedTuple):
    rank: int
    literal: str  # every match holds it
    regex: str | None  # None where the literal is all


class _Index(NamedTuple):
    is_used: NDArray[np.bool_]
    by_slot: dict[int, list[_Pattern]]
    unfiled: list[_Pattern]


def plain_agent(agent: str) -> str:
    """IIS writes a space as a plus, and CloudFront as %20 or %2520."""
    agent = agent[:MAX_AGENT_LENGTH]
    return agent if " " in agent else unquote_plus(agent.replace("%2520", "%20"))


def crawler_names(agents: list[str]) -> list[str | None]:
    starts = range(0, len(agents), _AGENTS_AT_ONCE)
    return [name for start in starts for name in _names(agents[start : start + _AGENTS_AT_ONCE])]


def _names(agents: list[str]) -> list[str | None]:
    index = _index()
    slots = _slots("".join(agents).encode("ascii", "replace"))
    places = np.flatnonzero(index.is_used[slots])
    owners = np.searchsorted(np.cumsum([len(agent) for agent in agents]), places, side="right")
    suspects = [list(index.unfiled) for _ in agents]
    for owner, slot in zip(owners.tolist(), slots[places].tolist(), strict=True):
        suspects[owner] += (
            found for found in index.by_slot[slot] if found.literal in agents[owner]
        )
    return [_first_name(agent, found) for agent, found in zip(agents, suspects, strict=True)]


def _first_name(agent: str, suspects: list[_Pattern]) -> str | None:
    for pattern in sorted(set(suspects)):
        name = pattern.literal
        if pattern.regex:
            if not (match := re.search(pattern.regex, agent)):
                continue
            # What a wildcard matches is a stranger's text, and might be an address.
            name = name if re.search("[*+]", pattern.regex) else match[0]
        return name.strip(" /;()-") or "crawler"
    return None


def _slots(text: bytes) -> NDArray[np.integer]:
    """A hash of the three bytes at each place."""
    data = np.frombuffer(text + b"\0\0", np.uint8).astype(np.uint32)
    triples = data[:-2] << 16 | data[1:-1] << 8 | data[2:]
    return triples * np.uint32(0x9E3779B1) >> 32 - _TABLE_BITS


def _listed_crawlers() -> list[dict[str, Any]]:
    """Importing the package would read its list in the locale's encoding, and fail under ASCII."""
    package = find_spec("crawleruseragents")
    assert package and package.origin
    return json.loads(Path(package.origin).with_name("crawler-user-agents.json").read_bytes())


@cache
def _index() -> _Index:
    patterns = [
        pattern
        for rank, crawler in enumerate(_listed_crawlers())
        for pattern in _alternatives(rank, crawler["pattern"])
    ]
    slots = _slots(
        "".join(pattern.literal for pattern in patterns).encode("ascii", "replace")
    ).tolist()
    crowding = Counter(slots)
    crowding.update(dict.fromkeys(_slots(_BROWSERS).tolist(), len(slots)))
    index, start = _Index(np.zeros(1 << _TABLE_BITS, np.bool_), {}, []), 0
    for pattern in patterns:
        if own := slots[start : start + max(0, len(pattern.literal) - 2)]:
            index.by_slot.setdefault(min(own, key=crowding.__getitem__), []).append(pattern)
        else:
            index.unfiled.append(pattern)
        start += len(pattern.literal)
    index.is_used[list(index.by_slot)] = True
    return index


def _alternatives(rank: int, regex: str) -> list[_Pattern]:
    text = _OPTIONAL_PARTS.sub("\0", regex) if re.search("[?*{]", regex) else regex
    text = _SYNTAX.sub(lambda match: match[1] or "\0", text)
    if "\0" not in text and "|" not in text:
        return [_Pattern(rank, text, None)]
    if re.search(r"\([^()]*\(|\\\|", regex.replace("\\(", "")):  # Too involved to take apart.
        return [_Pattern(rank, "", regex)]
    return [_Pattern(rank, max(choice.split("\0"), key=len), regex) for choice in text.split("|")]
