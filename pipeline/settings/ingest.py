import codecs
import ipaddress
from dataclasses import dataclass

from pipeline.log_formats.fields import SETTING_NAMES
from pipeline.log_formats.templates import layouts_of
from pipeline.settings.fields import one_of, setting, time_zone


def _check_format(value: str) -> None:
    if value:
        layouts_of(value)


def _check_json_keys(value: dict[str, str]) -> None:
    if not set(value) <= set(SETTING_NAMES):
        raise ValueError(f"a table whose keys are among {', '.join(SETTING_NAMES)}")


def _check_networks(value: tuple[str, ...]) -> None:
    try:
        for network in value:
            ipaddress.ip_network(network, strict=False)
    except ValueError:
        raise ValueError('a list of addresses or networks, such as ["192.0.2.0/24"]') from None


def _check_encoding(value: str) -> None:
    try:
        b"\xff".decode(codecs.lookup(value).name, "replace")
    except (LookupError, ValueError):
        raise ValueError('an encoding such as "utf-8", "cp1252" or "big5"') from None


@dataclass(frozen=True, kw_only=True)
class IngestSettings:
    """Reading logs. A change applies to the lines that are read after it."""

    log_format: str = setting(
        "", "An Apache LogFormat or nginx log_format, if the format is not inferred.", _check_format
    )
    json_keys: dict[str, str] = setting(
        {},
        'The JSON keys or CSV columns that are not inferred, such as { client = "peer.ip" }.',
        _check_json_keys,
    )
    encoding: str = setting(
        "utf-8", "The encoding of logs that are neither UTF-8 nor UTF-16.", _check_encoding
    )
    log_timezone: str = setting("UTC", "The time zone of log times that state none.", time_zone)
    date_order: str = setting(
        "auto",
        'How to read 03/04/2025: "day-first" or "month-first". "auto" refuses to guess.',
        one_of("auto", "day-first", "month-first"),
    )
    trusted_proxies: tuple[str, ...] = setting(
        (),
        "Proxies whose forwarded addresses are believed, besides private ones and the big CDNs, "
        'such as ["192.0.2.0/24"].',
        _check_networks,
    )
    keep_query: tuple[str, ...] = setting(
        (),
        "Query parameters that are part of a page's name, besides those of common software, "
        'such as ["p", "id"].',
    )
