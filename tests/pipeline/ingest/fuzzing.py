"""Feeds damaged lines to the parsers. Run as a program, so that bounds checks can be on."""

import json
import random
import re
import sys
from itertools import pairwise

import numpy as np

from pipeline.ingest.files.json_arrays import one_object_a_line
from pipeline.ingest.scanner.buffers import PADDING
from pipeline.ingest.scanner.lines import LINE, split_lines
from tests.pipeline.ingest.inference.shapes import SHAPES, log_of
from tests.pipeline.ingest.samples import SAMPLES, WRAPPERS
from tests.pipeline.ingest.support import parse

SPICE = [
    *(bytes([byte]) for byte in b'"\\ \t[]{}:,;/.?%-+<>|\0\xff9T'),
    *(b"\\u", b"\\ud83d", b"\\x", b"9" * 25, b'" "', b" [", b"HTTP/", b"://", b"%ff", b'{"log":"'),
    *(b"(", b")", b"'", b"=", b"$", b"\x01", b'""', b", ", b"#C3#A9", b"e+09", b"M\xc3\xa4r"),
    b"\x1b[1;",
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


def fuzz_inference(seed):
    """Damages all lines alike, so that odd formats get inferred; and then only some."""
    rng = random.Random(seed)
    for shape in rng.sample(list(SHAPES.values()), 25):
        lines = log_of(shape)[0].encode().splitlines()
        old, new = rng.choice(SPICE[:18]), rng.choice([*SPICE, b"\xc2\xa0", b"\xe2\x80\xaf"])
        parse(b"\n".join(line.replace(old, new) for line in lines), infers=True)
        lines += lines[1:] * 20 + [damaged(rng.choice(lines[1:]), rng) for _ in range(60)]
        found = parse(b"\n".join(lines), infers=True)
        assert len(found) == sum(map(is_counted, lines[shape.count("\n") :])), (seed, shape)


def fuzz_json_arrays(seed):
    """The result must not depend on where the blocks end."""
    rng = random.Random(seed)
    records = [json.loads(SAMPLES[name][0]) for name in ("Caddy", "Traefik")]
    for _ in range(200):
        text, depth = damaged(json.dumps(records, indent=1).encode(), rng), rng.randint(0, 2)
        cuts = [0, *sorted(rng.choices(range(len(text) + 1), k=5)), len(text)]
        blocks = (text[start:end] for start, end in pairwise(cuts))
        whole = b"".join(one_object_a_line(iter([text]), depth))
        assert b"".join(one_object_a_line(blocks, depth)) == whole, seed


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
        fuzz_inference(seed)
        fuzz_json_arrays(seed)
