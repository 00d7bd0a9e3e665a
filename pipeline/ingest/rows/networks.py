"""Which network an address is in: a private one, a CDN's, or one that the user trusts."""

import ipaddress
import socket
import tomllib
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from pipeline.store import columns

# `ipaddress` counts the documentation ranges as private too, but examples use them as public.
_PRIVATE = """
10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16
::1/128 fc00::/7 fe80::/10
"""
_IPV6_BYTES = 16
_SUBNET_BYTES = 8


def packed(address: str) -> bytes | None:
    """An IP address as its 4 or 16 bytes, or None if the text is not one."""
    try:
        return socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)
    except (OSError, ValueError):
        return None


def is_address(text: str) -> bool:
    return packed(text) is not None


def network_of(address: str) -> str | None:
    """`columns.PRIVATE`, the name of a CDN, or None for any other address."""
    found = packed(address)
    if found is None:
        return None
    firsts, ranges = _known_ranges(len(found))
    place = bisect_right(firsts, found) - 1
    return ranges[place][2] if place >= 0 and found <= ranges[place][1] else None


def is_proxy(address: str, trusted: tuple[str, ...] = ()) -> bool:
    """Whether an address is private, a CDN's or `trusted`, so that what it forwards is believed."""
    if network_of(address):
        return True
    found = packed(address) or b""
    return any(first <= found <= last for first, last in _trusted_ranges(trusted, len(found)))


def ipv6_subnet(address: str) -> str | None:
    """The /64 of an IPv6 address, or None. One household or machine may use any address in it."""
    found = packed(address) if ":" in address else None
    return f"{found[:_SUBNET_BYTES].hex()}/64" if found and len(found) == _IPV6_BYTES else None


@cache
def _known_ranges(address_bytes: int) -> tuple[list[bytes], list[tuple[bytes, bytes, str]]]:
    """The private and CDN ranges for addresses of this length, sorted for binary search.

    Returns their first addresses, and each range as its first address, last address and name.
    """
    cdns = tomllib.loads(Path(__file__).with_name("cdn_ranges.toml").read_text(encoding="utf-8"))
    ranges = sorted(
        (first, last, name)
        for name, networks in ({columns.PRIVATE: _PRIVATE} | cdns).items()
        for first, last in _ranges(networks.split(), address_bytes)
    )
    return [first for first, _, _ in ranges], ranges


@lru_cache(maxsize=16)
def _trusted_ranges(trusted: tuple[str, ...], address_bytes: int) -> list[tuple[bytes, bytes]]:
    return _ranges(trusted, address_bytes)


def _ranges(networks: Iterable[str], address_bytes: int) -> list[tuple[bytes, bytes]]:
    parsed = (ipaddress.ip_network(text, strict=False) for text in networks)
    return [
        (network[0].packed, network[-1].packed)
        for network in parsed
        if network.max_prefixlen == 8 * address_bytes
    ]
