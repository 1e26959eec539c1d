"""`uapc lsp`."""

from __future__ import annotations

import gc
import signal
from importlib.util import find_spec
from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli.analyze import analyze
from uapc.cli.output import FAILED
from uapc.errors import InputError
from uapc.workers.follow_ups.analysing import DEFAULT_LIMIT, Analyse

_OPTIONS_OF_ANALYZE = {
    *("--tactic", "--lemmas", "--timeout", "--jobs", "--assume-arithmetic"),
    *("--limit", "--calculus", "--keep-program", "--level", "--no-audit", "--no-cache"),
}
"""Those that suit any model. The others name atoms, entries or files to write."""


@click.command(
    short_help="Serve an editor, by the Language Server Protocol.",
    params=[option for option in analyze.params if _OPTIONS_OF_ANALYZE.intersection(option.opts)],
)
@click.option("--stdio", is_flag=True, hidden=True, help="Some editors always pass this.")
def lsp(limit: int | None, **arguments: Any) -> int:
    """Analyse the models that are open in an editor, as they are typed.

    The editor starts this command, and talks to it on standard input and output.
    """
    if find_spec("pygls") is None:
        raise InputError("uapc lsp needs the extra \"lsp\": in a clone, pip install '.[lsp]'")
    from uapc.lsp.server import Server

    follow_up = Analyse(DEFAULT_LIMIT if limit is None else limit, audit=not arguments["no_audit"])
    task = shared.task_of(arguments, follow_up)
    server = Server(task, arguments["jobs"], arguments["lemmas"])
    gc.enable()  # `main` switched it off for the imports
    # Python's own handler would wait for the next message. Workers end with their parent.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server.start_io()
    return 0 if server.was_shut_down else FAILED
