"""The warnings and errors that ingest gives about doubtful logs."""

from collections.abc import Iterable

from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.rows.query_sample import QuerySample
from pipeline.ingest.rows.tally import LineTally
from pipeline.ingest.scanner.outcomes import AMBIGUOUS_DATE, REASONS, UNKNOWN_FORMAT
from pipeline.runtime.progress import Notice
from pipeline.runtime.text import counted

UNRECOGNISED = "unrecognised-log"
_FORMAT_CURE = (
    "Trodden reads access logs, not error logs; `trodden check` shows how it reads one. For a "
    "format of your own, set log_format to the server's LogFormat or log_format string, or "
    "json_keys to its keys."
)
_MIN_SAMPLED_VIEWS = 10


def reason_to_refuse(tally: LineTally, is_known_log: bool) -> UnusableLogError | None:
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
        detail = "" if reason == UNKNOWN_FORMAT else f" ({REASONS[reason]})"
        problem = f"is not an access log in a recognised format{detail}"
        return UnusableLogError(UNRECOGNISED, problem, _FORMAT_CURE)
    return None


def unusable(log: LogFile, problem: UnusableLogError) -> Notice:
    return Notice(problem.code, f"{log.name} {problem.problem}.", problem.cure)


def mostly_rejected(log: LogFile, tally: LineTally) -> Notice | None:
    """A warning if more than half of the log's lines were rejected."""
    if tally.rejected * 2 <= tally.lines:
        return None
    return Notice(
        "mostly-rejected",
        f"Most lines of {log.name} were rejected: {tally.rejected:,} of "
        f"{counted(tally.lines, 'line')} ({REASONS[tally.reasons.most_common(1)[0][0]]}).",
        f"{_FORMAT_CURE} Then `trodden reread` reads the rejected lines again.",
    )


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
