"""Failures that users can mend. Their messages name the cause and the cure."""


class TroddenError(Exception):
    """Shown without a traceback; the command exits with 1."""


class UsageError(TroddenError):
    """A wrong flag or setting; the command exits with 2."""
