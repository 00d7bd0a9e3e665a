"""Ctrl-C ends a command with one line, whenever it comes. This is imported before all else."""

import os
import signal
import sys

INTERRUPTED = 130
_heard = False


def hear_interrupts() -> None:
    """A shell starts background jobs with Ctrl-C ignored, and that stays so."""

    def interrupt(*_: object) -> None:
        global _heard
        _heard = True
        raise KeyboardInterrupt

    def unraisable(problem: "sys.UnraisableHookArgs") -> None:
        # Python would print an interruption that strikes in a finaliser, and go on.
        if problem.exc_type is KeyboardInterrupt:
            leave_interrupted()
        sys.__unraisablehook__(problem)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable


def was_interrupted() -> bool:
    return _heard


def leave_interrupted() -> None:
    """A normal exit would wait for threads that are still compiling or sorting."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    print("Interrupted.", file=sys.stderr, flush=True)
    try:
        sys.stdout.flush()
    finally:
        os._exit(INTERRUPTED)
