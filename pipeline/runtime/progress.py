"""How stages tell the user what they are doing, and what looks wrong."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning. `code` is a stable name for its kind, such as "one-address"."""

    code: str
    message: str
    cure: str


class Reporter:
    """Collects warnings, which the run stores. Subclasses also show them, and progress."""

    def __init__(self) -> None:
        self.warnings: list[Notice] = []

    def stage(self, name: str) -> None:
        """A new piece of work begins, such as "Reading logs"."""

    def advance(self, done: int, total: int) -> None:
        """The current stage has come this far."""

    def note(self, message: str) -> None:
        """Worth saying, but nothing to mend."""

    def warn(self, notice: Notice) -> None:
        self.warnings.append(notice)
