"""The `uapc` command."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

_CLOSED_PIPE = 141
"""What a shell reports for SIGPIPE, which not every system has."""


def main() -> NoReturn:
    gc.disable()  # importing makes many objects and no garbage
    # Every write was flushed, and taking the interpreter apart is a tenth of a short run.
    os._exit(run(sys.argv[1:]))


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and give its exit status."""
    try:
        from uapc.cli.commands import dispatch

        return dispatch(arguments)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return _CLOSED_PIPE
