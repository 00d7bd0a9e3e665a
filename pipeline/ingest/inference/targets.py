"""Picks the columns of what was asked for: the URL and its query, and the referrer."""

import re
from collections.abc import Iterator

from pipeline.ingest.inference.choosing import FULLEST, MOST_VARIED, Assignment, Test
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.names import suitability
from pipeline.ingest.inference.values import Kind
from pipeline.ingest.urls import split_url
from pipeline.log_formats import fields

_LOG_FILE = re.compile(r"^/var/log/|\.log$")  # Log shippers add the path that they read.
_FILLED = 0.9
_MIN_SCRIPT_LINES = 3


def assign_url(assignment: Assignment) -> None:
    """Give out REQUEST, or else URL and QUERY."""
    requests = [column for column in assignment.free if column.kind == Kind.REQUEST]
    if assignment.choose(fields.REQUEST, requests, (FULLEST, MOST_VARIED), named_as=fields.URL):
        return
    candidates = [column for column in assignment.free if _may_be_url(column)]
    if any(len(_paths(column)) > 1 for column in candidates):
        # What never changes is the script that answers.
        candidates = [column for column in candidates if len(_paths(column)) > 1]
    method = assignment.chosen.get(fields.METHOD)
    tests = (
        Test("is the path alone", lambda column: not _extends_another(column, candidates)),
        Test("is never missing", lambda column: column.fill > 0.98),
        Test("follows the method", lambda column: column.follows(method)),
        Test("has the queries", lambda column: _length_if_twin(column, candidates)),
        Test("is a path", lambda column: column.kind == Kind.PATH),
        MOST_VARIED,
    )
    url = assignment.choose(fields.URL, candidates, tests)
    if url and not any("?" in value for value in url.filled):
        queries = [column for column in assignment.free if _may_be_query(column, url)]
        assignment.choose(fields.QUERY, queries, (FULLEST,))


def assign_referrer(assignment: Assignment) -> None:
    candidates = [column for column in assignment.free if _may_be_referrer(column, assignment)]
    # The Origin header looks like a referrer, but never has a path.
    candidates = list(filter(_has_pages, candidates)) or candidates
    asked = _paths(target_of(assignment))
    tests = (Test("names pages that were asked for", lambda c: len(_paths(c) & asked) > 0), FULLEST)
    assignment.choose(fields.REFERRER, candidates, (*tests, MOST_VARIED))


def target_of(assignment: Assignment) -> Column:
    """The column with what was asked for, which is empty if none has been picked."""
    return (
        assignment.chosen.get(fields.REQUEST) or assignment.chosen.get(fields.URL) or Column([""])
    )


def urls_in(column: Column) -> Iterator[tuple[str | None, str]]:
    """The host and the page of each different URL or request in a column."""
    for value in column.filled:
        url = _url_in(value)
        yield split_url(url if url.startswith("/") or "://" in url else f"http://{url}")


def _url_in(value: str) -> str:
    """The URL of a request line, or else the value itself."""
    first, _, rest = value.partition(" ")
    return rest.partition(" ")[0] if first.isalpha() and rest else value


def _paths(column: Column) -> set[str]:
    return {page for _, page in urls_in(column)}


def _may_be_url(column: Column) -> bool:
    if column.share(Kind.PATH, Kind.URL) < 0.7:
        # An export may leave out the leading slash.
        return column.known == fields.URL and column.kind == Kind.OTHER and column.fill > 0
    is_named = column.known in (fields.URL, fields.REQUEST) or suitability(column, fields.URL) > 0
    is_referrer = column.known == fields.REFERRER or suitability(column, fields.REFERRER) > 0
    if all(_LOG_FILE.search(value) for value in column.filled):
        return False
    return not is_referrer and (is_named or column.fill >= _FILLED)


def _extends_another(column: Column, others: list[Column]) -> bool:
    """Whether it is another column's path after a folder, as a file's name on the server is."""
    return column.kind == Kind.PATH and any(
        all(
            own != part and own.endswith(part)
            for own, part in zip(column.values, other.values, strict=True)
        )
        for other in others
    )


def _length_if_twin(column: Column, others: list[Column]) -> int:
    """The length of a column's text if another has the same paths, and otherwise 0."""
    has_twin = any(other is not column and _paths(other) == _paths(column) for other in others)
    return sum(map(len, column.values)) if has_twin else 0


def asks_for_one_script(assignment: Assignment) -> bool:
    """Whether all requests are for one PHP script, as in the log of PHP-FPM."""
    target = target_of(assignment)
    urls = {_url_in(value) for value in target.filled}
    return target.filled.total() >= _MIN_SCRIPT_LINES and urls == {"/index.php"}


def _may_be_query(column: Column, url: Column) -> bool:
    is_named = column.known == fields.QUERY or suitability(column, fields.QUERY) > 0
    return column.kind == Kind.QUERY and (is_named or (column.follows(url) and column.fill < 1))


def _may_be_referrer(column: Column, assignment: Assignment) -> bool:
    """Whether a column has the URLs of pages, and not of the request, a server or a redirect."""
    if column.known == fields.REFERRER or suitability(column, fields.REFERRER) > 0:
        return column.kind in (Kind.URL, Kind.PATH)
    if column.kind != Kind.URL or suitability(column, fields.REFERRER) < 0:
        return False
    status = assignment.chosen.get(fields.STATUS)
    is_target = column.fill == 1 and _paths(column) == _paths(target_of(assignment))
    is_redirect = status and all(
        code.startswith("3")
        for own, code in zip(column.values, status.values, strict=True)
        if own in column.filled
    )
    return _has_pages(column) and not (is_target or is_redirect)


def _has_pages(column: Column) -> bool:
    return any(re.search(r"//[^/]*[A-Za-z]{2}(?::\d+)?/", value) for value in column.filled)
