"""One request, as each server writes it."""

import json

AGENT = "Mozilla/5.0 (X11; Linux x86_64) Firefox/135.0"
WHEN = "[30/Mar/2025:02:59:30 +0200]"
ISO = "2025-03-30T00:59:30Z"
REQUEST = '"GET /docs/?x=1 HTTP/1.1"'
COMMON = f"203.0.113.7 - - {WHEN} {REQUEST} 200 512"
COMBINED = f'{COMMON} "https://example.org/from" "{AGENT}"'
_BALANCED = (
    f"{ISO} app/site/1 203.0.113.7:2817 10.0.0.1:80 0.001 0.1 0.0 200 200 22 512 "
    f'"GET https://example.org:443/docs/?x=1 HTTP/1.1" "{AGENT}" ECDHE TLSv1.2'
)
_IIS_LINE = (
    f"2025-03-30 00:59:30 10.0.0.1 GET /docs/ x=1 443 - 203.0.113.7 {AGENT.replace(' ', '+')} "
    "https://example.org/from 200 0 0 15"
)
_CADDY = {
    "ts": 1743296370.0,
    "msg": "handled request",
    "request": {
        "remote_ip": "10.0.0.2",
        "client_ip": "203.0.113.7",
        "method": "GET",
        "host": "example.org",
        "uri": "/docs/?x=1",
        "headers": {"Accept": ["*/*"], "User-Agent": [AGENT]},
    },
    "resp_headers": {"Date": ["Sat, 23 Dec 2023 23:17:54 GMT"], "Status": ["500"]},
    "status": 200,
}
_TRAEFIK = {
    "ClientAddr": "10.0.0.2:52458",
    "ClientHost": "203.0.113.7",
    "DownstreamStatus": 200,
    "OriginStatus": 504,
    "RequestHost": "example.org",
    "RequestMethod": "GET",
    "RequestPath": "/docs/?x=1",
    "ServiceURL": {"Host": "backend:80", "Path": "/other", "User": None},
    "StartUTC": ISO,
    "request_User-Agent": AGENT,
    "time": "2025-03-30T09:00:00Z",
}
_CLOUDFLARE = {
    "ClientIP": "203.0.113.7",
    "ClientRequestHost": "example.org",
    "ClientRequestMethod": "GET",
    "ClientRequestURI": "/docs/?x=1",
    "ClientRequestUserAgent": AGENT,
    "EdgeResponseStatus": 200,
    "EdgeStartTimestamp": 1743296370 * 10**9,
}
_NGINX = {
    "time_local": WHEN.strip("[]"),
    "remote_addr": "203.0.113.7",
    "request": REQUEST.strip('"'),
    "status": "200",
    "request_time": "0.002",
    "http_user_agent": AGENT,
}

# Each sample's text, the name of its format, its host, and whether it has an agent.
SAMPLES = {
    "common": (COMMON, "common", None, False),
    "common with a duration": (f"{COMMON} 1234 5678", "common", None, False),
    "combined": (COMBINED, "combined", None, True),
    "trailing fields": (f'{COMBINED} "-" rt=0.1 "a b"', "combined", None, True),
    "a duration before the referrer": (
        COMBINED.replace("512", "512 0.003"),
        "combined",
        None,
        True,
    ),
    "an unknown prefix": (f"INFO 12:00:01 web1 {COMBINED}", "combined", None, True),
    "user with spaces": (COMBINED.replace("- -", "- Ann Lee"), "combined", None, True),
    "empty user": (COMBINED.replace("- -", '- ""'), "combined", None, True),
    "vhost": (f"Example.org:443 {COMBINED}", "combined", "example.org", True),
    "lighttpd": (COMBINED.replace("- -", "example.org -"), "combined", "example.org", True),
    "IIS": (
        "#Software: IIS\r\n#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query s-port "
        "cs-username c-ip cs(User-Agent) cs(Referer) sc-status sc-substatus sc-win32-status "
        f"time-taken\r\n{_IIS_LINE}",
        "W3C",
        None,
        True,
    ),
    "IIS without its header": (_IIS_LINE, "W3C", None, True),
    "CloudFront": (
        "#Version: 1.0\n#Fields: date time x-edge-location c-ip cs-method cs(Host) cs-uri-stem "
        "sc-status cs(User-Agent) x-host-header\n2025-03-30\t00:59:30\tFRA2\t203.0.113.7\tGET\t"
        f"d1.cloudfront.net\t/%2564ocs/\t200\t{AGENT.replace(' ', '%2520')}\texample.org",
        "CloudFront",
        "example.org",
        True,
    ),
    "ALB": (f'h2 {_BALANCED} arn "Root=1"', "ALB", "example.org", True),
    "ELB": (_BALANCED, "ELB", "example.org", True),
    "S3": (
        f"79a5 example.org {WHEN} 203.0.113.7 - 3E57 WEBSITE.GET.OBJECT docs/index.html {REQUEST} "
        f'200 - 512 512 10 9 "-" "{AGENT}" - s9lz SigV4',
        "S3",
        "example.org",
        True,
    ),
    "HAProxy": (
        "Mar 30 00:59:31 lb haproxy[7]: 203.0.113.7:55008 [30/Mar/2025:00:59:30.000] web~ app/a "
        f"0/0/0/72/72 200 7456 - - ---- 5/4/0/1/0 0/0 {{example.org|x y}} {REQUEST}",
        "HAProxy",
        None,
        False,
    ),
    "Caddy": (json.dumps(_CADDY), "JSON", "example.org", True),
    "Traefik": (json.dumps(_TRAEFIK, separators=",:"), "JSON", "example.org", True),
    "Cloudflare": (json.dumps(_CLOUDFLARE), "JSON", "example.org", True),
    "nginx JSON": (json.dumps(_NGINX).replace("/", "\\/"), "JSON", None, True),
    "bare CSV": (f"ip,time,url\n203.0.113.7,{ISO},/docs/", "CSV", None, False),
    "spreadsheet": (
        'Visits in March\n\n"IP Address";"Date";"Time";"URL";"Note";"User Agent"\n;;;;;\n'
        f'203.0.113.7; 30.03.2025 ;00:59:30;example.org/docs/;"a ""b""; c";"{AGENT}"',
        "CSV",
        "example.org",
        True,
    ),
    "free column names": (
        f"\tVisitTime\tRequested URL\tUser IP (raw)\n{{7}}\t{ISO}\t/docs\t203.0.113.7",
        "TSV",
        None,
        False,
    ),
    "TSV": (
        "host\tlogname\ttime\tmethod\turl\tresponse\treferer\n"
        "203.0.113.7\t-\t1743296370\tGET\t/docs/\t200\t",
        "TSV",
        None,
        False,
    ),
}

WRAPPERS = {
    "syslog": lambda line: f"Mar  3 00:59:32 web1 nginx[12]: {line}",
    "syslog from the wire": lambda line: f"<190>Mar 30 00:59:32 web1 nginx: {line}",
    "rsyslog": lambda line: f"2025-03-30T00:59:32.123456+00:00 web1 nginx: {line}",
    "RFC 5424": lambda line: f'<190>1 {ISO} web1 nginx 12 - [meta a="b c"] {line}',
    "RFC 5424 without data": lambda line: f"<190>1 {ISO} web1 nginx - - - {line}",
    "Docker": lambda line: json.dumps({"log": f"{line}\n", "stream": "stdout", "time": ISO}),
    "docker logs -t": lambda line: f"2025-03-30T00:59:32.123456789Z {line}",
    "docker compose": lambda line: f"web-1  | {line}",
    "Kubernetes": lambda line: f"2025-03-30T00:59:32.123456789Z stdout F {line}",
    "kubectl": lambda line: f"[pod/web-1/nginx] {line}",
    "journald": lambda line: json.dumps({"_PID": "12", "MESSAGE": line}),
}
