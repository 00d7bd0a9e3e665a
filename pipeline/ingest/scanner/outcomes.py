"""The outcomes of a line: counted as a request (below SKIPPED), skipped, or rejected (above)."""

from pipeline.ingest.limits import MAX_JSON_DEPTH, MAX_LINE_BYTES

VIEW = 0
ASSET = 1
OTHER_METHOD = 2
OTHER_STATUS = 3
NO_REQUEST = 4
FORGOTTEN = 5  # a view that `trodden forget` covers
SKIPPED = 6  # blank, a header, or already read from another file
# The reasons to reject a line. If formats fail for different reasons, the highest is reported.
UNKNOWN_FORMAT = 7
CUT_SHORT = 8
BAD_JSON = 9
TOO_DEEP = 10
NO_URL = 11
NO_CLIENT = 12
BAD_STATUS = 13
BAD_TIME = 14
AMBIGUOUS_DATE = 15
TOO_LONG = 16
MESSAGE = 17
PARSED = 18  # between kernels only: no fault found so far

REJECTED = "rejected"
OUTCOME_NAMES = ("view", "asset", "method", "status", "no request", "forgotten")
# These never quote the line, which could put a client's address in the store.
REASONS = {
    UNKNOWN_FORMAT: "not in a known log format",
    CUT_SHORT: "cut short inside a quoted field",
    BAD_JSON: "broken JSON",
    TOO_DEEP: f"JSON nested more than {MAX_JSON_DEPTH} deep",
    NO_URL: "no URL",
    NO_CLIENT: "no client address",
    BAD_STATUS: "unreadable status",
    BAD_TIME: "unreadable time",
    AMBIGUOUS_DATE: "day and month could be either way round",
    TOO_LONG: f"longer than {MAX_LINE_BYTES:,} bytes",
    MESSAGE: "a message of the server's, not a request",
}
