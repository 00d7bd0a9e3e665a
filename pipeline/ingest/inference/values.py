"""Tells what kind of thing a value is: an address, a time, a status, a URL and so on.

Text is decoded as Latin-1 throughout this package, so that offsets are those of the bytes.
"""

import re
from enum import Enum, auto
from functools import cache

from pipeline.ingest.rows.clients import canonical_address
from pipeline.ingest.rows.networks import is_address


class Kind(Enum):
    """The kinds of value, in the order in which they are tried."""

    JSON = auto()
    REQUEST = auto()
    METHOD = auto()
    STATUS = auto()
    TIME = auto()
    UNIX_TIME = auto()
    DATE = auto()
    CLOCK = auto()
    ZONE = auto()
    PATH = auto()
    URL = auto()
    HOST = auto()
    LINE = auto()  # a whole log line
    AGENT = auto()
    QUERY = auto()
    DESTINATION = auto()
    PURPOSE = auto()
    ADDRESS = auto()
    OTHER = auto()


EMPTY = frozenset(("", "-", "null", "None", "none", "(null)", "nil", "N/A", "unknown", "undefined"))
STATUS = (
    "10[0-3]|20[0-8]|226|30[0-8]|4(?:0\\d|1[0-9]|2[1-689]|31|44|5[01]|6[03]|9[4-9])"
    "|5(?:0\\d|1[01]|2[0-7]|30|61)|000"
)
_METHOD = "(?:GET|POST|HEAD|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PROPFIND|PURGE|PRI)"
_ADDRESS = r"(?:(?:\d{1,3}\.){3}\d{1,3}|[\da-fA-F]{0,4}(?::[\da-fA-F]{0,4}){2,7})(?::\d+)?"
_DOMAIN = r"(?:[\w-]+\.)+(?:[A-Za-z]{2,}|xn--[\w-]+)\.?(?::\d+)?"

_MONTH = rf"(?!{_METHOD})[A-Za-z\x80-\xff]{{3,18}}\.?"
_WEEKDAY = r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
_YEAR = r"(?:19|20)\d\d"
_DATE = (
    rf"{_WEEKDAY}(?:{_YEAR}[-/.](?:\d\d?|{_MONTH})[-/.]\d\d?|\d\d?[-/.](?:\d\d?|{_MONTH})[-/.]"
    rf"(?:{_YEAR}|\d\d)|\d\d?\.? {_MONTH} {_YEAR}|{_MONTH} \d\d?,? {_YEAR}|{_YEAR}[01]\d[0-3]\d)"
)
# A comma before other digits is taken for a separator, as in CSV.
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+|,\d{3,9}(?=[ \]|\t\"Z+-]))?)?(?: ?[AaPp][Mm]\b)?"
_OFFSET = r"[+-](?:0\d|1[0-4])(?::?(?:00|30|45))?\b"
_ZONE = rf"(?:Z\b| ?(?:GMT|UTC)?{_OFFSET})?(?: (?:Z|UTC|GMT|[ECMP][SD]T|[CEW]ES?T|[BIJ]ST|MSK)\b)?"
_TIME = (
    rf"{_DATE}(?:[T_: -]|, | - | at ){_CLOCK}{_ZONE}"
    rf"|{_WEEKDAY}{_MONTH} +\d\d? {_CLOCK}{_ZONE} {_YEAR}"
    rf"|{_YEAR}[01]\d[0-3]\d[T_-]?[0-2]\d[0-5]\d[0-6]\d(?:\.\d+)?{_ZONE}"
)

_PRODUCT = r"(?!HTTP/|TLS|SSL)[A-Za-z][\w.+-]*/v?\d[\w.+-]*"
_SERVER = "(?i:http/|tls|ssl|nginx|apache/|openresty|microsoft-iis|php/)"
_COMMENT = r"\((?:[^()]|\([^()]*\))*\)"
# Brackets after an agent may hold another field. Its own last comment has words, and no time.
_OTHER_FIELD = rf"{_METHOD}|HTTP/|https?:|[^)]*\d:\d\d:\d|\w+[=:] ?\d"
_LAST_COMMENT = rf"(?=\([A-Za-z+][^)]*[ ;:])(?!\((?:{_OTHER_FIELD})){_COMMENT}"
_LONG_AGENT = (
    rf"{_PRODUCT}(?:(?: {_COMMENT})*(?: [A-Z][a-z]+)? {_PRODUCT}| {_LAST_COMMENT}| like Gecko)+"
)
# The values that hold spaces, commas or semicolons, and are still one field.
PHRASE = (
    rf"{_TIME}|{_METHOD} (?:[/*]|\w+://)\S* HTTP/[\d.]+|{_LONG_AGENT}"
    rf"|(?:{_ADDRESS}|unknown)(?:, (?:{_ADDRESS}|unknown)(?![\w.:-]))+"
)

_PATTERNS = {
    Kind.JSON: r'\{\s*".*\}',
    Kind.REQUEST: rf"{_METHOD} (?:[/*]|\w+://)\S*(?:(?: \S+)*? HTTP/[\d.]+)?",
    Kind.METHOD: rf"(?i:{_METHOD})",
    Kind.STATUS: rf"(?:{STATUS})(?:\.0| [A-Z][A-Za-z ]+)?",
    Kind.TIME: rf"(?:{_TIME})(?:,\d{{3}})?",
    Kind.UNIX_TIME: r"[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?|[12]\.\d+e\+09",
    Kind.DATE: _DATE,
    Kind.CLOCK: rf"{_CLOCK}(?:,\d{{3}})?{_ZONE}",
    Kind.ZONE: r"[+-](?:0\d|1[0-4]):?(?:00|30|45)",
    Kind.PATH: r"/\S*",
    Kind.URL: rf"[a-z][a-z+-]*://\S*|{_DOMAIN}/\S*",
    Kind.HOST: rf"{_DOMAIN}|localhost(?::\d+)?",
    Kind.LINE: rf"(?=.*\d:\d\d:\d).*\b{_METHOD}\b.*/.*",
    Kind.AGENT: r".*(?:(?:Mozilla|Opera)/\d|(?i:bot|crawler|spider)[/ ;)]).*"
    rf"|(?!{_SERVER})[A-Z]*[a-z][\w .+-]*/v?\d+\.\d.*",
    Kind.QUERY: r"\??[\w.%\[\]-]+=\S*",
    Kind.DESTINATION: "document|empty|image|script|style|font|iframe|manifest",
    Kind.PURPOSE: "prefetch(?:;.*)?",
}
_MAX_LENGTH = 2000
_LIST_SEPARATOR = re.compile(r", ?|,?%20|,\+")


def kind_of(value: str) -> Kind:
    # Only a line of JSON is known by its end.
    text = value if value.startswith("{") else value[:_MAX_LENGTH]
    if found := _any_kind().fullmatch(text):
        return Kind[str(found.lastgroup)]
    return Kind.ADDRESS if addresses_in(text) else Kind.OTHER


def addresses_in(value: str) -> list[str]:
    """The addresses in a value that is one or a list of them, and otherwise none.

    An address may have been made anonymous, as in 203.0.113.x.
    """
    entries = [entry for entry in _LIST_SEPARATOR.split(value) if entry not in EMPTY]
    addresses = [re.sub(r"\.[x*]{1,3}$", ".0", canonical_address(entry)) for entry in entries]
    return addresses if all(map(is_address, addresses)) else []


@cache
def _any_kind() -> re.Pattern[str]:
    choices = (f"(?P<{kind.name}>{pattern})" for kind, pattern in _PATTERNS.items())
    return re.compile("|".join(choices), re.ASCII | re.DOTALL)
