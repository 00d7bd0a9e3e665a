"""The rules that recognise a crawler or other program by its user agent.

An agent is a machine's if it is on the crawler list (`crawler_list`), holds a word from
`_MACHINE_WORD`, or starts like a library's (`_PROGRAM`) and names no browser. To recognise another,
add to those two patterns, with a case in tests/pipeline/ingest/test_crawlers.py. The name is stored
at ingest, so a new rule reaches old logs only through `trodden reread`.
"""

import re

from pipeline.ingest.rows.crawler_list import crawler_names

_BROWSER = re.compile(
    r"Mozilla|Opera|Firefox|Chrome|Safari|Browser|Mosaic|MIDP|UCWEB|Lynx|Links|w3m|Dillo|NetSurf"
)
# No browser has one of these words or a contact URL in its agent. CUBOT is a make of phone.
_MACHINE_WORD = re.compile(
    r"(?<!CU)(?i:bot\b)|(?i:crawl|spider|scrap|fetch|feed|\brss|monitor|probe|health|check|scan"
    r"|preview|headless|powershell|https?:)|\(compatible(?!.*(?:MSIE|Konqueror))"
)
# Libraries and package managers write `name/version`. A few give a bare name.
_PROGRAM = re.compile(r"[\w .-]+/|(?i:node|undici|ruby|php|python|java|perl)\b")
_IN_APP = re.compile(r"; wv\)|FB_IAB|FBAN|MetaIAB|Instagram|Mobile/\w+ (?!Safari)")
_ANDROID_BUILD = re.compile(r" Build/[^;)]*")
_COMPATIBLE_WITH = re.compile(r"compatible; *([A-Za-z][A-Za-z_-]{2,39})")
# Names are stored, so they take no digits: an agent might hold a client's address.
_FIRST_WORD = re.compile(r"[A-Za-z][A-Za-z_-]{1,39}")
UNNAMED = "unnamed program"
OWN_CRAWLER = "Trodden"  # `trodden crawl` starts its agent with this name


def machine_names(agents: list[str]) -> list[str | None]:
    """For each agent, the name of the crawler or program; None for a browser or an empty one."""
    # One listed pattern is an Android build number, which ordinary phones send too.
    agents = [_ANDROID_BUILD.sub("", agent) if "Build/" in agent else agent for agent in agents]
    return list(map(_machine_name, agents, crawler_names(agents)))


def _machine_name(agent: str, listed: str | None) -> str | None:
    """Apply the rules to one agent. `listed` is its name on the crawler list, if any."""
    if agent.startswith(f"{OWN_CRAWLER}/"):
        return OWN_CRAWLER
    is_browser = _BROWSER.search(agent) is not None
    if _MACHINE_WORD.search(agent) or (not is_browser and _PROGRAM.match(agent)):
        return listed or _own_name(agent, is_browser)
    # Apps are listed for their link previews, but their built-in browsers carry the name too.
    return None if listed and is_browser and _IN_APP.search(agent) else listed


def _own_name(agent: str, is_browser: bool) -> str:
    """A name for a machine that is not on the list, taken from its agent."""
    if is_browser:
        named = _COMPATIBLE_WITH.search(agent)
        return named[1] if named and named[1] != "MSIE" else UNNAMED
    first = _FIRST_WORD.match(agent)
    return first[0] if first else UNNAMED
