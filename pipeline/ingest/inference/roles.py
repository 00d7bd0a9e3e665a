"""Gives each field of a request to a column, by the columns' values and names together."""

from pipeline.ingest.inference.choosing import FULLEST, Assignment, Test
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.hosts import assign_host, names_machines
from pipeline.ingest.inference.names import field_by_last_key, suitability
from pipeline.ingest.inference.targets import assign_referrer, assign_url
from pipeline.ingest.inference.values import Kind, kind_of
from pipeline.ingest.inference.visitors import assign_visitor
from pipeline.ingest.rows.crawler_list import crawler_names
from pipeline.log_formats import fields

_SERVED = ("200", "304")
_NUMERIC = (fields.STATUS, fields.TIME, fields.DATE)
_MONTH, _MAX_SAMPLE_MONTHS = 30 * 86_400, 36
_HEADERS = {fields.DESTINATION: Kind.DESTINATION, fields.PURPOSE: Kind.PURPOSE}


def assign_roles(columns: list[Column], trusted: tuple[str, ...]) -> Assignment:
    """Pick the columns. `trusted` is the `trusted_proxies` setting."""
    assignment = Assignment(columns)
    _assign_time(assignment)
    assignment.choose(fields.METHOD, _of_kind(assignment, Kind.METHOD, fields.METHOD), (FULLEST,))
    assign_url(assignment)
    _assign_status(assignment)
    assign_visitor(assignment, trusted)
    _assign_agent(assignment)
    assign_referrer(assignment)
    assign_host(assignment)
    _assign_headers(assignment)
    _keep_known(assignment)
    return assignment


def _keep_known(assignment: Assignment) -> None:
    """Leave the other fields where the present format has them, unless that is plainly wrong."""
    for column in assignment.free:
        is_wrong = column.known in _NUMERIC and _is_text(column)
        is_wrong |= column.known == fields.FORWARDED and bool(column.filled)
        is_wrong |= column.known == fields.HOST and names_machines(column, assignment)
        if column.known is not None and column.known != fields.WRAPPED and not is_wrong:
            assignment.chosen.setdefault(column.known, column)


def _is_text(column: Column) -> bool:
    return bool(column.filled) and not any(value[0].isdigit() for value in column.filled)


def _of_kind(assignment: Assignment, kind: Kind, field: int) -> list[Column]:
    """The free columns of a kind, but for those whose name speaks against the field."""
    return [
        column
        for column in assignment.free
        if column.kind == kind and (column.known == field or suitability(column, field) >= 0)
    ]


def _assign_time(assignment: Assignment) -> None:
    """Give out TIME, and DATE if no column has both the date and the clock."""
    times = [column for column in assignment.free if column.kind == Kind.TIME or _is_unix(column)]
    dates, clocks = ([c for c in assignment.free if c.kind == k] for k in (Kind.DATE, Kind.CLOCK))
    is_pair_known = any(column.known == fields.TIME for column in clocks)
    if dates and clocks and (is_pair_known or not times):
        assignment.choose(fields.DATE, dates, (FULLEST,), named_as=fields.TIME)
        times = clocks
    # One that never changes is that of something else, as of a route's creation.
    times = [column for column in times if len(column.filled) > 1] or times
    # Times that lie close together are those of a request's start and end. Others are ids.
    periods = {column: max(_seconds(column)) // _MONTH for column in times if _is_unix(column)}
    tests = (
        FULLEST,
        Test("is written as a date", lambda column: column not in periods),
        Test("states its zone", lambda column: _has_zone(column.values[0])),
        Test("is the later", lambda column: periods.get(column, 0), is_weak=True),
    )
    assignment.choose(fields.TIME, times, tests, is_order_enough=True)


def _is_unix(column: Column) -> bool:
    """Whether a column has times since 1970, which unlike most ids lie close together."""
    if column.kind != Kind.UNIX_TIME:
        return False
    is_close = max(_seconds(column)) - min(_seconds(column)) < _MAX_SAMPLE_MONTHS * _MONTH
    return column.known == fields.TIME or (is_close and suitability(column, fields.TIME) >= 0)


def _seconds(column: Column) -> list[int]:
    times = (value for value in column.filled if kind_of(value) == Kind.UNIX_TIME)
    return [int(value.replace(".", "").partition("e")[0].ljust(10, "0")[:10]) for value in times]


def _has_zone(time: str) -> bool:
    return any(sign in time[-6:] for sign in "+-Z") or time.endswith(("UTC", "GMT"))


def _assign_status(assignment: Assignment) -> None:
    request = assignment.chosen.get(fields.REQUEST) or assignment.chosen.get(fields.URL)

    def nearness(column: Column) -> int:
        gap = column.place - request.place if request else 0
        return -gap if gap > 0 else gap - len(assignment.columns)

    candidates = _of_kind(assignment, Kind.STATUS, fields.STATUS)
    tests = (
        Test("has 200s", lambda column: any(value[:3] in _SERVED for value in column.filled)),
        FULLEST,
        Test("is not the same on every line", lambda column: len(column.filled) > 1),
        Test("stands next to the request", nearness, is_weak=True),
    )
    # A size can look like a status by chance, but hardly without 200s or redirects among them.
    usual = [c for c in candidates if c.name or any(value[0] in "23" for value in c.filled)]
    status = assignment.choose(fields.STATUS, usual or candidates, tests)
    if not status or status.known != fields.STATUS:
        return
    for other in candidates:
        # Apache's `%s %>s` puts the status that was sent second.
        if other.follows(status) and other.values != status.values and len(other.filled) > 1:
            assignment.doubts.append(f"The status could be {other.title} and not the one before.")


def _assign_agent(assignment: Assignment) -> None:
    candidates = [c for c in _of_kind(assignment, Kind.AGENT, fields.AGENT) if _may_be_agent(c)]
    browsers = Test("has browsers", lambda c: sum(v.startswith("Mozilla/") for v in c.values))
    # Programs may call themselves anything, so the name alone counts too.
    named = [column for column in assignment.free if _plain_name(column).endswith("useragent")]
    assignment.choose(fields.AGENT, candidates or named[:1], (browsers,))


def _may_be_agent(column: Column) -> bool:
    """Whether it has more than one bare and unknown name, which might be the server's own."""
    is_named = column.known == fields.AGENT or suitability(column, fields.AGENT) > 0
    first = next(iter(column.filled))
    return is_named or len(column.filled) > 1 or " " in first or any(crawler_names([first]))


def _assign_headers(assignment: Assignment) -> None:
    known = {column.known for column in assignment.columns}
    for column in assignment.free:
        field, name = field_by_last_key(column), _plain_name(column)
        if field == fields.CONTENT_TYPE and "res" in name:  # of the response, not of the request
            assignment.chosen.setdefault(field, column)
        for header, kind in _HEADERS.items():
            is_named = field == header and "sec" in name
            is_plain = column.kind == kind and {"document", "prefetch"} & column.filled.keys()
            if header not in known and (is_named or (is_plain and not column.name)):
                assignment.chosen.setdefault(header, column)


def _plain_name(column: Column) -> str:
    return fields.normalised_name(column.name)
