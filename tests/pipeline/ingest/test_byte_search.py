"""The scanner's comparing and hashing of many bytes at a time."""

import random

import numpy as np

from miners._core.kernels import kernel
from pipeline.ingest.scanner.buffers import PADDING
from pipeline.ingest.scanner.search import hash_bytes, same_bytes


@kernel
def are_same(data, start, length, other, other_start):
    return same_bytes(data, start, start + length, other, other_start)


@kernel
def hash_of(data, start, length, seed):
    return hash_bytes(data, start, start + length, seed)


def among_noise(text, start, draw):
    return np.frombuffer(
        bytearray(draw.randbytes(start) + text + draw.randbytes(PADDING)), np.uint8
    )


def test_every_byte_of_a_text_counts_and_none_around_it():
    draw = random.Random(0)
    for length in range(100):
        text = draw.randbytes(length)
        data, copy = among_noise(text, 3, draw), among_noise(text, 10, draw)
        assert are_same(data, 3, length, copy, 10)
        assert hash_of(data, 3, length, 7) == hash_of(copy, 10, length, 7)
        assert hash_of(data, 3, length, 7) != hash_of(data, 3, length, 8)
        for place in range(length):
            changed = copy.copy()
            changed[10 + place] ^= 1 << draw.randrange(8)
            assert not are_same(data, 3, length, changed, 10)
            assert hash_of(data, 3, length, 7) != hash_of(changed, 10, length, 7)


def test_similar_texts_spread_over_a_hash_tables_slots():
    draw, slots = random.Random(0), 1 << 12
    for pattern in ("10.0.{}.1", "/articles/{}", "https://www.example.org/a/long/path/{}/print"):
        texts = [pattern.format(number).encode() for number in range(slots)]
        used = {hash_of(among_noise(text, 0, draw), 0, len(text), 1) % slots for text in texts}
        assert len(used) > 0.6 * slots  # Random numbers would take 63%.
