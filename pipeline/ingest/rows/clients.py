"""Who made a request: one address, out of ports, lists and proxies."""

import re
import socket

from pipeline.ingest.rows.networks import is_address, is_proxy, network_of, packed
from pipeline.ingest.urls import host_name
from pipeline.store import columns

_WITH_PORT = re.compile(r"\[([^\]]*)\](?::\d+)?|([^:]*):\d+|(.*[:.].*):\d{5}|((?:\w+:){7}\w+):\d+")
# A list, a quoted list or a single word.
_WORDS = re.compile(r'"[^"]*"|(?:[^ ,]*, *)*[^ ]+')
_DOMAIN = re.compile(r"[\w.-]+\.[A-Za-z]{2,}(?::\d+)?")
_MAX_LENGTH = 2048


def client_and_host(
    who: str | None, client: str | None, forwarded: str | None, trusted: tuple[str, ...]
) -> tuple[str, str | None]:
    """The visitor's address or what stands in its place, and the site if `who` names one."""
    plain = who.removesuffix(" - -") if who else client
    if plain and forwarded is None and len(plain) <= 15 and not plain.strip("0123456789."):
        return plain, None
    logged, host = _split_who(who[:_MAX_LENGTH]) if who else ((client or "")[:_MAX_LENGTH], None)
    chain = [canonical(entry) for entry in logged.split(",") if entry.strip()] or ["-"]
    if forwarded and (chain[-1] in ("-", "unix:") or is_proxy(chain[-1], trusted)):
        chain = _forwarded_addresses(forwarded[-_MAX_LENGTH:]) + chain
    return _visitor_in(chain, trusted), host


def canonical(address: str) -> str:
    """One spelling for each address, without its port. A name is only put in lower case."""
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
    """The addresses and the host in `[host or forwarded list] client ident user`."""
    words = [word.strip('"') for word in _WORDS.findall(who)] or ["-"]
    first = words[0]
    if len(words) < 3 and not (len(words) == 2 and is_address(canonical(words[1]))):
        return first, None
    second = words[1]
    is_first_address = "," in first or is_address(canonical(first))
    if "," not in second and not is_address(canonical(second)):
        if len(words) == 3 or is_first_address or second == "-":
            # lighttpd writes the host where others write the ident.
            return first, host_name(second) if "." in second else None
        if len(words) == 4:
            return second, host_name(first)
        # After an unknown prefix, the client is the first address, or stands before the ident.
        client = next((word for word in words if is_address(canonical(word))), words[-3])
        return client, host_name(first) if _DOMAIN.fullmatch(first) else None
    # A lone address before the client's is the site's own, unless the client is a proxy.
    is_public = is_address(first) and not _is_private(first)
    if "," in first or who.startswith('"') and is_first_address:  # noqa: RUF021
        return f"{first},{second}", None
    if is_public and is_proxy(canonical(second)):
        return f"{first},{second}", None
    return second, host_name(first)


def _forwarded_addresses(forwarded: str) -> list[str]:
    """A private address with a port is an upstream server, logged where this header often is."""
    entries = ((entry, canonical(entry)) for entry in re.split(r"[,+ ]+|%20", forwarded))
    return [
        address
        for entry, address in entries
        if is_address(address) and (is_address(entry) or not _is_private(address))
    ]


def _visitor_in(chain: list[str], trusted: tuple[str, ...]) -> str:
    """Each proxy appends its peer, so only the entries up to the last stranger can be believed.

    With no public proxy known, those cannot be told from visitors, and the first is taken.
    """
    if len(chain) == 1:
        return chain[0]
    addresses = [entry for entry in chain if is_address(entry)] or chain
    strangers = [address for address in addresses if not is_proxy(address, trusted)]
    knows_proxies = trusted or set(map(network_of, addresses)) - {None, columns.PRIVATE}
    return strangers[-1 if knows_proxies else 0] if strangers else addresses[0]


def _is_private(address: str) -> bool:
    return network_of(address) == columns.PRIVATE
