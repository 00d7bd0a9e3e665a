"""The reasons why a file cannot be used, each with its cure."""

UNRECOGNISED = "unrecognised-log"


class UnusableLogError(Exception):
    """A file cannot be used in this run. None of it is counted, and the next run tries again.

    It becomes a warning with this `code`. `problem` continues a sentence that starts with the
    file's name, and `cure` says what to do.
    """

    def __init__(self, code: str, problem: str, cure: str) -> None:
        super().__init__(code, problem, cure)
        self.code, self.problem, self.cure = code, problem, cure


class BundleError(UnusableLogError):
    """The file is a zip or tar archive. It is no log itself, but `bundles` can take some out."""


def unreadable(error: Exception) -> UnusableLogError:
    cure = "The next run tries again."
    if isinstance(error, PermissionError):
        cure = "Give this account read access; on Debian and Ubuntu, add it to the group adm."
    cause = getattr(error, "strerror", error)
    return UnusableLogError("unreadable-log", f"cannot be read: {cause}", cure)


def damaged(kind: str = "archive") -> UnusableLogError:
    return UnusableLogError(
        "damaged-log",
        f"is a damaged or unfinished {kind}, so none of it was read",
        "If it is still being written, the next run reads it. Otherwise restore it, or unpack "
        "what you can into a new file and read that.",
    )


def changed_while_read() -> UnusableLogError:
    return UnusableLogError(
        "changed-log",
        "was rotated while it was being read",
        "The next run reads it under its new name. Start Trodden after logrotate has finished.",
    )
