"""Writes the visit in a random layout: field order, separators, quoting, extra fields and keys."""

import csv
import io
import json
from datetime import timedelta, timezone

from tests.pipeline.ingest.inference.visit import VISIT, values_of

TIMES = (
    "%d/%b/%Y:%H:%M:%S %z",
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%dT%H:%M:%S.%f%z",
    "%a, %d %b %Y %H:%M:%S %z",
    "%b %d, %Y %I:%M:%S %p %z",
)
UTC_TIMES = (
    *("{t:%Y-%m-%d %H:%M:%S}", "{t:%Y/%m/%d %H:%M:%S}.250", "{t:%d.%m.%Y %H:%M:%S}", "{iso}"),
    *("{t:%a %b %d %H:%M:%S %Y}", "{t:%Y%m%d%H%M%S}", "{epoch}", "{epoch}.250", "{epoch}250"),
)
# The keys that each field may have, and for the extra ones a template first.
KEYS = {
    "time": "time ts timestamp @timestamp when logged_at EventTime",
    "client": "ip client clientIp remote_addr src visitor remoteAddress",
    "proxy": "peer socket_ip conn",
    "method": "method verb httpMethod request_type",
    "request": "request req line1 request_line",
    "path": "path uri url requestUri target page",
    "url": "url full_url requestUrl location",
    "status": "status code statusCode http_status result rc",
    "host": "host vhost domain authority site serverName",
    "referrer": "referer referrer ref httpReferer came_from",
    "agent": "ua agent userAgent user_agent browser software",
}
EXTRAS = (
    "{size} bytes size length",
    "512 sent body_bytes",
    "200 header_bytes took",
    "{ms} duration ms",
    "0.0{ms} rt request_time",
    "{ms}ms elapsed service",
    "{id} id request_id trace",
    "{port} port remote_port",
    "443 server_port",
    "HTTP/1.1 proto protocol",
    "https scheme",
    "TLSv1.3 tls ssl_protocol",
    "HIT cache",
    "DE country",
    "INFO level severity",
    "- user ident",
    "ann.lee user login",
    "web-1 server node",
    "10.0.0.9:8080 upstream backend",
    "{status} upstream_status",
    "/index.php script",
    "text/html content type",
    "1{size:09} connection seq",
    "New~York city",
)
WRAPPINGS = ('"{}"', "[{}]", "({})", "'{}'")


def random_log(rng):
    """The log's text, and the names of the fields that it holds."""
    templates = {"time": "", "client": "{client}", "status": "{status}"}
    target = rng.choice([["request"], ["method", "path"], ["method", "url"]])
    optional = [name for name in ("host", "referrer", "agent") if rng.random() < 0.7]
    optional += ["proxy"] if rng.random() < 0.2 else []
    templates |= {name: f"{{{name}}}" for name in target + optional}
    keyed = {rng.choice(KEYS[name].split()): template for name, template in templates.items()}
    for extra in rng.sample(EXTRAS, rng.randint(0, 6)):
        template, *keys = extra.split()
        keyed.setdefault(rng.choice(keys), template.replace("~", " "))
    order = rng.sample(list(keyed), len(keyed))
    spell_time = _time_speller(rng)
    rows = [
        [(keyed[key] or spell_time(request)).format(**values_of(request)) for key in order]
        for request in VISIT
    ]
    names = [f"f{n}" for n in range(len(order))] if rng.random() < 0.2 else order
    write = rng.choice([_plain, _plain, _plain, _pairs, _json, _table])
    logged = {*templates, "method"} | ({"host"} if "url" in target else set())
    return "".join(f"{line}\n" for line in write(names, rows, rng)), logged


def _time_speller(rng):
    if rng.random() < 0.5:
        template = rng.choice(UTC_TIMES)
        return lambda request: template
    spelling, zone = rng.choice(TIMES), timezone(timedelta(minutes=rng.choice([0, 60, -300, 330])))
    return lambda request: request.time.astimezone(zone).strftime(spelling)


def _wrappings(rows, separator, rng):
    """For each column, how it is written. Most that hold the separator get quotes or brackets."""
    share = rng.choice([0, 0.3, 1])
    needs = [
        any(separator.strip(" ") in value if separator != " " else " " in value for value in column)
        for column in zip(*rows, strict=True)
    ]
    return [
        rng.choices(WRAPPINGS, (12, 6, 1, 1))[0]
        if rng.random() < max(share, 0.8 * needed)
        else "{}"
        for needed in needs
    ]


def _plain(names, rows, rng):
    separator = rng.choice([" ", " ", " ", "\t", "|", " | ", ",", ";", " - "])
    template = separator.join(_wrappings(rows, " " if separator == " - " else separator, rng))
    return [template.format(*row) for row in rows]


def _pairs(names, rows, rng):
    separator, sign = rng.choice([" ", " ", "\t", "|", ", "]), rng.choice(["=", "=", ":", ": "])
    wrappings = _wrappings(rows, separator, rng)
    template = separator.join(map(sign.join, zip(names, wrappings, strict=True)))
    return [template.format(*row) for row in rows]


def _json(names, rows, rng):
    parents = [rng.choice([(), (), ("data",), ("http", "info")]) for _ in names]
    separators, lines = rng.choice([(",", ":"), (", ", ": ")]), []
    for row in rows:
        record = {}
        for path, name, value in zip(parents, names, row, strict=True):
            inner = record
            for key in path:
                inner = inner.setdefault(key, {})
            inner[name] = int(value) if value.isdigit() else None if value == "-" else value
        lines.append(json.dumps(record, separators=separators))
    return lines


def _table(names, rows, rng):
    text, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting)
    writer.writerows([names, *rows] if rng.random() < 0.8 else rows)
    return text.getvalue().splitlines()
