"""Limits on what a log may hold. Past them a line is rejected, and counted."""

MAX_LINE_BYTES = 1 << 20
# What is scanned at a time. It holds any line that is allowed.
CHUNK_BYTES = 2 * MAX_LINE_BYTES
MAX_JSON_DEPTH = 32
# Every rejected line is counted, but only so many of a file are listed in one run.
MAX_LISTED_REJECTS = 10_000
