"""The store's text columns `kind` and `fetch` as small numbers. store/columns.py explains each."""

from pipeline.sessions.urls.roles import Role
from pipeline.store import columns

KINDS = [
    columns.VIEW,
    columns.REDIRECT,
    columns.MISSING,
    columns.POST,
    columns.ROBOTS,
    columns.ASSET,
]
VIEW, REDIRECT, MISSING, POST, ROBOTS, ASSET, FAILED_ASSET = range(len(KINDS) + 1)
# The role that each value of `fetch` gives a request. A value's code is its position here.
FETCH_ROLES: dict[str | None, Role] = {
    None: Role.PAGE,
    columns.NAVIGATION: Role.PAGE,
    columns.BY_SCRIPT: Role.PAGE,
    columns.PREFETCH: Role.PAGE,
    columns.PRERENDER: Role.PREFETCH,
    columns.FRAME: Role.FRAME,
    columns.FEED: Role.FEED,
    columns.DATA: Role.API,
    columns.SUBREQUEST: Role.SUBREQUEST,
}
UNMARKED, NAVIGATION, BY_SCRIPT, PREFETCH, PRERENDER = range(5)
