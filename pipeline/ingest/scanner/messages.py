"""Tells a server's own messages, as at its start, from requests that could not be read."""

import re

# Error logs quote the request that failed, so they are known by how nginx and Apache start them.
_ERROR_LOG = re.compile(
    rb".{0,80}?(?:\[[a-z]+\] \d+#\d+: "
    rb"|\] \[\w*:[a-z]+\d?\] \[|\] \[(?:error|warn|notice)\] \[client)"
)
_REQUEST = re.compile(
    rb"\b(?:GET|POST|HEAD|PUT|DELETE|OPTIONS|PATCH)\b|HTTP/[\d.]{1,3}\W{1,3}\d{3}\b|Mozilla/"
    rb"|^(?=.*\b(?!0\.0|127\.)(?:\d{1,3}\.){3}\d)(?=.*(?:[^\w/:.]/(?![/ ]\w*:)|https?://\S*[a-z]/))"
)
_MESSAGE = re.compile(
    rb"(?i:(?<![a-z/.])(?:debug|info|notice|warn|warning|error|fatal|alert|inf|wrn|err)\b)"
    rb"|\.(?:env)?sh: |\bAH\d{5}: |^\*\*\* "
    rb"|^.{0,20}\d\d:\d\d:\d\d.*\b[A-Za-z]{2,} [a-z]{2,}"  # a time, and then prose
)
_MAX_BYTES = 4000


def is_message(line: bytes) -> bool:
    """Whether a line that no format fits has a log level or the like, and no sign of a request."""
    if _ERROR_LOG.match(line):
        return True
    return not has_request(line) and _MESSAGE.search(line, 0, _MAX_BYTES) is not None


def has_request(line: bytes) -> bool:
    """Whether a line has a method, a browser's name, or a remote address and a path."""
    return _REQUEST.search(line, 0, _MAX_BYTES) is not None
