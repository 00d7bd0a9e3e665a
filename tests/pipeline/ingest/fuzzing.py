"""Feeds damaged lines to the parsers. Run as a program, so that bounds checks can be on."""

import random
import re
import sys

import numpy as np

from pipeline.ingest.scanner.buffers import PADDING
from pipeline.ingest.scanner.lines import LINE, split_lines
from tests.pipeline.ingest.samples import SAMPLES, WRAPPERS
from tests.pipeline.ingest.support import parse

SPICE = [
    *(bytes([byte]) for byte in b'"\\ \t[]{}:,;/.?%-+<>|\0\xff9T'),
    *(b"\\u", b"\\ud83d", b"\\x", b"9" * 25, b'" "', b" [", b"HTTP/", b"://", b"%ff", b'{"log":"'),
]
SETTINGS = [
    {},
    {"log_format": '[$time_local] $host$uri "$http_user_agent" $remote_addr', "keep_query": ("x",)},
    {"log_timezone": "Australia/Lord_Howe", "encoding": "big5", "trusted_proxies": ("0.0.0.0/0",)},
]


def damaged(line, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(line))
        spice, further = rng.choice(SPICE), at + rng.randint(0, 12)
        line = rng.choice([line[:at], line[at:], *[line[:at] + spice + line[further:]] * 6])
    return line


def is_counted(line):
    text = line.lstrip(b" \0")
    return not text.startswith(b"#") and not re.fullmatch(rb"[\0- ,;]*", text)


def fuzz(seed):
    rng = random.Random(seed)
    for text, *_ in SAMPLES.values():
        header, _, line = text.rpartition("\n")
        forms = [line] * 9 + [wrap(line) for wrap in WRAPPERS.values()]
        lines = [damaged(rng.choice(forms).encode(), rng) for _ in range(600)]
        found = parse(b"\n".join([header.encode(), *lines]), **rng.choice(SETTINGS))
        assert len(found) == sum(map(is_counted, lines)), (seed, text)


def bounds_are_checked():
    unpadded, header = np.ones(8, np.uint8), np.zeros(PADDING, np.uint8)
    try:
        split_lines(unpadded, 0, 8, header, np.zeros(1, LINE))
    except IndexError:
        return True
    return False


if __name__ == "__main__":
    assert bounds_are_checked()
    for seed in range(int(sys.argv[1])):
        fuzz(seed)
