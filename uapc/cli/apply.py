"""`uapc apply`."""

from __future__ import annotations

import re
from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.edited_files import Destination, EditedFiles, destination_options
from uapc.cli.session import Session
from uapc.workers.follow_ups.applying import Revise, removal_warning


class _Mutation(shared.Pair):
    """Its levels `>=`, `<=` and `!=` hold the sign that divides the other pairs."""

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, str]:
        if found := re.fullmatch(r"(.+)=\s*([<>!]=)\s*", value):
            return found[1].strip(), found[2]
        return super().convert(value, param, ctx)


@click.command(short_help="Write the model with its changes made.")
@shared.file_argument
@click.argument("further", metavar="[FILE]...", nargs=-1, type=guard.ARCHIVES)
@shared.proving_options
@click.option("--set", "number", metavar="N", type=int, help="Apply all of set N.  [default: 1]")
@shared.repeatable(
    "--mutate",
    "ATOM=LEVEL",
    "Make only this change: R removes ATOM, G weakens it, >= or <= picks a half of an =, "
    "and the name of a level, such as ne or any, picks that form.",
    _Mutation(r"G|R|[a-z]\w*", "ATOM=R, ATOM=G, ATOM=id, ATOM=>=, ATOM=<= or ATOM=NAME"),
)
@shared.analysis_options
@destination_options
def apply(file: str, further: tuple[str, ...], number: int | None, **arguments: Any) -> int:
    """Print the archive with the changes of a set made, once it is checked to prove again.

    Comments, layout and encoding are kept. An entry that cannot be changed stays as it is.
    A set may remove statements, unless --keep-program is given.
    """
    files = (file, *further)
    destination = Destination.of(arguments, files)
    if number is not None and arguments["mutate"]:
        raise click.UsageError("--set and --mutate exclude each other.")
    revise = Revise(number, arguments["mutate"])
    task = shared.task_of(arguments, revise)
    entries = shared.selected_entries(files, arguments["entry"])
    revise.check(entries)
    edited = EditedFiles(destination, entries)
    with Session(entries, task, arguments["jobs"], edited.first_output) as session:
        for live in session:
            revision = edited.take(session, live)
            if revision and (warning := removal_warning(revision, "--keep-program")):
                session.complain(warning, "warning")
    edited.write(session)
    return session.status
