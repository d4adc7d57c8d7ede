"""Lets Ctrl-C end the command quietly during the second that its imports take.

Python runs the package's ``__init__`` before any code of the command, so this is imported there,
first. It does nothing to a program that merely imports the package.
"""

import os
import signal
import sys
from pathlib import Path


def _is_command() -> bool:
    script = sys.argv[0] if getattr(sys, "argv", None) else ""
    if script == "-m":  # as it is while Python imports the package of ``python -m``
        return sys.orig_argv[-len(sys.argv)] == __package__
    return Path(script).name in ("minorbody", "minorbody.exe")


def leave_at_once(number: int, frame: object) -> None:
    """Exit as a shell expects after a signal. Nothing has been begun that needs tidying."""
    os._exit(128 + number)


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, leave_at_once)
