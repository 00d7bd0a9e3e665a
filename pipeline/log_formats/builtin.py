"""The layouts that every line is tried against. No line fits two of them."""

from pipeline.log_formats import fields
from pipeline.log_formats.headers import W3C_HEADER, header_layouts
from pipeline.log_formats.layouts import BEFORE_DATE, IF_QUOTED, QUOTED, TEXT, WORD, Layout, Step
from pipeline.log_formats.templates import layout_of

COMMON = Layout(
    "common",
    (
        Step(fields.WHO, BEFORE_DATE, " ["),
        Step(fields.TIME, TEXT, '] "'),
        Step(fields.REQUEST, QUOTED, '" '),
        Step(fields.STATUS, WORD, " "),
        Step(fields.IGNORED, WORD, " "),
        Step(fields.REFERRER, IF_QUOTED, " "),
        Step(fields.AGENT, IF_QUOTED, " "),
        Step(fields.FORWARDED, IF_QUOTED, " "),
    ),
    required=4,
)

_LOAD_BALANCER = (
    "$time $balancer $client:$port $target $wait $work $reply $status $target_status "
    '$received $sent "$request" "$agent"'
)
_TEMPLATES = {
    "ALB": f"$type {_LOAD_BALANCER}",
    "ELB": _LOAD_BALANCER,
    "S3": '$owner $host [$time_local] $client $requester $id $operation $key "$request" $status '
    '$error $sent $size $total $turnaround "$referer" "$agent"',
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
    *(layout_of(template, name) for name, template in _TEMPLATES.items()),
    *(header_layouts(header, {})[0]._replace(is_exact=True) for header in _IIS_DEFAULTS),
)
