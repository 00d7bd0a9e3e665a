"""Size limits for reading logs. A line that is too long or too deeply nested is rejected."""

MAX_LINE_BYTES = 1 << 20
CHUNK_BYTES = 2 * MAX_LINE_BYTES  # scanned at a time, and enough for any allowed line
MAX_JSON_DEPTH = 32
# Every rejected line is counted, but a run lists at most this many for each file.
MAX_LISTED_REJECTS = 10_000

# A zip or tar archive that passes one of these limits is refused.
MAX_BUNDLE_DEPTH = 3  # a zip within a zip has depth 2
MAX_BUNDLE_FILES = 100_000
MAX_BUNDLE_BYTES = 32 << 30
# Logs shrink up to about fifty times. An archive that grows far more is made to fill the disk.
MAX_BUNDLE_EXPANSION = 200
ALLOWED_BUNDLE_BYTES = 256 << 20  # whatever the expansion
