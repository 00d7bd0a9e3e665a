"""Decides whether a sample needs a new format, and proposes and tests one."""

from collections import Counter
from collections.abc import Iterator

from pipeline.ingest.inference import findings
from pipeline.ingest.inference.findings import Findings
from pipeline.ingest.inference.proposals import Proposal, proposals
from pipeline.ingest.inference.refusals import cause_and_cure
from pipeline.ingest.inference.sampling import Sample, is_standard, lines_of, unknown_header
from pipeline.ingest.inference.trial import TriedLine, changed_fields, count_read, try_format
from pipeline.ingest.inference.wrapped_lines import wrapped_sample
from pipeline.ingest.scanner.messages import has_request
from pipeline.ingest.scanner.outcomes import BAD_JSON, MESSAGE
from pipeline.log_formats.builtin import FIXED
from pipeline.log_formats.headers import table_header
from pipeline.log_formats.inferred import InferredFormat
from pipeline.log_formats.templates import PASTED
from pipeline.settings.ingest import IngestSettings

_MOST = 0.9
_MIN_CHANGED_LINES = 3
_MAX_WRAPPERS = 2


def infer_from_start(opening: bytes, settings: IngestSettings, is_named: bool) -> Findings:
    """Infer a log's format from its first bytes. `is_named` says that the user named this file."""
    header, start, _ = table_header(opening, settings.json_keys)
    if not header and (guess := unknown_header(opening)):
        found = infer(opening[guess.end :], guess.text, settings, InferredFormat(), is_named)
        if table_header(opening, found.format.keys_under(settings.json_keys))[0]:
            return found
    return infer(opening[start:], header, settings, InferredFormat(), is_named)


def infer(
    block: bytes, header: str, settings: IngestSettings, known: InferredFormat, is_named: bool
) -> Findings:
    """Infer the format of a block of lines. It stays as `known` unless another reads it better."""
    if is_standard(block):
        return Findings(known)
    texts, header = lines_of(block, header)
    return _infer(Sample(texts, header, settings, known, is_named), _MAX_WRAPPERS)


def _infer(sample: Sample, wrappers: int) -> Findings:
    if not sample.texts:
        return Findings(sample.known)
    before = try_format(sample, sample.known)
    failed: list[Proposal] = []
    doubts: list[str] = []
    for lines in _lines_to_examine(before):
        if wrappers and (wrapped := wrapped_sample(sample, lines)):
            return _infer(wrapped, wrappers - 1)
        proposed = proposals(sample, lines)
        trials = [
            (each, before if each.format == sample.known else try_format(sample, each.format))
            for each in proposed
            if not each.missing
        ]
        confirmed = [(each, after) for each, after in trials if each.is_confirmed_by(after)]
        if not confirmed:
            failed += proposed
            doubts += [doubt for each, _ in trials[:1] for doubt in each.unused_fields()]
            continue
        best, after = max(confirmed, key=lambda pair: count_read(pair[1]))
        if _is_better(sample, before, best, after):
            return _adopted(sample, before, best, after)
        doubts += best.assignment.doubts
    if not count_read(before):
        cause, cure = cause_and_cure(before, failed)
        return Findings(sample.known, cause=cause, cure=cure)
    remarks = findings.assumptions(before, sample.settings.log_timezone)
    return Findings(sample.known, tuple(remarks), tuple(doubts))


def _lines_to_examine(lines: list[TriedLine]) -> Iterator[list[TriedLine]]:
    """Yield the lines that no format fits, and then those that one may only seem to fit.

    The former are left alone if they lie among lines that are read. They are then another
    program's, which may well log the same requests.
    """
    read = [line for line in lines if line.is_read]
    others = [line for line in lines if not line.is_read and line.outcome != MESSAGE]
    requests = [line for line in others if has_request(line.text.encode("latin-1"))]
    unread = requests if requests or read else others
    apart = [line for line in unread if read and not read[0].index < line.index < read[-1].index]
    has_changed = len(apart) >= max(_MIN_CHANGED_LINES, _MOST * len(unread))
    if unread and (has_changed or len(read) <= (1 - _MOST) * len(unread)):
        yield unread
    for layout, _ in Counter(line.layout for line in read).most_common(1):
        if layout not in FIXED and layout.name != PASTED:
            # A line that failed on one value has the layout's shape, and may show what is wrong.
            misfits = [line for line in unread if line.outcome > BAD_JSON]
            yield [line for line in read if line.layout == layout] + misfits


def _is_better(
    sample: Sample, before: list[TriedLine], proposal: Proposal, after: list[TriedLine]
) -> bool:
    """Whether a confirmed proposal loses no lines, and makes any difference."""
    gain = count_read(after) - count_read(before)
    is_escaped = proposal.format.escaping != sample.known.escaping
    return gain > 0 or (gain == 0 and (is_escaped or bool(changed_fields(sample, before, after))))


def _adopted(
    sample: Sample, before: list[TriedLine], proposal: Proposal, after: list[TriedLine]
) -> Findings:
    remarks = proposal.assignment.remarks + findings.assumptions(
        after, sample.settings.log_timezone
    )
    if changed := changed_fields(sample, before, after):
        name = next(line.layout.name for line in before if line.is_read)
        remarks.insert(0, findings.amendment(name, changed))
    return Findings(proposal.format, tuple(remarks), tuple(proposal.assignment.doubts))
