"""Makes Ctrl-C end a command with one line and no traceback, whenever it is pressed.

This module is imported before any other, so it must stay quick to import.
"""

import os
import signal
import sys

EXIT_CODE = 130
_was_interrupted = False


def handle_interrupts() -> None:
    """Install the Ctrl-C handler, unless the signal is ignored, as in a shell's background job."""

    def interrupt(*_: object) -> None:
        global _was_interrupted
        _was_interrupted = True
        raise KeyboardInterrupt

    def unraisable(problem: "sys.UnraisableHookArgs") -> None:
        # Python would only print a KeyboardInterrupt that is raised in a finaliser, and go on.
        if problem.exc_type is KeyboardInterrupt:
            exit_interrupted()
        sys.__unraisablehook__(problem)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable


def was_interrupted() -> bool:
    return _was_interrupted


def exit_interrupted() -> None:
    """Print "Interrupted." and end the process at once.

    A normal exit would wait for threads that are still compiling or sorting.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    print("Interrupted.", file=sys.stderr, flush=True)
    try:
        sys.stdout.flush()
    finally:
        os._exit(EXIT_CODE)
