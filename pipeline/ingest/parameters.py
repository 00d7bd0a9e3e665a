"""What the query parameters of common site software mean. All other parameters are dropped."""

import re

from pipeline.store import columns

Parameters = dict[str, str]

# The values are checked, because other software gives the same names to what people type.
_NUMBER = re.compile(r"\d{1,12}")
_SLUG = re.compile(r"[\w.-]{1,100}")
_DRUPAL_PATH = re.compile(r"[\w-]+(?:/[\w.-]+)+/?|node|user|blog|forum|contact|admin|search")
_WORDPRESS = {
    **dict.fromkeys(("p", "page_id", "cat", "author", "m", "paged", "attachment_id"), _NUMBER),
    **dict.fromkeys(("tag", "post_type", "pagename", "category_name", "product"), _SLUG),
}
# For each script, the parameters that may name its page. The first one present does.
_PHPBB = {
    "viewtopic.php": ("t", "p"),
    "viewforum.php": ("f",),
    "memberlist.php": ("u", "mode"),
    "posting.php": ("mode",),
    "ucp.php": ("mode", "i"),
}
# A parameter alone, or with the value that shows that no page was asked for.
_FETCHES = {
    "_rsc": columns.BY_SCRIPT,
    **dict.fromkeys(("feed=rss", "feed=rss2", "feed=atom", "feed=comments-rss2"), columns.FEED),
    **dict.fromkeys(("format=feed", "format=rss", "format=atom"), columns.FEED),
    **dict.fromkeys(("embed=true", "tmpl=component"), columns.FRAME),
    **dict.fromkeys(
        ("rest_route", "wc-ajax", "relatedposts", "_data", "_wrapper_format"), columns.DATA
    ),
    **dict.fromkeys(("format=json", "format=raw", "action=raw", "option=com_ajax"), columns.DATA),
}
_CAMPAIGN = ("utm_source", "utm_medium", "utm_campaign")
_MAX_CAMPAIGN_PART = 100


def naming_parameters(script: str, parameters: Parameters) -> Parameters:
    """Those that choose the page. `script` is the path's last part, which is empty for a folder."""
    if script in _PHPBB:
        chosen = _slugs(parameters, *_PHPBB[script])
        return dict(list(chosen.items())[:1]) | _later_page(parameters, "start")
    if script not in ("", "index.php"):
        return {}
    if parameters.get("option", "").startswith("com_"):
        return _joomla(parameters)
    if script and parameters.get("title"):
        return _mediawiki(parameters)
    return _drupal(script, parameters) or _wordpress(parameters)


def fetch_shown_by(parameters: Parameters) -> str | None:
    """A value of the store's `fetch` column, if the query shows one."""
    for name, value in parameters.items():
        if fetch := _FETCHES.get(name) or _FETCHES.get(f"{name}={value}"):
            return fetch
    return None


def campaign_of(parameters: Parameters) -> str | None:
    parts = (f"{n}={parameters[n][:_MAX_CAMPAIGN_PART]}" for n in _CAMPAIGN if parameters.get(n))
    return "&".join(parts) or None


def _wordpress(parameters: Parameters) -> Parameters:
    named = {
        name: value
        for name, value in parameters.items()
        if name in _WORDPRESS and _WORDPRESS[name].fullmatch(value)
    }
    # Search results are not the home page, but what was sought is not kept.
    return named | {"s": ""} if parameters.get("s") else named


def _joomla(parameters: Parameters) -> Parameters:
    """`id=4:alias` is `id=4`. The menu item names the page only where no id does."""
    item = {"id": parameters.get("id", "").partition(":")[0]}
    which = _slugs(item, "id") or _slugs(parameters, "Itemid")
    kind = _slugs(parameters, "option", "view", "task")
    return kind | which | _later_page(parameters, "limitstart")


def _mediawiki(parameters: Parameters) -> Parameters:
    action = {} if parameters.get("action") == "view" else _slugs(parameters, "action")
    return {"title": parameters["title"].replace(" ", "_")} | action


def _drupal(script: str, parameters: Parameters) -> Parameters:
    """A lone word after `/?q=` is more often a search than a page."""
    path = parameters.get("q", "")
    if not (_DRUPAL_PATH.fullmatch(path) or (script and _SLUG.fullmatch(path))):
        return {}
    return {"q": "search" if path.startswith("search/") else path.rstrip("/")}


def _slugs(parameters: Parameters, *names: str) -> Parameters:
    return {name: parameters[name] for name in names if _SLUG.fullmatch(parameters.get(name, ""))}


def _later_page(parameters: Parameters, name: str) -> Parameters:
    offset = parameters.get(name, "")
    return {name: offset} if _NUMBER.fullmatch(offset) and int(offset) else {}
