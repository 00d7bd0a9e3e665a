"""Says why no line of a log can be read, and what would help."""

import re

from pipeline.ingest.inference.findings import SET_A_FORMAT, settings_lines
from pipeline.ingest.inference.proposals import NO_PAGES, NO_STATUS, Proposal
from pipeline.ingest.inference.trial import TriedLine
from pipeline.ingest.scanner.outcomes import MESSAGE

_NAME_THE_LOG = "Name the server's access log instead."
_BINARY = re.compile(r"[\0\x02-\x08\x0e-\x1a]")
_WITHOUT_YEAR = re.compile(r"[A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d(?! \d{4})")


def cause_and_cure(lines: list[TriedLine], failed: list[Proposal]) -> tuple[str, str]:
    """As `Findings` has them. `failed` are the proposals that were of no use."""
    text = "".join(line.text for line in lines)
    if len(_BINARY.findall(text)) * 50 > len(text) or text.startswith("%PDF"):
        return "it is not text", f"{_NAME_THE_LOG} If it is one, export it as text, CSV or JSON."
    if re.match(r"<(?:!doctype|html|\?xml)", text, re.IGNORECASE):
        return "it is HTML or XML, as a report or a failed download is", _NAME_THE_LOG
    if not failed or 2 * sum(line.outcome == MESSAGE for line in lines) > len(lines):
        return "it holds a server's messages, as an error log does, and no requests", _NAME_THE_LOG
    nearest = min(failed, key=lambda proposal: len(proposal.missing))
    if not nearest.missing:
        # The scanner may have a better cause, such as an unreadable time.
        guess = "; ".join(settings_lines(nearest.format))
        return "", SET_A_FORMAT + (guess and f" This guess does not quite fit: {guess}")
    if nearest.missing in (NO_STATUS, NO_PAGES):
        cause = f"its requests name no {nearest.missing[0]}, so it may only repeat another log's"
        return cause, "To read it all the same, name the file itself."
    if nearest.missing == ["time"] and _WITHOUT_YEAR.search(text):
        return "its times have no year", "Have the server or syslog write whole dates."
    cause = f"no {' and no '.join(nearest.missing)} was found in its lines"
    return cause, f"{SET_A_FORMAT} If the lines lack one of these, have the server log it."
