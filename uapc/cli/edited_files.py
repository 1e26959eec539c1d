"""How `apply` and `minimize` write a model: to a file, in its place, or as a diff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import click

from uapc.api.projects import distinct_archives
from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.output import Output, complain
from uapc.cli.session import Session
from uapc.editing import Revision, diff
from uapc.errors import UapcError
from uapc.syntax.archive import Entry
from uapc.syntax.source import Source, printable, read_source
from uapc.workers.batch import LiveResult
from uapc.workers.follow_ups.applying import joined_text
from uapc.workers.tasks import Task

destination_options: shared.Decorator[Any] = shared.together(
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        type=guard.WRITTEN,
        help="Write the model to a file, atomically.",
    ),
    click.option("--diff", "as_diff", is_flag=True, help="Print a unified diff."),
    click.option("--in-place", is_flag=True, help="Replace FILE, atomically."),
)


@dataclass(frozen=True)
class Destination:
    path: str | None
    as_diff: bool
    in_place: bool

    @staticmethod
    def of(arguments: shared.Arguments, files: Sequence[str]) -> Destination:
        chosen = Destination(arguments["output"], arguments["as_diff"], arguments["in_place"])
        if chosen.as_diff + chosen.in_place + (chosen.path is not None) > 1:
            raise click.UsageError("-o, --diff and --in-place exclude each other.")
        if chosen.in_place and "-" in files:
            raise click.UsageError("--in-place needs a file, not standard input.")
        if chosen.path is not None and len(distinct_archives(files)) > 1:
            raise click.UsageError("-o takes the model of one FILE; see --in-place and --diff.")
        return chosen

    def open(self, file: str) -> Output:
        return Output(file if self.in_place else self.path, in_place=self.in_place)

    def write(
        self, entry: Entry, revisions: Sequence[Revision], task: Task, output: Output
    ) -> None:
        """The new text of a file, given one of its entries and the revisions of any."""
        source, text = entry.source, joined_text(entry, revisions, task.timeout, task.lemmas)
        if text == source.text:
            complain("there is nothing to change", "note")
            if self.in_place:
                return
        if self.in_place and read_source(source.path) != source:
            message = f"{source.path} has changed since it was read, so it was not replaced"
            raise UapcError(printable(message))
        _write(source, text, self.as_diff, output)


def revision_of(session: Session, live: LiveResult) -> Revision | None:
    """The answer for an entry, whose notes go to standard error."""
    revision: Revision | None = session.answer(live)
    for note in revision.notes if revision else ():
        session.complain(f'"{live.result.name}": {note}', "note")
    return revision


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
