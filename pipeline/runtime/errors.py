"""Failures that the user can fix. Each message gives the cause, and what to do about it."""


class TroddenError(Exception):
    """Shown without a traceback; the command exits with 1."""


class UsageError(TroddenError):
    """A wrong flag or setting; the command exits with 2."""
