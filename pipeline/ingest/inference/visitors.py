"""Picks the columns of the client's address and of the address that a proxy forwarded."""

from pipeline.ingest.inference.choosing import FULLEST, MOST_VARIED, Assignment, Test
from pipeline.ingest.inference.columns import Column
from pipeline.ingest.inference.names import suitability
from pipeline.ingest.inference.values import EMPTY, Kind, addresses_in
from pipeline.ingest.rows.networks import is_proxy, network_of
from pipeline.log_formats.fields import CLIENT, FORWARDED
from pipeline.store.columns import PRIVATE

_MAX_OWN_PROXIES = 3
_FILLED = 0.9
_VARIES = Test("is not the same on every line", lambda column: len(column.filled) > 1)


def assign_visitor(assignment: Assignment, trusted: tuple[str, ...]) -> None:
    """Give CLIENT to the server's peer, and FORWARDED to the public addresses beside it.

    The scanner believes the latter only on the lines whose peer is a proxy.
    """
    candidates = [column for column in assignment.free if _may_be_client(column)]
    public = [column for column in candidates if _public_addresses(column, trusted)]
    client = assignment.known(CLIENT)
    if client and not client.is_guessed and (client in candidates or _stands_in(client, public)):
        assignment.chosen[CLIENT] = client
    else:
        client = _choose_client(assignment, candidates, public)
    if not client:
        return
    beside = [
        column
        for column in candidates
        if column is not client and _may_be_forwarded(column, client, trusted)
    ]
    assignment.choose(FORWARDED, beside, (_VARIES, FULLEST, MOST_VARIED))
    if client.known == CLIENT and client in public:
        assignment.doubts += [
            f"The client may be a proxy, since {column.title} has other addresses, and more. "
            "If so, add it to trusted_proxies."
            for column in public
            if (column in beside or not column.name) and _outnumbers(column, client)
        ]


def _outnumbers(column: Column, client: Column) -> bool:
    """Whether nearly every line has another address there than its client's, and they vary more."""
    pairs = zip(client.values, column.values, strict=True)
    others = sum(bool(addresses_in(other)) and own not in other for own, other in pairs)
    return others > _FILLED * len(client.values) and len(column.filled) > len(client.filled)


def _stands_in(client: Column, public: list[Column]) -> bool:
    """Whether a column has visitors' names or hashes in the place of their addresses.

    In a line of text, whatever comes before the time may have been taken for the client.
    """
    is_unsure = client.place > 0 or client.kind == Kind.HOST
    has_rival = any(column.fill > _FILLED for column in public)
    return len(client.filled) > 1 and not (is_unsure and has_rival)


def _choose_client(
    assignment: Assignment, candidates: list[Column], public: list[Column]
) -> Column | None:
    # A forwarded header may be missing, so the peer is the better client where it is logged.
    peers = [c for c in candidates if c not in public and _may_be_peer(c, public)]
    if peers and public:
        return assignment.choose(CLIENT, peers, is_order_enough=True)
    tests = (
        Test("holds no lists", lambda column: column.fill == 1 and not _has_lists(column)),
        Test("is no server's address", lambda column: not _is_server(column)),
        _VARIES,
        FULLEST,
        MOST_VARIED,
    )
    # One public address on every line is the server's own, or its load balancer's.
    varied = [column for column in public if len(column.filled) > 1 and column.fill > _FILLED]
    return assignment.choose(CLIENT, varied or public or candidates or _resolved(assignment), tests)


def _may_be_peer(column: Column, public: list[Column]) -> bool:
    """Whether a column of proxies' addresses is of those before the server, not those behind it."""
    is_needed = all(other.fill < 1 or suitability(other, FORWARDED) > 0 for other in public)
    comes_first = bool(column.place) and all(column.place < other.place for other in public)
    is_likely = is_needed or comes_first or suitability(column, CLIENT) > 0
    return is_likely and column.fill == 1 and not _is_server(column)


def _may_be_client(column: Column) -> bool:
    is_known = column.known in (CLIENT, FORWARDED)
    is_server = suitability(column, FORWARDED) < 0 and suitability(column, CLIENT) < 0
    return column.kind == Kind.ADDRESS and (is_known or not is_server)


def _may_be_forwarded(column: Column, client: Column, trusted: tuple[str, ...]) -> bool:
    """Whether a column may hold the visitors, on the lines whose client is a proxy."""
    if column.known == FORWARDED or suitability(column, FORWARDED) > 0:
        return True
    visitors, peers = _public_addresses(column, trusted), set(_addresses(client))
    # One address beside many private ones is that of the server, on an intranet.
    is_intranet = sum(network_of(peer) == PRIVATE for peer in peers) > _MAX_OWN_PROXIES
    has_proxies = not peers or any(is_proxy(peer, trusted) for peer in peers)
    is_header = has_proxies or column.fill < 1 or _has_lists(column)
    if visitors:
        return is_header and len(visitors) > (1 if is_intranet else 0)
    # Visitors with private addresses outnumber their proxies, and upstream servers have ports.
    has_ports = any(value.count(":") == 1 for value in column.filled)
    own_proxies = sum(network_of(peer) == PRIVATE for peer in peers)
    return has_proxies and not has_ports and len(set(_addresses(column))) > max(1, own_proxies)


def _resolved(assignment: Assignment) -> list[Column]:
    """The columns of addresses that the server has looked up, and replaced by names if it could."""
    return [
        column
        for column in assignment.free
        if column.share(Kind.ADDRESS, Kind.HOST) > 0.9 and column.kinds[Kind.ADDRESS]
    ]


def _addresses(column: Column) -> list[str]:
    return [address for value in column.filled for address in addresses_in(value)]


def _public_addresses(column: Column, trusted: tuple[str, ...]) -> set[str]:
    return {address for address in _addresses(column) if not is_proxy(address, trusted)}


def _has_lists(column: Column) -> bool:
    return any("," in value for value in column.filled)


def _is_server(column: Column) -> bool:
    """Whether its addresses have one and the same port, as those of upstream servers do."""
    ports = {value.rpartition(":")[2] for value in column.values if value not in EMPTY}
    return len(ports) == 1 and column.filled.total() > 1 and ports.pop().isdigit()
