"""`trodden check`: shows how a log would be read, and stores nothing."""

from collections.abc import Sequence

from pipeline.ingest import notices
from pipeline.ingest.files.finding import LogFile, find_logs
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.preview import Preview, PreviewLine, preview
from pipeline.runtime.text import counted, printable
from pipeline.settings.ingest import IngestSettings

_WIDTH = 110


def show_check(logs: Sequence[str], settings: IngestSettings) -> bool:
    """Says whether every log is usable."""
    with find_logs(logs) as files:
        verdicts = [_check(log, settings) for log in files]
    if not files:
        print(f"There are no files in {printable(', '.join(logs))}.")
    return True in verdicts and False not in verdicts


def _check(log: LogFile, settings: IngestSettings) -> bool | None:
    """None for a file that a run would pass over without failing."""
    try:
        seen = preview(log, settings)
    except UnusableLogError as error:
        return _explain(log, error)
    if not seen.tally.lines:
        print(f"{log.name} is empty.\n")
        return None
    _show(log, seen)
    if problem := notices.refusal(seen.tally, is_known_log=False):
        return _explain(log, problem)
    merged = notices.merged_by_query(seen.tally.queries, settings.keep_query)
    doubts = (notices.mostly_rejected(log, seen.tally), merged)
    for notice in filter(None, doubts):
        print(f"{printable(notice.message)}\n{notice.cure}\n")
    return doubts[0] is None


def _explain(log: LogFile, problem: UnusableLogError) -> bool | None:
    notice = notices.unusable(log, problem)
    print(f"{notice.message}\n{notice.cure}\n")
    return None if log.met and problem.code == notices.UNRECOGNISED else False


def _show(log: LogFile, seen: Preview) -> None:
    tally = seen.tally
    totals = ", ".join(f"{outcome} {lines:,}" for outcome, lines in seen.outcomes.most_common())
    print(log.name)
    print(f"  Format   {', '.join(name for name, _ in tally.formats.most_common()) or 'unknown'}")
    print(f"  Text     {seen.packing}")
    extent = "" if seen.is_whole else " at its start"
    print(f"  Checked  {counted(tally.lines, 'line')}{extent}: {totals}")
    if tally.times:
        print("  Times    {:%Y-%m-%d %H:%M:%S} to {:%Y-%m-%d %H:%M:%S} UTC".format(*tally.times))
    for line in seen.lines:
        _show_line(line)
    print()


def _show_line(line: PreviewLine) -> None:
    print(f"\n  Line {line.number}: {line.verdict}")
    for name, value in line.fields.items():
        if value:
            text = printable(value[: _WIDTH + 1])
            print(f"    {name:<9}{text[:_WIDTH]}{'...' if len(text) > _WIDTH else ''}")
