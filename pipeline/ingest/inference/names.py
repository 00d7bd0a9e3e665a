"""Tells how well the name of a column suits a field."""

import re

from pipeline.ingest.inference.columns import Column
from pipeline.log_formats import fields

_BEHIND = "upstream backend origin target"
_SERVER_SIDE = f"{_BEHIND} server local dest destination dst edge pod node instance container sent"
# The words that speak for a field, and those that speak against it.
_WORDS = {
    fields.CLIENT: (
        "client remote visitor viewer caller source src user peer from for ip",
        f"{_SERVER_SIDE} s host",
    ),
    fields.FORWARDED: ("forwarded fwd xff real true connecting original", _SERVER_SIDE),
    fields.HOST: (
        "host vhost domain authority site",
        f"{_BEHIND} hostname name logger referer referrer user remote client machine computer "
        "agent pod node instance container file source",
    ),
    fields.URL: (
        "url uri path page request",
        f"{_BEHIND} referer referrer ref file filename script root route location redirect log",
    ),
    fields.QUERY: ("query args qs querystring", "cookie"),
    fields.REFERRER: ("referer referrer ref", f"{_BEHIND} location redirect"),
    fields.AGENT: ("agent ua useragent browser", "server"),
    fields.METHOD: ("method verb", f"{_BEHIND} control"),
    fields.STATUS: (
        "status code statuscode st",
        f"{_BEHIND} size bytes length len time duration ms took port latency elapsed sent count id",
    ),
    fields.TIME: (
        "time timestamp ts date datetime start at",
        "end expires modified since received receive ingested ingestion id",
    ),
}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def suitability(column: Column, field: int) -> int:
    """Positive if the name speaks for the field, negative if against it, and otherwise 0."""
    if field in (fields.HOST, fields.URL) and _has_word(column.name, "original"):
        return 3  # as it was before a proxy rewrote it
    if field_by_last_key(column) == field and not _has_word(column.name, _BEHIND):
        return 2
    for_it, against_it = _WORDS.get(field, ("", ""))
    return _has_word(column.name, for_it) - 2 * _has_word(column.name, against_it)


def field_by_last_key(column: Column) -> int | None:
    """The field whose known names include the last key of a column's path."""
    found = fields.known_names().get(fields.normalised_name(column.name.rpartition(".")[2]))
    return found[0] if found else None


def _has_word(name: str, words: str) -> bool:
    return not {word.lower() for word in _WORD.findall(name)}.isdisjoint(words.split())
