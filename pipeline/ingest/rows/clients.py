"""Finds the address of the client behind a request, despite ports, address lists and proxies."""

import re
import socket

from pipeline.ingest.rows.networks import is_address, is_proxy, network_of, packed
from pipeline.ingest.urls import host_name
from pipeline.store import columns

_WITH_PORT = re.compile(r"\[([^\]]*)\](?::\d+)?|([^:]*):\d+|(.*[:.].*):\d{5}|((?:\w+:){7}\w+):\d+")
# A quoted string, a comma-separated list or a single word.
_WORDS = re.compile(r'"[^"]*"|(?:[^ ,]*, *)*[^ ]+')
_DOMAIN = re.compile(r"[\w.-]+\.[A-Za-z]{2,}(?::\d+)?")
_MAX_LENGTH = 2048


def client_and_host(
    who: str | None, client: str | None, forwarded: str | None, trusted: tuple[str, ...]
) -> tuple[str, str | None]:
    """Return the visitor's address, or what the log has in its place, and any host in `who`.

    The first three arguments are the fields WHO, CLIENT and FORWARDED. The forwarded addresses are
    believed only if the server's peer is a proxy, or is not logged. `trusted` is the
    `trusted_proxies` setting.
    """
    plain = who.removesuffix(" - -") if who else client
    if plain and forwarded is None and len(plain) <= 15 and not plain.strip("0123456789."):
        return plain, None
    logged, host = _split_who(who[:_MAX_LENGTH]) if who else ((client or "")[:_MAX_LENGTH], None)
    chain = [canonical_address(entry) for entry in logged.split(",") if entry.strip()] or ["-"]
    if forwarded and (chain[-1] in ("-", "unix:") or is_proxy(chain[-1], trusted)):
        chain = _forwarded_addresses(forwarded[-_MAX_LENGTH:]) + chain
    return _visitor_in(chain, trusted), host


def canonical_address(address: str) -> str:
    """The standard spelling of an address, without its port. A name is put in lower case."""
    address = address.strip(' "').lower()
    if ":" not in address:
        return address
    if not packed(address.partition("%")[0]) and (match := _WITH_PORT.fullmatch(address)):
        address = match[match.lastindex or 0]
    binary = packed(address.partition("%")[0])
    if binary is None or len(binary) == 4:
        return address
    if binary.startswith(bytes(10) + b"\xff\xff"):
        return socket.inet_ntop(socket.AF_INET, binary[12:])
    return socket.inet_ntop(socket.AF_INET6, binary)


def _split_who(who: str) -> tuple[str, str | None]:
    """Split `[host or forwarded list] client ident user` into its addresses and its host."""
    words = [word.strip('"') for word in _WORDS.findall(who)] or ["-"]
    first = words[0]
    if len(words) < 3 and not (len(words) == 2 and is_address(canonical_address(words[1]))):
        return first, None
    second = words[1]
    is_first_address = "," in first or is_address(canonical_address(first))
    if "," not in second and not is_address(canonical_address(second)):
        if len(words) == 3 or is_first_address or second == "-":
            # lighttpd writes the host where others write the ident.
            return first, host_name(second) if "." in second else None
        if len(words) == 4:
            return second, host_name(first)
        # After an unknown prefix, the client is the first address, or stands before the ident.
        client = next((word for word in words if is_address(canonical_address(word))), words[-3])
        return client, host_name(first) if _DOMAIN.fullmatch(first) else None
    # A lone address before the client's is the site's own, unless the client is a proxy.
    is_public = is_address(first) and not _is_private(first)
    if "," in first or who.startswith('"') and is_first_address:  # noqa: RUF021
        return f"{first},{second}", None
    if is_public and is_proxy(canonical_address(second)):
        return f"{first},{second}", None
    return second, host_name(first)


def _forwarded_addresses(forwarded: str) -> list[str]:
    """The addresses in an X-Forwarded-For header or its like.

    A private address with a port is left out. It is an upstream server, which many formats log in
    this place.
    """
    entries = ((entry, canonical_address(entry)) for entry in re.split(r"[,+ ]+|%20", forwarded))
    return [
        address
        for entry, address in entries
        if is_address(address) and (is_address(entry) or not _is_private(address))
    ]


def _visitor_in(chain: list[str], trusted: tuple[str, ...]) -> str:
    """Pick the visitor from a chain of addresses that ends with the server's peer.

    Each proxy appends its own peer, and a client can forge what comes before. So the visitor is the
    last address that is not a known proxy. But if none is trusted and no CDN is in the chain,
    public proxies cannot be told from visitors, and the first such address is taken.
    """
    if len(chain) == 1:
        return chain[0]
    addresses = [entry for entry in chain if is_address(entry)] or chain
    non_proxies = [address for address in addresses if not is_proxy(address, trusted)]
    knows_proxies = trusted or set(map(network_of, addresses)) - {None, columns.PRIVATE}
    return non_proxies[-1 if knows_proxies else 0] if non_proxies else addresses[0]


def _is_private(address: str) -> bool:
    return network_of(address) == columns.PRIVATE
