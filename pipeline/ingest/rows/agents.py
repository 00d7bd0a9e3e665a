"""Which user agents declare a machine: those on the crawler list, and those of no browser."""

import re

from pipeline.ingest.rows.crawlers import crawler_names

_BROWSER = re.compile(
    r"Mozilla|Opera|Firefox|Chrome|Safari|Browser|Mosaic|MIDP|UCWEB|Lynx|Links|w3m|Dillo|NetSurf"
)
# No browser calls itself any of these, or gives an address to complain to. CUBOT makes phones.
_MACHINE_WORD = re.compile(
    r"(?<!CU)(?i:bot\b)|(?i:crawl|spider|scrap|fetch|feed|\brss|monitor|probe|health|check|scan"
    r"|preview|headless|powershell|https?:)|\(compatible(?!.*(?:MSIE|Konqueror))"
)
# Libraries and package managers write `name/version`. A few give a bare name.
_PROGRAM = re.compile(r"[\w .-]+/|(?i:node|undici|ruby|php|python|java|perl)\b")
_IN_APP = re.compile(r"; wv\)|FB_IAB|FBAN|MetaIAB|Instagram|Mobile/\w+ (?!Safari)")
_ANDROID_BUILD = re.compile(r" Build/[^;)]*")
_COMPATIBLE_WITH = re.compile(r"compatible; *([A-Za-z][A-Za-z_-]{2,39})")
# Letters alone, because the rest of an agent might hold an address.
_FIRST_WORD = re.compile(r"[A-Za-z][A-Za-z_-]{1,39}")
UNNAMED = "unnamed program"


def machine_names(agents: list[str]) -> list[str | None]:
    """For each agent, the name of the crawler or program; None for a browser or an empty one."""
    # The list has an Android version's build number in it, which every such phone sends.
    agents = [_ANDROID_BUILD.sub("", agent) if "Build/" in agent else agent for agent in agents]
    return list(map(_machine_name, agents, crawler_names(agents)))


def _machine_name(agent: str, listed: str | None) -> str | None:
    is_browser = _BROWSER.search(agent) is not None
    if _MACHINE_WORD.search(agent) or (not is_browser and _PROGRAM.match(agent)):
        return listed or _own_name(agent, is_browser)
    # Apps are listed for their link previews, but their built-in browsers carry the name too.
    return None if listed and is_browser and _IN_APP.search(agent) else listed


def _own_name(agent: str, is_browser: bool) -> str:
    if is_browser:
        named = _COMPATIBLE_WITH.search(agent)
        return named[1] if named and named[1] != "MSIE" else UNNAMED
    first = _FIRST_WORD.match(agent)
    return first[0] if first else UNNAMED
