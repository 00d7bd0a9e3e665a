"""Picks the column of the site's host, among the many things that have a dot in their name."""

import re

from pipeline.ingest.inference.choosing import FULLEST, MOST_VARIED, Assignment
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.names import suitability
from pipeline.ingest.inference.targets import target_of, urls_in
from pipeline.ingest.inference.values import Kind, addresses_in
from pipeline.ingest.urls import host_name, site_of
from pipeline.log_formats import fields

# File names, loggers and people's names look like hosts too, but seldom end as these do.
_PUBLIC_HOST = re.compile(
    r"^www\d?\.|^localhost$|\.(?:(?!js|py|rb|go|ts|cs|md|gz)[a-z]{2}|com|org|net|edu|gov|info|"
    r"biz|app|dev|xyz|shop|store|site|online|blog|tech|cloud|club|news|wiki|page|example|test)$"
)


def assign_host(assignment: Assignment) -> None:
    """Give out HOST, at best to a column with a host that the referrers or the URLs name too."""
    hosts = [column for column in assignment.free if _holds_hosts(column, assignment)]
    named = _named_sites(assignment)
    confirmed = [column for column in hosts if not named.isdisjoint(_sites(column))]
    candidates = confirmed or [column for column in hosts if _is_likely_host(column, assignment)]
    # Spellings of one site, as with and without the port, are no rivals.
    distinct = {frozenset(_sites(column)): column for column in reversed(candidates)}
    known = [column for column in candidates if column.known == fields.HOST]
    if assignment.choose(fields.HOST, [*known, *distinct.values()], (FULLEST, MOST_VARIED)):
        return
    for column in hosts:
        if len(_sites(column)) > 1 and not column.name and not _names_clients(column, assignment):
            assignment.doubts.append(
                f"The names in {column.title} could be those of several sites, but are not taken "
                "for hosts, because no referrer has them."
            )


def names_machines(column: Column, assignment: Assignment) -> bool:
    """Whether a key such as `host` has the servers' names, like web-1, and not the site's."""
    named = _named_sites(assignment)
    matters = len(column.filled) > 1 or any(host for host, _ in urls_in(target_of(assignment)))
    return (
        matters and column.kind == Kind.OTHER and bool(named) and named.isdisjoint(_sites(column))
    )


def _named_sites(assignment: Assignment) -> set[str]:
    sources = (assignment.chosen.get(fields.REFERRER), target_of(assignment))
    return {site_of(host) for column in sources if column for host, _ in urls_in(column) if host}


def _sites(column: Column) -> set[str]:
    hosts = (host_name(value) for value in column.filled if not addresses_in(value))
    return {site_of(host) for host in hosts if host}


def _holds_hosts(column: Column, assignment: Assignment) -> bool:
    """Whether a column has hosts' names. Scanners put the server's address in their place."""
    referrer = assignment.chosen.get(fields.REFERRER)
    if suitability(column, fields.REFERRER) > 0 or (referrer and column.fill == referrer.fill < 1):
        return False  # It is the referrer's host.
    is_filled = column.fill >= 0.7 or column.known == fields.HOST
    return (
        is_filled and column.share(Kind.HOST) >= 0.3 and column.share(Kind.HOST, Kind.ADDRESS) > 0.7
    )


def _is_likely_host(column: Column, assignment: Assignment) -> bool:
    by_name = suitability(column, fields.HOST)
    if column.known == fields.HOST or by_name:
        return column.known == fields.HOST or by_name > 0
    hosts = [
        host for value in column.filled if (host := host_name(value)) and not addresses_in(value)
    ]
    public = [host for host in hosts if _PUBLIC_HOST.search(host)]
    return 2 * len(public) > len(hosts) and not _names_clients(column, assignment)


def _names_clients(column: Column, assignment: Assignment) -> bool:
    """Whether each of several clients has a name of its own there, as a look-up gives it."""
    client = assignment.chosen.get(fields.CLIENT)
    pairs = set(zip(column.values, client.values, strict=True)) if client else set()
    has_digits = sum(any(map(str.isdigit, name)) for name in column.filled) * 2 > len(column.filled)
    return has_digits and len(column.filled) == len(pairs) > 1
