"""What ingest tells the user about doubtful input."""

from collections.abc import Iterable

from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.unpacking import UnusableLogError
from pipeline.ingest.rows.queries import QuerySample
from pipeline.ingest.rows.tally import Tally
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


def refusal(tally: Tally, is_known_log: bool) -> UnusableLogError | None:
    """A file that a setting could make readable is left whole, so that no line of it is lost."""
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


def mostly_rejected(log: LogFile, tally: Tally) -> Notice | None:
    if tally.rejected * 2 <= tally.lines:
        return None
    return Notice(
        "mostly-rejected",
        f"Most lines of {log.name} were rejected: {tally.rejected:,} of "
        f"{counted(tally.lines, 'line')} ({REASONS[tally.reasons.most_common(1)[0][0]]}).",
        f"{_FORMAT_CURE} Then `trodden reread` reads the rejected lines again.",
    )


def possible_copy(log: LogFile, others: Iterable[str]) -> Notice:
    return Notice(
        "overlapping-logs",
        f"{log.name} repeats requests already read from {', '.join(sorted(others)[:3])}. "
        "It is no plain copy, so they may now be counted twice.",
        "If it was merged or filtered from other logs, give Trodden only the originals; restoring "
        "trodden.duckdb from before this run takes the doubles back. "
        "If the requests really were made twice, nothing is wrong.",
    )


def merged_by_query(sample: QuerySample, kept: tuple[str, ...]) -> Notice | None:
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
