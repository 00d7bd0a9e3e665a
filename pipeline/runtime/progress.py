"""How stages tell the user what they are doing, and what looks wrong."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning: `message` says what is wrong, and `cure` what to do about it.

    `code` is a stable name for its kind, such as "one-address", which `trodden status --ignore`
    takes.
    """

    code: str
    message: str
    cure: str


class Reporter:
    """Receives a run's progress, notes and warnings.

    This class only collects the warnings, for the run to store. The subclasses in `pipeline.cli`
    show everything to the user.
    """

    def __init__(self) -> None:
        self.warnings: list[Notice] = []

    def stage(self, name: str) -> None:
        """Announce a new piece of work, such as "Reading logs"."""

    def advance(self, done: int, total: int) -> None:
        """Report that `done` of the current stage's `total` parts are finished."""

    def note(self, message: str) -> None:
        """Tell the user something that needs no action."""

    def warn(self, notice: Notice) -> None:
        self.warnings.append(notice)
