"""What the scanner can say about a line."""

from pipeline.ingest.limits import MAX_JSON_DEPTH, MAX_LINE_BYTES

VIEW = 0
ASSET = 1
OTHER_METHOD = 2
OTHER_STATUS = 3
NO_REQUEST = 4
FORGOTTEN = 5  # a view that `trodden forget` covers
PASSED_OVER = 6  # blank, a header, or already read from another file
# From here on a line is rejected. Of several layouts' reasons, the highest says the most.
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
READ = 17  # between kernels only: no fault so far

REJECTED = "rejected"
COUNTED_AS = ("view", "asset", "method", "status", "no request", "forgotten")
# Fixed words, because a quotation from the line could hold an address.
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
}
