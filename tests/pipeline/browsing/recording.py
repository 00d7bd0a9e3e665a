"""Serves a site with nginx, lets visitors browse it, and keeps the logs beside the truth."""

import json
import re
from datetime import datetime, timedelta
from typing import NamedTuple

from tests.command import NOON
from tests.pipeline.browsing.visitors import browse
from tests.pipeline.ingest.servers import Server

VISITS = 12
SECONDS_APART = 1200
FIELDS = [
    "time_iso8601",
    "remote_addr",
    "host",
    "request",
    "status",
    "body_bytes_sent",
    "http_referer",
    "http_user_agent",
    "http_accept",
    "http_sec_fetch_dest",
    "http_sec_fetch_mode",
    "http_sec_fetch_user",
    "http_sec_purpose",
    "http_purpose",
    "http_x_sec_purpose",
    "sent_http_content_type",
]
# Without a stated lifetime, what the browser caches would depend on the age of the files.
NGINX_EXTRAS = """
    types {{ text/html html; text/css css; text/javascript js; image/svg+xml svg; }}
    default_type application/json;
    map $uri $lifetime {{ default 10m; /cart/count epoch; }}
    expires $lifetime; etag off; if_modified_since off;
    set_real_ip_from 127.0.0.1; real_ip_header X-Forwarded-For;
    log_format headers escape=json '{fields}';
    access_log {log} headers;
"""


class Recording(NamedTuple):
    addresses: list
    truth: list
    logs: dict


def record(browser, site, folder, seed):
    headers_log = folder / "headers.jsonl"
    fields = json.dumps({field: f"${field}" for field in FIELDS})
    server = Server("nginx", folder, site, NGINX_EXTRAS.format(fields=fields, log=headers_log))
    with server.running():
        visits = browse(browser, f"http://127.0.0.1:{server.port}", seed, VISITS)
    combined = server.log.read_text().splitlines(keepends=True)
    requests = [json.loads(line) for line in headers_log.read_text().splitlines()]
    assert {request["remote_addr"] for request in requests} == set(visits)

    # Sessions are matched to visits by time, so the visits are moved apart.
    truth, logs = [], {"combined": [], "json": []}
    for number, (address, steps) in enumerate(visits.items()):
        shift = NOON + number * SECONDS_APART - int(steps[0][2])
        truth.append([(how, page, when + shift) for how, page, when in steps])
        for line, request in zip(combined, requests, strict=True):
            if request["remote_addr"] == address:
                when = datetime.fromisoformat(request["time_iso8601"]) + timedelta(seconds=shift)
                logs["combined"].append(
                    re.sub(r"\[.*?\]", f"[{when:%d/%b/%Y:%H:%M:%S %z}]", line, count=1)
                )
                logs["json"].append(json.dumps(request | {"time_iso8601": when.isoformat()}) + "\n")
    return Recording(list(visits), truth, logs)
