import ipaddress
import random
import tomllib
from pathlib import Path

import pytest

from pipeline.ingest.rows import networks
from tests.pipeline.ingest.samples import COMBINED, SAMPLES
from tests.pipeline.ingest.support import only, parse

CDN = ("198.51.100.0/24",)


def client_of(logged, forwarded="-", trusted=()):
    line = f'{COMBINED.replace("203.0.113.7", logged)} "{forwarded}"'
    return only(parse(line, trusted_proxies=trusted), "client", "host")


@pytest.mark.parametrize(
    ("logged", "client", "host"),
    [
        ("203.0.113.7:51234", "203.0.113.7", None),
        ("::ffff:203.0.113.7", "203.0.113.7", None),
        ("2001:DB8:0:0::0007", "2001:db8::7", None),
        ("2001:db8::7:51234", "2001:db8::7", None),
        ("example.org [2001:db8::7]:443", "2001:db8::7", "example.org"),
        ("fe80::1%eth0", "fe80::1", None),
        ("Dialup.Example.net", "dialup.example.net", None),
        ("example.org dialup.example.net", "dialup.example.net", "example.org"),
        ("203.0.113.7,198.51.100.1, 10.0.0.2", "203.0.113.7", None),
        ("unknown, 192.168.0.4, 203.0.113.7", "203.0.113.7", None),
        ("192.168.0.4, 10.0.0.2", "192.168.0.4", None),
        ('"203.0.113.7, 10.0.0.3" 10.0.0.2', "203.0.113.7", None),
        ("203.0.113.7 10.0.0.2", "203.0.113.7", None),
        ("- 10.0.0.2", "10.0.0.2", None),
        ("192.0.2.80 203.0.113.7", "203.0.113.7", "192.0.2.80"),
        ("example.org:80 203.0.113.7, 10.0.0.2", "203.0.113.7", "example.org"),
    ],
)
def test_spellings_of_a_client(logged, client, host):
    assert client_of(logged) == (client, host)


@pytest.mark.parametrize(
    ("peer", "forwarded", "trusted", "client"),
    [
        ("10.0.0.2", "203.0.113.7", (), "203.0.113.7"),
        ("10.0.0.2", "192.168.0.4", (), "192.168.0.4"),
        ("10.0.0.2", "10.0.0.9:8080", (), "10.0.0.2"),
        ("10.0.0.2", "text/html; q=0.9, x.y", (), "10.0.0.2"),
        ("198.51.100.1", "203.0.113.7", (), "198.51.100.1"),
        ("198.51.100.1", "203.0.113.7", CDN, "203.0.113.7"),
        ("10.0.0.2", "192.0.2.66, 203.0.113.7, 198.51.100.1", CDN, "203.0.113.7"),
        ("203.0.113.7", "192.0.2.66", CDN, "203.0.113.7"),
        ("162.158.1.9", "203.0.113.7", (), "203.0.113.7"),
        ("2606:4700::1", "192.0.2.66, 203.0.113.7", (), "203.0.113.7"),
        ("10.0.0.2", "192.0.2.66, 203.0.113.7, 151.101.2.3", (), "203.0.113.7"),
        ("130.176.4.4", "203.0.113.7", CDN, "203.0.113.7"),
    ],
)
def test_only_trusted_proxies_are_believed(peer, forwarded, trusted, client):
    assert client_of(peer, forwarded, trusted) == (client, None)


@pytest.mark.parametrize("name", ["ALB", "ELB", "HAProxy"])
@pytest.mark.parametrize("logged", ["2001:db8::7", "[2001:db8::7]"])
def test_a_load_balancers_port_is_no_part_of_an_ipv6_address(name, logged):
    line = SAMPLES[name][0].replace("203.0.113.7", logged)
    assert only(parse(line), "client") == "2001:db8::7"


def test_searching_the_cdns_ranges_equals_trying_each():
    listed = tomllib.loads(Path(networks.__file__).with_name("cdn_ranges.toml").read_text())
    ranges = {ipaddress.ip_network(text): cdn for cdn in listed for text in listed[cdn].split()}
    rng = random.Random(0)
    for network in ranges:
        inside = network[rng.randrange(network.num_addresses)]
        for address in (network[0] - 1, network[0], inside, network[-1], network[-1] + 1):
            owners = [cdn for other, cdn in ranges.items() if address in other]
            assert [networks.network_of(str(address))] == (owners or [None])
