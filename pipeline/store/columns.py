"""The columns of the store's Parquet files. docs/store.md explains each."""

import pyarrow as pa

# The `kind` of a row in a page view file. All but views are evidence about visitors and links.
VIEW = "view"  # a GET answered 200 or 304, not for an asset; crawlers are taken out at analysis
REDIRECT = "redirect"  # a GET for a page, answered 301, 302, 303, 307 or 308
MISSING = "missing"  # a GET for a page, answered 404 or 410
POST = "post"  # a POST answered below 400
ROBOTS = "robots"  # any request for /robots.txt
ASSET = "asset"  # at least one row for each visitor, agent and day that asked for an asset

VIEWS = pa.schema(
    [
        ("time", pa.timestamp("us")),
        ("kind", pa.string()),
        ("visitor", pa.uint64()),  # a keyed hash of the address
        ("agent", pa.uint64()),  # a keyed hash of the user agent; null if the log has none
        ("bot", pa.string()),  # the name of a crawler that its agent declares, else null
        ("host", pa.string()),  # in lower case, without the port; null if the log has none
        ("page", pa.string()),
        ("referrer_host", pa.string()),
        ("referrer", pa.string()),  # a page, like `page`; null without a referrer
        ("source_id", pa.int32()),
        ("position", pa.int64()),  # grows with the line's place in its source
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
    ]
)
