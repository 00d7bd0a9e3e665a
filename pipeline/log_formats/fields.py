"""The fields of a request, and the names that logs give them."""

from functools import cache

# The scanner keeps the text of the fields numbered below KEPT_FIELDS. It only parses the others.
WHO = 0  # all that the common format and its relatives write before the time
CLIENT = 1
FORWARDED = 2
HOST = 3
URL = 4
QUERY = 5
REFERRER = 6
AGENT = 7
DESTINATION = 8  # Sec-Fetch-Dest
PURPOSE = 9  # Sec-Purpose and its forerunners
CONTENT_TYPE = 10  # of the response
SUBREQUEST = 11  # marks a request that a Cloudflare worker made
KEPT_FIELDS = 12
REQUEST = 12  # "GET /docs HTTP/1.1"
METHOD = 13
STATUS = 14
DATE = 15
TIME = 16
WRAPPED = 17  # a whole log line inside a container's JSON, or a JSON object inside a line of text
OPERATION = 18  # what was asked of S3
IGNORED = 19
FIELD_COUNT = 20

# The keys that the `json_keys` setting takes.
SETTING_NAMES = {
    "client": CLIENT,
    "forwarded": FORWARDED,
    "host": HOST,
    "url": URL,
    "query": QUERY,
    "referrer": REFERRER,
    "agent": AGENT,
    "request": REQUEST,
    "method": METHOD,
    "status": STATUS,
    "date": DATE,
    "time": TIME,
    "destination": DESTINATION,
    "purpose": PURPOSE,
    "content_type": CONTENT_TYPE,
    "line": WRAPPED,
}


def _header_spellings(*headers: str) -> str:
    """The headers' names as nginx, Caddy, Traefik, Cloudflare and W3C spell them, and bare."""
    prefixes = ("http_", "request.headers.", "request_", "RequestHeaders.", "headers.", "cs-", "")
    return " ".join(prefix + header for header in headers for prefix in prefixes)


# JSON keys, CSV columns, W3C fields and nginx variables. Where a log has two, the earlier wins.
_NAMES = {
    CLIENT: "request.client_ip request.remote_ip request.remote_addr ClientHost client_ip "
    "remote_addr remote_ip c-ip httpRequest.remoteIp ClientAddr remote_address client_address "
    "ip_address ip_addr ip source.ip source.address src_ip remote_host remote client address addr "
    "visitor visitor_ip visitor_id user_ip",
    FORWARDED: "http_cf_connecting_ip cf-connecting-ip http_x_forwarded_for x-forwarded-for "
    "cs(X-Forwarded-For) request.headers.X-Forwarded-For request_X-Forwarded-For forwarded_for xff "
    "proxy_add_x_forwarded_for http_x_real_ip x-real-ip cs(X-Real-IP) OriginalIP "
    "http_true_client_ip http_fastly_client_ip http_x_client_ip proxy_protocol_addr",
    HOST: "x-host-header request.host ClientRequestHost cs-host http_host vhost virtual_host host "
    "url.domain server_name domain site",
    URL: "request_uri ClientRequestURI RequestPath httpRequest.requestUrl request_url url.original "
    "cs-uri-stem cs-uri uri url ClientRequestPath url.path path document_uri page_url page_path "
    "page full_url resource",
    QUERY: "cs-uri-query query_string args url.query query",
    REFERRER: "http_referer http_referrer request.headers.Referer request_Referer cs(Referer) "
    "cs(Referrer) ClientRequestReferer httpRequest.referer http.request.referrer referer referrer",
    AGENT: "http_user_agent request.headers.User-Agent request_User-Agent ClientRequestUserAgent "
    "cs(User-Agent) httpRequest.userAgent user_agent.original user_agent agent ua",
    DESTINATION: _header_spellings("Sec-Fetch-Dest"),
    PURPOSE: _header_spellings(
        "Sec-Purpose", "X-Sec-Purpose", "Purpose", "X-Purpose", "X-Moz", "Next-Router-Prefetch"
    ),
    CONTENT_TYPE: "sent_http_content_type resp_headers.Content-Type downstream_Content-Type "
    "EdgeResponseContentType sc-content-type upstream_http_content_type response_content_type "
    "http.response.mime_type content_type",
    SUBREQUEST: "WorkerSubrequest ClientRequestSource",
    REQUEST: "request request_line http_request",
    METHOD: "request_method ClientRequestMethod cs-method httpRequest.requestMethod "
    "http.request.method http_method method verb",
    STATUS: "DownstreamStatus EdgeResponseStatus sc-status httpRequest.status status status_code "
    "http.response.status_code response_status response_code http_status response code",
    DATE: "date date-local day",
    TIME: "StartUTC StartLocal EdgeStartTimestamp msec time_iso8601 time_local ts timestamp "
    "datetime start_time time time_utc timestamp_utc timestamp_ms event_time created_at epoch",
    WRAPPED: "log message textPayload",
    OPERATION: "s3_operation",
}


def normalised_name(name: str) -> str:
    """Drop case and punctuation, so that `User-Agent` and `user_agent` are the same name."""
    return "".join(char for char in name.lower() if char.isalnum() or not char.isascii())


def ranked_names(user_names: dict[str, str]) -> dict[str, tuple[int, int]]:
    """Map each known name, normalised, to its field and its rank. The lowest rank wins.

    `user_names` is the `json_keys` setting, whose names outrank all others. An empty one says that
    no name stands for its field.
    """
    own = {normalised_name(name): (SETTING_NAMES[key], 0) for key, name in user_names.items()}
    own.pop("", None)
    unread = {SETTING_NAMES[key] for key, name in user_names.items() if not name}
    return {name: found for name, found in known_names().items() if found[0] not in unread} | own


@cache
def known_names() -> dict[str, tuple[int, int]]:
    """Like `ranked_names`, without the user's."""
    return {
        normalised_name(name): (field, rank)
        for field, names in _NAMES.items()
        for rank, name in enumerate(names.split(), 1)
    }


def fields_for_names(names: list[str], user_names: dict[str, str]) -> list[int]:
    """The field that each of a log's columns or variables holds, or IGNORED.

    If several names stand for one field, only the best ranked one gets it. Where no name stands for
    the client, a forwarded address does.
    """
    ranked = ranked_names(user_names)
    found = [ranked.get(normalised_name(name), (IGNORED, 0)) for name in names]
    fields = [IGNORED] * len(names)
    for place in sorted(range(len(names)), key=found.__getitem__):
        if found[place][0] not in (*fields, WRAPPED):
            fields[place] = found[place][0]
    if CLIENT not in fields and FORWARDED in fields:
        fields[fields.index(FORWARDED)] = CLIENT
    return fields


def missing_essentials(fields: list[int]) -> list[str]:
    """Which of the client address, the time and the URL these fields do not supply."""
    essentials = {"client address": (CLIENT, WHO), "time": (TIME, DATE), "URL": (URL, REQUEST)}
    return [name for name, choices in essentials.items() if not set(choices) & set(fields)]
