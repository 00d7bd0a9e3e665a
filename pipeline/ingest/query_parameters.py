"""What the query parameters of common site software mean.

A parameter may name the page, show what a request was for, or name a campaign. Any other is
dropped, unless the `keep_query` setting lists it.
"""

import re

from pipeline.store import columns

Parameters = dict[str, str]

# Values must match these, because other software uses the same names for text that people type.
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
# The `fetch` value that a parameter implies, by its name or by `name=value`.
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


def page_parameters(script: str, parameters: Parameters) -> Parameters:
    """Pick the parameters that name the page in phpBB, Joomla, MediaWiki, Drupal or WordPress.

    `script` is the last part of the path, which is empty for a folder.
    """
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


def fetch_in_query(parameters: Parameters) -> str | None:
    """The value of the store's `fetch` column that the query implies, or None."""
    for name, value in parameters.items():
        if fetch := _FETCHES.get(name) or _FETCHES.get(f"{name}={value}"):
            return fetch
    return None


def campaign_of(parameters: Parameters) -> str | None:
    """The UTM source, medium and campaign as one query string, or None if there are none."""
    parts = (f"{n}={parameters[n][:_MAX_CAMPAIGN_PART]}" for n in _CAMPAIGN if parameters.get(n))
    return "&".join(parts) or None


def _wordpress(parameters: Parameters) -> Parameters:
    named = {
        name: value
        for name, value in parameters.items()
        if name in _WORDPRESS and _WORDPRESS[name].fullmatch(value)
    }
    # Search results are not the home page, but the search terms are dropped.
    return named | {"s": ""} if parameters.get("s") else named


def _joomla(parameters: Parameters) -> Parameters:
    """Joomla's page parameters.

    `id=4:alias` becomes `id=4`. The menu item names the page only if no id does.
    """
    item = {"id": parameters.get("id", "").partition(":")[0]}
    which = _slugs(item, "id") or _slugs(parameters, "Itemid")
    kind = _slugs(parameters, "option", "view", "task")
    return kind | which | _later_page(parameters, "limitstart")


def _mediawiki(parameters: Parameters) -> Parameters:
    action = {} if parameters.get("action") == "view" else _slugs(parameters, "action")
    return {"title": parameters["title"].replace(" ", "_")} | action


def _drupal(script: str, parameters: Parameters) -> Parameters:
    """Drupal's `q`, if it looks like a path. A lone word after `/?q=` is more often a search."""
    path = parameters.get("q", "")
    if not (_DRUPAL_PATH.fullmatch(path) or (script and _SLUG.fullmatch(path))):
        return {}
    return {"q": "search" if path.startswith("search/") else path.rstrip("/")}


def _slugs(parameters: Parameters, *names: str) -> Parameters:
    """Those of the named parameters that are present, and whose values are plain slugs."""
    return {name: parameters[name] for name in names if _SLUG.fullmatch(parameters.get(name, ""))}


def _later_page(parameters: Parameters, name: str) -> Parameters:
    """The named paging offset, unless it is absent or zero, which is the first page."""
    offset = parameters.get(name, "")
    return {name: offset} if _NUMBER.fullmatch(offset) and int(offset) else {}
