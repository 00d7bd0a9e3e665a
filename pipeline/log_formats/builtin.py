"""The text formats that are detected without any setting.

A line is tried against each layout in `BUILT_IN`, so no line may fit two of them. The package's
docstring says how to add one.
"""

from pipeline.log_formats import fields, layouts
from pipeline.log_formats.headers import W3C_HEADER, header_layouts
from pipeline.log_formats.layouts import LayoutStep, LineLayout
from pipeline.log_formats.templates import layouts_of

COMMON = LineLayout(
    "common",
    (
        LayoutStep(fields.WHO, layouts.BEFORE_DATE, " ["),
        LayoutStep(fields.TIME, layouts.TEXT, '] "'),
        LayoutStep(fields.REQUEST, layouts.QUOTED, '" '),
        LayoutStep(fields.STATUS, layouts.WORD, " "),
        LayoutStep(fields.IGNORED, layouts.WORD, " "),
        LayoutStep(fields.REFERRER, layouts.IF_QUOTED, " "),
        LayoutStep(fields.AGENT, layouts.IF_QUOTED, " "),
        LayoutStep(fields.FORWARDED, layouts.IF_QUOTED, " "),
    ),
    required=4,
)

_LOAD_BALANCER = (
    "$time $balancer $client:$port $target $wait $work $reply $status $target_status "
    '$received $sent "$request" "$agent"'
)
# Add a format here, by the name that users will see, in the syntax of nginx's log_format.
_TEMPLATES = {
    "ALB": f"$type {_LOAD_BALANCER}",
    "ELB": _LOAD_BALANCER,
    "S3": '$owner $host [$time_local] $client $requester $id $s3_operation $key "$request" '
    '$status $error $sent $size $total $turnaround "$referer" "$agent"',
    "HAProxy": '$client:$port [$time] $frontend $backend $timers $status $counters"$request"',
}

# IIS's default fields, with and without the referrer, for lines that have lost their header.
_IIS_DEFAULTS = [
    f"{W3C_HEADER} date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip "
    f"cs(User-Agent) {referrer} sc-status sc-substatus sc-win32-status time-taken"
    for referrer in ("cs(Referer)", "")
]

BUILT_IN = (
    COMMON,
    *(layouts_of(template, name)[0] for name, template in _TEMPLATES.items()),
    *(header_layouts(header, {})[0]._replace(is_exact=True) for header in _IIS_DEFAULTS),
)
# Sites add fields of their own to the others, so `pipeline.ingest.inference` examines those.
FIXED = tuple(layout for layout in BUILT_IN if layout.name not in (COMMON.name, "HAProxy"))
