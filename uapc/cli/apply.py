"""`uapc apply`."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli.output import FAILED, Output, complain
from uapc.cli.session import Session
from uapc.editing import Revision, diff
from uapc.errors import UapcError
from uapc.syntax.source import Source, printable, read_source
from uapc.workers.follow_ups.applying import Revise, joined_text


class _Mutation(shared.Pair):
    """Its levels `>=`, `<=` and `!=` hold the sign that divides the other pairs."""

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, str]:
        if found := re.fullmatch(r"(.+)=\s*([<>!]=)\s*", value):
            return found[1].strip(), found[2]
        return super().convert(value, param, ctx)


@click.command(short_help="Write the model with its changes made.")
@click.argument("file")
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
@shared.output_option
@click.option("--diff", "as_diff", is_flag=True, help="Print a unified diff.")
@click.option("--in-place", is_flag=True, help="Replace FILE, atomically.")
def apply(file: str, number: int | None, as_diff: bool, in_place: bool, **arguments: Any) -> int:
    """Print the archive with the changes of a set made, once it is checked to prove again.

    Comments, layout and encoding are kept. An entry that cannot be changed stays as it is.
    """
    if as_diff + in_place + (arguments["output"] is not None) > 1:
        raise click.UsageError("-o, --diff and --in-place exclude each other.")
    if number is not None and arguments["mutate"]:
        raise click.UsageError("--set and --mutate exclude each other.")
    if in_place and file == "-":
        raise click.UsageError("--in-place needs a file, not standard input.")
    revise = Revise(number, arguments["mutate"])
    task = shared.task_of(arguments, revise)
    entries = shared.selected_entries([file], arguments["entry"])
    revise.check(entries)
    output = Output(file if in_place else arguments["output"])
    with Session(entries, task, arguments["jobs"], output) as session:
        revisions = _revisions(session)
    if not revisions or session.status > FAILED:
        return session.status
    source, text = entries[0].source, joined_text(entries[0], revisions, task.timeout, task.lemmas)
    if text == source.text:
        complain("there is nothing to change", "note")
        if in_place:
            return session.status
    if in_place and read_source(file) != source:
        raise UapcError(printable(f"{file} has changed since it was read, so it was not replaced"))
    _write(source, text, as_diff, output)
    return session.status


def _revisions(session: Session) -> list[Revision]:
    revisions = []
    for live in session:
        if (revision := session.answer(live)) is not None:
            revisions.append(revision)
            for note in revision.notes:
                session.complain(f'"{revision.name}": {note}', "note")
    return revisions


def _write(source: Source, text: str, as_diff: bool, output: Output) -> None:
    if output.is_terminal:
        lines = (diff(source, text) if as_diff else text).splitlines()
        output.write("".join(printable(line.expandtabs()) + "\n" for line in lines))
    elif as_diff:
        # `patch` compares bytes, so it has to see the file's own; but it cannot read UTF-16.
        encoding = "cp1252" if source.encoding == "cp1252" else "utf-8"
        mark = "\ufeff" * bool(source.bom and source.encoding == "utf-8")
        changes = diff(replace(source, text=mark + source.text), mark + text)
        output.write_bytes(Source(source.path, changes, encoding).encode())
    else:
        output.write_bytes(source.encode(text))
    output.commit()
