"""Made-up lines in the manner of many servers and hosts, as templates over `visit.values_of`.

In JSON, < and > stand for braces. Text before a line break is written once, as a header.
"""

import re

from tests.pipeline.ingest.inference.visit import VISIT, values_of

_COMMON = '- - [{clf}] "{request}" {status} {size}'
_COMBINED = _COMMON + ' "{referrer}" "{agent}"'

UNKNOWN = {
    "Nginx Proxy Manager": '[{clf}] - {status} {status} - {method} https {host} "{path}" '
    '[Client {client}] [Length {size}] [Gzip -] [Sent-to 10.0.0.9] "{agent}" "{referrer}"',
    "Envoy": '[{iso}] "{request}" {status} - 0 {size} {ms} 3 "{client}" "{agent}" "{id}" "{host}" '
    '"10.0.0.9:8080"',
    "Istio": '[{iso}] "{request}" {status} - via_upstream - "-" 0 {size} {ms} 3 "{client},{proxy}" '
    '"{agent}" "{id}" "{host}" "10.4.0.9:8080" outbound|80||web.default.svc.cluster.local '
    "10.4.0.5:{port} 10.4.0.5:8443 {proxy}:{port} {host} -",
    "Heroku": '{iso} heroku[router]: at=info method={method} path="{path}" host={host} '
    'request_id={id} fwd="{client}" dyno=web.1 connect=0ms service={ms}ms status={status}',
    "Kinsta": '{host} {client} [{clf}] {method} "{path}" HTTP/2.0 {status} "{referrer}" "{agent}" '
    '{client} "/index.php" - - {size} 0.120 0.119',
    "WP Engine": "{clf}|v1|{client}|{host}|{status}|{size}|127.0.0.1:80|0.119|0.120|{request}",
    "uWSGI": "[pid: 7|app: 0|req: {ms}/{size}] {client} () {{40 vars in 700 bytes}} "
    "[{t:%a %b %d %H:%M:%S %Y}] {method} {path} => generated {size} bytes in {ms} msecs "
    "(HTTP/1.1 {status}) 2 headers in 80 bytes (1 switches on core 0)",
    "Gin": "[GIN] {t:%Y/%m/%d - %H:%M:%S} | {status} | {size:>10}µs | {client:>15} | {method:<8} "
    '"{path}"',
    "Gin in colour": "[GIN] {t:%Y/%m/%d - %H:%M:%S} |\x1b[97;42m {status} \x1b[0m| {client:>15} |"
    '\x1b[97;44m {method:<7} \x1b[0m "{path}"',
    "Fiber": "{t:%Y-%m-%d %H:%M:%S} | {status} | {ms:>5}ms | {client} | {method} | {path} | -",
    "Squid": "{epoch}.250 {ms:>6} {client} TCP_MISS/{status} {size} {method} {url} - "
    "FIRSTUP_PARENT/10.0.0.9 text/html",
    "LTSV": "time:[{clf}]\thost:{client}\treq:{request}\tstatus:{status}\tsize:{size}\t"
    "referer:{referrer}\tua:{agent}\tvhost:{host}",
    "logfmt": 'time={iso} level=INFO msg="request done" method={method} uri={path} '
    'upstream_status=502 status={status} remote={client} ua="{agent}"',
    "Splunk's pairs": 'site="{host}" server="web1" dest_ip="10.0.0.9" src="{proxy}" '
    'time_local="{clf}" status="{status}" http_referer="{referrer}" http_user_agent="{agent}" '
    'http_x_forwarded_for="{client}" uri_path="{path}" http_method="{method}"',
    "Python's logging": "{t:%Y-%m-%d %H:%M:%S},250 - uvicorn.access - INFO - {client} - "
    '"{request}" {status}',
    "Tornado": "{t:%Y-%m-%d %H:%M:%S},250 INFO {status} {method} {path} ({client}) {ms}.25ms",
    "Werkzeug": '{client} - - [{t:%d/%b/%Y %H:%M:%S}] "{request}" {status} -',
    "Morgan": '{client} - - [{t:%a, %d %b %Y %H:%M:%S} GMT] "{request}" {status} - "{referrer}" '
    '"{agent}"',
    "Symfony": "[{t:%a %b %d %H:%M:%S %Y}] {client} [{status}]: {method} {path}",
    "Bunny": "HIT|{status}|{epoch}250|{size}|40617|{client}|{referrer}|{url}|DE|{agent}|{id}|DE",
    "KeyCDN": "{epoch}.250|defr|{client}|{status}|{size}|1|7|{host}|"
    "HIT|{request}|{referrer}|{agent}|https",
    "Alibaba CDN": '[{clf}] {client} - {ms} "{referrer}" "{method} {url}" {status} 129 {size} HIT '
    '"{agent}" "text/html"',
    "Cloud Foundry": '{host} - [{iso}] "{request}" {status} 0 {size} "{referrer}" "{agent}" '
    '"{proxy}:{port}" "10.0.9.9:61001" x_forwarded_for:"{client}, {proxy}" '
    'x_forwarded_proto:"https" vcap_request_id:"{id}" response_time:0.0{ms}',
    "IIS's own": "{client}, -, {t:%m/%d/%y}, {t:%H:%M:%S}, W3SVC2, WEB1, 10.0.0.9, {ms}, 163, "
    "{size}, {status}, 0, {method}, {path}, -,",
    "CloudFront without a header": "{t:%Y-%m-%d\t%H:%M:%S}\tFRA2\t{size}\t{client}\t{method}\t"
    "d1.cloudfront.net\t{path}\t{status}\t{referrer}\t"
    "{escaped_agent}\t-\t-\tHit\t{id}\t{host}\thttps",
    "Tomcat's extended log": "{t:%Y-%m-%d %H:%M:%S} {client} {method} {path} {status} '{agent}'",
    "CSV without a header": '{iso},{client},{method},{path},{status},{size},"{agent}",{referrer}',
    "bare agent among bare words": "{iso} {agent} {client} {method} {path} {status} {ms}",
    "bare agent among semicolons": "{client};{agent};"
    "{t:%d.%m.%Y;%H:%M:%S};+0000;{request};{status}",
    "brackets alone": "[{iso}][{client}][{method}][{path}][{status}][{agent}]",
    "time, address and path": "{epoch} {client} {path}",
    "Caddy's console": "{t:%Y/%m/%d %H:%M:%S}.250\t\x1b[34mINFO\x1b[0m\thttp.log.access.log0\t"
    'handled request\t<"request": <"remote_ip": "{client}", "method": "{method}", "host": '
    '"{host}", '
    '"uri": "{path}", "headers": <"User-Agent": ["{agent}"]>>, "size": {size}, "status": {status}>',
    "Caddy's older console": "{epoch:.16e}\tinfo\thttp.log.access\thandled request\t"
    '<"request": <"remote_addr": "{client}", "method": "{method}", "uri": "{path}">, "status": '
    "{status}>",
    "JSON after Fluentd's tag": '{iso}\tweb.access\t<"remote":"{client}","verb":"{method}",'
    '"path":"{path}","code":"{status}">',
    "JSON with its time in syslog": '{iso} web1 app[7]: <"ip":"{client}","url":"{path}",'
    '"status":{status}>',
    "Azure Front Door": '<"time":"{iso}","resourceId":"/SUBSCRIPTIONS/1/FRONTDOORS/A","properties":'
    '<"httpMethod":"{method}","requestUri":"https://{host}:443{path}","userAgent":"{agent}",'
    '"clientIp":"{client}","socketIp":"{client}","originIp":"198.51.100.80:443",'
    '"originUrl":"https://app.example.net:443{path}","httpStatusCode":"{status}",'
    '"referer":"{referrer}">>',
    "Azure Application Gateway": '<"timeStamp":"{iso}","properties":<"clientIP":"{client}",'
    '"httpMethod":"{method}","originalRequestUriWithArgs":"{path}","requestUri":"{path}",'
    '"userAgent":"{agent}","httpStatus":{status},"serverRouted":"10.0.0.9:80","serverStatus":"502",'
    '"host":"app.example.net","originalHost":"{host}","ref":"{referrer}">>',
    "Vercel": '<"host":"{host}","timestamp":{epoch}250,"path":"{path}","statusCode":{status},'
    '"proxy":'
    '<"method":"{method}","path":"{path}","userAgent":["{agent}"],"clientIp":"{client}">>',
    "Pino": '<"level":30,"time":{epoch}250,"hostname":"web1.example.net",'
    '"req":<"method":"{method}",'
    '"url":"{path}","headers":<"host":"{host}","user-agent":"{agent}",'
    '"x-forwarded-for":"{client}">,'
    '"remoteAddress":"::ffff:{proxy}">,"res":<"statusCode":{status}>,"responseTime":200>',
    "Serilog": '<"@t":"{iso}","@mt":"HTTP done","RequestMethod":"{method}","RequestPath":"{path}",'
    '"StatusCode":{status},"ClientIp":"{client}","SourceContext":"Serilog.AspNetCore.Middleware">',
    "Datadog": '<"date":{epoch}250,"status":"info","host":"web-1","http":<"method":"{method}",'
    '"url":"{url}","status_code":{status},"useragent":"{agent}">,'
    '"network":<"client":<"ip":"{client}">>>',
    "Logstash": '<"@timestamp":"{iso}","path":"/var/log/nginx/access.log","clientip":"{client}",'
    '"verb":"{method}","request":"{path}","response":"{status}","agent":"{agent}">',
    "Fluentd's Apache parser": '<"time":{epoch},"host":"{client}","method":"{method}",'
    '"path":"{path}",'
    '"code":{status},"referer":"{referrer}","agent":"{agent}">',
    "API Gateway": '<"ip":"{client}","requestTime":"{clf}","httpMethod":"{method}",'
    '"resourcePath":"/[proxy+]","path":"{path}","status":"{status}","responseLength":"{size}">',
    "keys of one letter": '<"a":"{agent}","b":{size},"c":"{client}","d":"{iso}","e":"{referrer}",'
    '"f":"{path}","g":"{method}","h":{status},"i":"{host}">',
    "a line under another key": '<"file":"/var/log/a.log","_raw":"{client} - - [{clf}] '
    '\\"{request}\\" '
    '{status} {size} \\"{referrer}\\" \\"{agent}\\" {host}">',
    "an unknown line in Docker's JSON": '<"log":"{clf}|{client}|{status}|{request}\\n",'
    '"stream":"stdout">',
    "a line in a cell of CSV": '{epoch}250,"{client} - - [{clf}] ""{request}"" {status} {size} '
    '""{referrer}"" ""{agent}"""',
    "Zeek": "#fields\tts\tid.orig_h\tid.resp_h\tmethod\thost\turi\treferrer\tstatus_code\n"
    "{epoch}.25\t{client}\t198.51.100.200\t{method}\t{host}\t{path}\t{referrer}\t{status}",
    "Kong": '<"client_ip":"{client}","request":<"uri":"{path}","method":"{method}">,"response":'
    '<"status":{status}>,"route":<"created_at":1614232642>,"started_at":{epoch}250>',
    "German headings": "Zeitpunkt;Besucher;Art;Seite;Antwort;Größe\n"
    "{t:%d.%m.%Y %H:%M:%S};{client};{method};{path};{status};{size}",
}

# A known format reads these too, but wrongly.
SEEMINGLY_KNOWN = {
    "client in brackets": "{proxy} - [{client}] "
    + _COMBINED
    + " 410 0.004 [web-80] 10.0.0.9:80 {size}",
    "client in parentheses": "{proxy} ({client}) " + _COMBINED,
    "client against parentheses": "{proxy}({client}) " + _COMBINED,
    "client last": "{proxy} " + _COMBINED + " {client}",
    "client last, behind a CDN": "162.158.0.{ms} " + _COMBINED + ' "-" 0.004 "{client}"',
    "client under a key": "{proxy} " + _COMBINED + ' rt=0.1 upstream="10.0.0.9:80" xff="{client}"',
    "client after the size": "{proxy} " + _COMMON + " {client}",
    "host after the size": "{client} " + _COMMON + ' {host} "{referrer}" "{agent}" "-"',
    "host as the user": '{client} - {host} [{clf}] "{request}" {status} {size} "{referrer}" '
    '"{agent}"',
    "host in brackets": '{client} - - [{host}] [{clf}] "{request}" {status} {size}',
    "host in brackets, first": "[{host}] {client} " + _COMBINED,
    "host in brackets, last": "{client} " + _COMBINED + " [{host}]",
    "host last": "{client} " + _COMBINED + " {host}",
    "host last, with its port": "{client} " + _COMBINED + ' "-" {host}:443 0.004',
    "host last, in quotes": "{client} " + _COMBINED + ' "{host}"',
    "host before the request": '{client} - - [{clf}] "{host}" "{request}" {status} {size}',
    "host before the agent": "{client} " + _COMMON + ' "{referrer}" "{host}" "{agent}"',
    "agent without quotes": "{client} " + _COMMON + ' "{referrer}" {agent}',
    "agent and referrer without quotes": "{client} " + _COMMON + " {referrer} {agent} {ms}",
    "agent alone": "{client} " + _COMMON + ' "{agent}"',
    "agent before the referrer": "{client} " + _COMMON + ' "{agent}" "{referrer}"',
    "agent after other fields": "{client} " + _COMMON + ' "{referrer}" "-" "{id}" "{agent}"',
    "grep's file names first": "/var/log/access.log.{ms}:{client} " + _COMBINED,
    "Origin before the referrer": "{client} " + _COMMON + ' "https://example.org" "{referrer}"',
    "size before the status": '{client} - - [{clf}] "{request}" {size} {status}',
    "HAProxy's captured headers": "{proxy}:{port} [{t:%d/%b/%Y:%H:%M:%S}.250] web~ app/a "
    "0/0/0/{ms}/{ms} "
    '{status} {size} - - ---- 5/4/0/1/0 0/0 {{{host}|{client}|{agent}}} "{request}"',
    "method under another key": '<"ip":"{client}","time":"{iso}","url":"{path}","status":{status},'
    '"request_type":"{method}">',
    "status under another key": '<"ip":"{client}","time":"{iso}","url":"{path}",'
    '"method":"{method}",'
    '"bytes":200,"result":<"http":{status}>>',
    "agent under another key": '<"ip":"{client}","time":"{iso}","request":"{request}",'
    '"status":{status},"browser":"{agent}","from":"{referrer}","for":"{host}">',
    "client under another key": '<"remote_addr":"{proxy}","time":"{iso}","request":"{request}",'
    '"status":{status},"true_client":"{client}">',
    "forwarded address alone": '<"x_forwarded_for":"{client}, {proxy}","time":"{iso}",'
    '"request":"{request}">',
    "columns of other names": "ip,time,url,Type,Result,Browser\n"
    '{client},{iso},{path},{method},{status},"{agent}"',
    "a W3C field of its own": "#Fields: date time c-ip cs-method cs-uri-stem sc-status "
    "True-Client\n"
    "{t:%Y-%m-%d %H:%M:%S} {proxy} {method} {path} {status} {client}",
}
SHAPES = UNKNOWN | SEEMINGLY_KNOWN


def log_of(shape, requests=VISIT):
    """The log's text, and the names of the fields that it holds."""
    header, line_end, template = shape.rpartition("\n")
    template = template.replace('<"', '{{"')
    template = re.sub(r"(?<![:=])>", "}}", template) if '{{"' in template else template
    lines = "".join(template.format(**values_of(request)) + "\n" for request in requests)
    named = set(re.findall(r"\{(?:escaped_)?(\w+)", template))
    implied = {"method"} if "request" in named else set()
    return header + line_end + lines, named | implied | ({"host"} if "url" in named else set())
