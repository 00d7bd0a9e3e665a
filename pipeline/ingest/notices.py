"""The warnings and errors that ingest gives about doubtful logs."""

from collections.abc import Iterable, Sequence

from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.problems import UNRECOGNISED, UnusableLogError
from pipeline.ingest.inference.findings import SET_A_FORMAT, Findings
from pipeline.ingest.rows.query_sample import QuerySample
from pipeline.ingest.rows.tally import LineTally
from pipeline.ingest.scanner.outcomes import AMBIGUOUS_DATE, MESSAGE, REASONS, UNKNOWN_FORMAT
from pipeline.runtime.progress import Notice
from pipeline.runtime.text import counted

_MIN_SAMPLED_VIEWS = 10


def reason_to_refuse(
    tally: LineTally, findings: Findings, is_known_log: bool
) -> UnusableLogError | None:
    """The error for a log that should not be stored as it was read, or None.

    A refused log is not recorded, so all of it is read once the user has corrected the setting. A
    log that is already known is never refused as unrecognised.
    """
    if tally.reasons[AMBIGUOUS_DATE] * 100 > tally.lines:
        return UnusableLogError(
            "ambiguous-dates",
            "has dates such as 03/04/2025, whose day and month could be either way round",
            'Set date_order to "day-first" or "month-first".',
        )
    if tally.lines and tally.rejected == tally.lines and not is_known_log:
        reason = tally.reasons.most_common(1)[0][0]
        cause = findings.cause or ("" if reason == UNKNOWN_FORMAT else REASONS[reason])
        problem = f"is not an access log in a recognised format{cause and ': '}{cause}"
        return UnusableLogError(UNRECOGNISED, problem, findings.cure)
    return None


def unusable(log: LogFile, problem: UnusableLogError) -> Notice:
    return Notice(problem.code, f"{log.name} {problem.problem}.", problem.cure)


def mostly_rejected(log: LogFile, tally: LineTally) -> Notice | None:
    """A warning if more than half of the log's lines were rejected, the server's messages aside."""
    reasons = tally.reasons.copy()
    lines = tally.lines - reasons.pop(MESSAGE, 0)
    if reasons.total() * 2 <= lines:
        return None
    return Notice(
        "mostly-rejected",
        f"Most lines of {log.name} were rejected: {reasons.total():,} of "
        f"{counted(lines, 'line')} ({REASONS[reasons.most_common(1)[0][0]]}).",
        f"{SET_A_FORMAT} Then `trodden reread` reads the rejected lines again.",
    )


def format_note(logs: Sequence[LogFile], findings: Findings) -> str:
    """A note on what was inferred or assumed for these logs, which is empty if nothing was."""
    inferred = findings.format
    shown = "Its format was inferred, and `trodden check` shows it."
    sentences = [*([shown] if inferred.templates or inferred.json_keys else []), *findings.remarks]
    return f"{_named(logs)}: {' '.join(sentences)}" if sentences else ""


def doubtful_format(logs: Sequence[LogFile], findings: Findings) -> Notice | None:
    """A warning if the inferred format is only one of several that fit."""
    if not findings.doubts:
        return None
    cure = (
        "`trodden check` shows it as a setting. Paste that into trodden.toml to confirm it; or "
        "correct it first, and then run `trodden reread`."
        if any(findings.format)
        else "Correct the settings if need be, and run `trodden reread`. Setting log_format "
        "ends this warning."
    )
    return Notice(
        "doubtful-format",
        f"The format of {_named(logs)} is in doubt. {' '.join(findings.doubts)}",
        cure,
    )


def no_logs_in_bundle(files: Sequence[LogFile], first: Notice | None) -> UnusableLogError:
    """The error for an archive in which no file is usable. `first` is the first file's warning."""
    if not first:
        problem = "holds only empty files" if files else "holds no file that could be a log"
        return UnusableLogError(UNRECOGNISED, problem, "Name an archive that holds access logs.")
    return UnusableLogError(UNRECOGNISED, f"holds no access log. {first.message[:-1]}", first.cure)


def _named(logs: Sequence[LogFile]) -> str:
    return logs[0].name + (f" and {counted(len(logs) - 1, 'other log')}" if logs[1:] else "")


def possible_copy(log: LogFile, others: Iterable[str]) -> Notice:
    """A warning that a log shares requests with the logs named in `others`."""
    return Notice(
        "overlapping-logs",
        f"{log.name} repeats requests already read from {', '.join(sorted(others)[:3])}. "
        "It is not an exact copy, so those requests may be counted twice.",
        "If it was merged or filtered from other logs, give Trodden only the originals; restoring "
        "trodden.duckdb from before this run removes the duplicates. "
        "If the requests really were made twice, nothing is wrong.",
    )


def query_merges_pages(sample: QuerySample, kept: tuple[str, ...]) -> Notice | None:
    """A warning if dropping queries merges most of the sampled views into a few pages.

    `kept` is the `keep_query` setting. The warning suggests a longer one.
    """
    if sample.views < _MIN_SAMPLED_VIEWS or sample.merged.total() * 2 <= sample.views:
        return None
    [(page, _)] = sample.merged.most_common(1)
    needed = dict.fromkeys([*kept, *(name for name, _ in sample.named.most_common())])
    names = ", ".join(f'"{name}"' for name in needed)
    return Notice(
        "query-merges-pages",
        f"Most page views differ only in their query, and count as one page, such as {page[:80]}.",
        f"If the query chooses the page, set keep_query = [{names}] and run `trodden reread`.",
    )
