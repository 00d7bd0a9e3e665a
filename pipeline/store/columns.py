"""The columns of the store's Parquet files. docs/store.md explains each."""

import pyarrow as pa

# The `kind` of a row in a page view file. All but views are evidence about visitors and links.
VIEW = "view"  # a GET answered 200 or 304, not for an asset; crawlers are taken out at analysis
REDIRECT = "redirect"  # a GET for a page, answered 301, 302, 303, 307 or 308
MISSING = "missing"  # a GET for a page, answered 404 or 410
POST = "post"  # a POST answered below 400
ROBOTS = "robots"  # any request for /robots.txt
ERROR = "error"  # a GET for a page, answered 500 or above
# A sample of the requests for assets. One is kept for each client, referrer and second, to show
# which page was open. Of those without a referrer, one is kept for each client and day. Failed
# requests are sampled for each address.
ASSET = "asset"

# The `fetch` of a row: the purpose of the request, as its headers or its query show it.
NAVIGATION = "navigation"  # to show a page
BY_SCRIPT = "script"  # a script asked for it, and it may be a page
PREFETCH = "prefetch"
PRERENDER = "prerender"  # made by a page that is loaded ahead, and may never be shown
FRAME = "frame"
FEED = "feed"
DATA = "data"  # anything else that is not a page
SUBREQUEST = "subrequest"  # made by a CDN's worker

PRIVATE = "private"  # the `network` of a private address

VIEWS = pa.schema(
    [
        ("time", pa.timestamp("us")),
        ("kind", pa.string()),
        ("visitor", pa.uint64()),  # a keyed hash of the address
        ("agent", pa.uint64()),  # a keyed hash of the user agent; null if the log has none
        ("bot", pa.string()),  # the crawler or program that the agent names, else null
        ("host", pa.string()),  # in lower case, without the port; null if the log has none
        ("page", pa.string()),
        ("referrer_host", pa.string()),
        ("referrer", pa.string()),  # a page, like `page`; null without a referrer
        ("source_id", pa.int32()),
        ("position", pa.int64()),  # grows with the line's place in its source
        # Files of format 1 end here.
        ("status", pa.int16()),
        ("fetch", pa.string()),
        # An echo is a request for an asset in the same second as this view, with this page as its
        # referrer. It has no row of its own; this is the host in its referrer, or null without one.
        ("echo_host", pa.string()),
        ("subnet", pa.uint64()),  # a keyed hash of an IPv6 address's /64, else null
        ("network", pa.string()),  # PRIVATE or a CDN's name, if the address is in one
        ("campaign", pa.string()),  # the utm_source, utm_medium and utm_campaign parameters
        ("ending", pa.string()),  # the closing slash or index file that `page` has lost, or ""
    ]
)

SESSIONS = pa.schema(
    [
        ("session_id", pa.int64()),  # from 0, in order of start
        ("start", pa.timestamp("us")),
        ("visitor", pa.int64()),  # from 0, in order of first session
        ("page_views", pa.int32()),
        ("pages", pa.list_(pa.string())),  # the steps
        ("seconds", pa.list_(pa.int32())),  # from the start to each step
        # Files of format 1 end here.
        ("inferred", pa.list_(pa.bool_())),  # whether only later requests show each step
        ("doubt", pa.string()),  # why advice ignores this session, else null
    ]
)
