"""`ingest` on formats that have to be inferred, beside the same requests in a known format."""

import re
import shutil
from functools import partial
from pathlib import Path

from benchmarks.inputs import made_once, wikispeedia_log
from benchmarks.measuring import TRODDEN, Bench, Command, require_equal, show

_COMBINED = re.compile(
    r'(?P<client>\S+) - - \[(?P<day>\d+)/Mar/2025:(?P<clock>\S+) \+0000\] "GET (?P<path>\S+) '
    r'HTTP/1.1" 200 (?P<size>\d+) "(?P<referrer>[^"]*)" "(?P<agent>[^"]*)"'
)
_COMMON_TIME, _ISO_TIME = "{day}/Mar/2025:{clock} +0000", "2025-03-{day}T{clock}Z"
_JSON = (
    '{{"time":"' + _ISO_TIME + '","remote_addr":"{client}","method":"GET","uri":"{path}",'
    '"status":200,"size":{size},"http_referer":"{referrer}","http_user_agent":"{agent}"}}'
)
TEXT_LAYOUTS = {
    "bars": _COMMON_TIME + "|v1|{client}|200|{size}|GET {path} HTTP/1.1|{referrer}|{agent}",
    "key=value": _ISO_TIME + ' heroku[router]: method=GET path="{path}" fwd="{client}" '
    'status=200 bytes={size} referer="{referrer}" agent="{agent}"',
    "a bare agent": _ISO_TIME + " {client} GET {path} {agent} {referrer} 200 {size}",
    "the host last": "{client} - - [" + _COMMON_TIME + '] "GET {path} HTTP/1.1" 200 {size} '
    '"{referrer}" "{agent}" www.example.org',
}
JSON_LAYOUTS = {
    "other keys": _JSON.replace("remote_addr", "visitor_from").replace('"uri"', '"asked"'),
    "JSON after text": _ISO_TIME + "\tINFO\t" + _JSON.replace(f'"time":"{_ISO_TIME}",', ""),
}


def inferred_beside_known(bench: Bench) -> None:
    log, paths = wikispeedia_log(bench)
    store = bench.work / "store"

    def check() -> None:
        [summary] = bench.export("summary", store)
        require_equal("page views", summary["page_views"], sum(map(len, paths)))

    groups = {
        "combined": (log, TEXT_LAYOUTS),
        "JSON": (_rewritten(bench, log, "JSON", _JSON), JSON_LAYOUTS),
    }
    for title, (known, layouts) in groups.items():
        files = [known, *(_rewritten(bench, log, name, text) for name, text in layouts.items())]
        commands: list[Command] = [[*TRODDEN, "ingest", file, "--store", store] for file in files]
        first, *others = bench.medians(commands, partial(shutil.rmtree, store, True), check)
        for name, timing in zip(layouts, others, strict=True):
            show(f"`ingest`, known {title}", first, f"inferred: {name}", timing)


def _rewritten(bench: Bench, log: Path, name: str, layout: str) -> Path:
    file = bench.work / f"format-{re.sub('[^a-zA-Z]+', '-', name)}.log"
    return made_once(file, partial(_rewrite, log, layout))


def _rewrite(log: Path, layout: str, target: Path) -> None:
    with log.open() as lines, target.open("w") as rewritten:
        for line in lines:
            found = _COMBINED.match(line)
            assert found, line
            rewritten.write(layout.format_map(found) + "\n")
