"""Size limits for reading logs. A line that is too long or too deeply nested is rejected."""

MAX_LINE_BYTES = 1 << 20
CHUNK_BYTES = 2 * MAX_LINE_BYTES  # scanned at a time, and enough for any allowed line
MAX_JSON_DEPTH = 32
# Every rejected line is counted, but a run lists at most this many for each file.
MAX_LISTED_REJECTS = 10_000
