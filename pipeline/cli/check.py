"""The output of `trodden check`, which shows how logs would be read and stores nothing."""

from collections.abc import Sequence

from pipeline.ingest import notices
from pipeline.ingest.files.bundles import unpacked
from pipeline.ingest.files.finding import LogFile, find_logs
from pipeline.ingest.files.problems import UNRECOGNISED, BundleError, UnusableLogError
from pipeline.ingest.inference.findings import settings_lines
from pipeline.ingest.preview import Preview, PreviewLine, preview
from pipeline.runtime.text import counted, printable
from pipeline.settings.ingest import IngestSettings

_WIDTH = 110


def show_check(logs: Sequence[str], settings: IngestSettings) -> bool:
    """Print a preview of each log. Returns True if one is usable and none would fail."""
    with find_logs(logs) as files:
        verdicts = [_check(log, settings) for log in files]
    if not files:
        print(f"There are no files in {printable(', '.join(logs))}.")
    return True in verdicts and False not in verdicts


def _check(log: LogFile, settings: IngestSettings) -> bool | None:
    """Print a preview of one file, and return whether it is usable.

    Returns None for a file that a run would skip without failing, such as an empty one.
    """
    try:
        sample = preview(log, settings)
    except UnusableLogError as error:
        is_bundle = isinstance(error, BundleError) and not log.is_in_bundle
        return _check_bundle(log, settings) if is_bundle else _show_problem(log, error)
    if not sample.tally.lines:
        print(f"{log.name} is empty.\n")
        return None
    _show_preview(log, sample)
    if problem := notices.reason_to_refuse(sample.tally, sample.findings, is_known_log=False):
        return _show_problem(log, problem)
    merged = notices.query_merges_pages(sample.tally.queries, settings.keep_query)
    doubts = notices.doubtful_format([log], sample.findings)
    warnings = (notices.mostly_rejected(log, sample.tally), doubts, merged)
    for notice in filter(None, warnings):
        print(f"{printable(notice.message)}\n{notice.cure}\n")
    return warnings[0] is None


def _check_bundle(bundle: LogFile, settings: IngestSettings) -> bool | None:
    """Like `_check`, for the files in a zip or tar archive."""
    try:
        with unpacked(bundle) as files:
            verdicts = [_check(log, settings) for log in files]
    except UnusableLogError as error:
        return _show_problem(bundle, error)
    if True in verdicts or False in verdicts:
        return False not in verdicts
    problem = UnusableLogError(UNRECOGNISED, "holds no access log", "Name an archive that does.")
    return _show_problem(bundle, problem)


def _show_problem(log: LogFile, problem: UnusableLogError) -> bool | None:
    """Print why a file cannot be used, and return the verdict for `_check`."""
    notice = notices.unusable(log, problem)
    print(f"{notice.message}\n{notice.cure}\n")
    return None if log.from_folder and problem.code == UNRECOGNISED else False


def _show_preview(log: LogFile, sample: Preview) -> None:
    tally = sample.tally
    totals = ", ".join(f"{outcome} {lines:,}" for outcome, lines in sample.outcomes.most_common())
    print(log.name)
    print(f"  Format   {', '.join(name for name, _ in tally.formats.most_common()) or 'unknown'}")
    print(f"  Text     {sample.packing}")
    extent = "" if sample.is_whole else " at its start"
    print(f"  Checked  {counted(tally.lines, 'line')}{extent}: {totals}")
    if tally.times:
        print("  Times    {:%Y-%m-%d %H:%M:%S} to {:%Y-%m-%d %H:%M:%S} UTC".format(*tally.times))
    for remark in sample.findings.remarks:
        print(f"  Note     {remark}")
    if pasted := settings_lines(sample.findings.format):
        print("\n  The format was inferred. To fix or correct it, paste this into trodden.toml:\n")
        print("\n".join(pasted))
    for line in sample.lines:
        _show_line(line)
    print()


def _show_line(line: PreviewLine) -> None:
    print(f"\n  Line {line.number}: {line.verdict}")
    for name, value in line.fields.items():
        if value:
            text = printable(value[: _WIDTH + 1])
            print(f"    {name:<9}{text[:_WIDTH]}{'...' if len(text) > _WIDTH else ''}")
