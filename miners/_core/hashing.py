"""The constants of the kernels' hash functions."""

# Odd, with well-spread bits, so that the high bits of a product depend on all bits of the key.
HASH_MULTIPLIER = 0x2545F4914F6CDD1D
# For a hash that mixes twice, or that must not agree with one made with the first.
SECOND_HASH_MULTIPLIER = 0x5851F42D4C957F2D
