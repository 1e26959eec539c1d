"""How `apply` and `minimize` write a model: to a file, in its place, or as a diff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.output import FAILED, Output, complain
from uapc.cli.session import Session
from uapc.editing import Revision, diff
from uapc.errors import UapcError
from uapc.syntax.archive import Entry
from uapc.syntax.source import Source, printable, read_source
from uapc.workers.batch import LiveResult
from uapc.workers.follow_ups.applying import check_users_in_other_files, joined_text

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
        return chosen


class EditedFiles:
    """The revisions of a command. No file is written before the new texts of all are checked."""

    def __init__(self, destination: Destination, entries: Sequence[Entry]) -> None:
        self._destination = destination
        self._an_entry = {entry.source: entry for entry in entries}
        self._revisions: dict[Source, list[Revision]] = {}
        in_place = destination.in_place
        if len(self._an_entry) > 1 and not (in_place or destination.as_diff):
            raise click.UsageError("The models of several files need --in-place or --diff.")
        self._outputs = {
            source: Output(source.path if in_place else destination.path, in_place=in_place)
            for source in self._an_entry
        }

    @property
    def first_output(self) -> Output:
        return next(iter(self._outputs.values()))

    def take(self, session: Session, live: LiveResult) -> Revision | None:
        """The answer for an entry, whose notes go to standard error."""
        revision: Revision | None = session.answer(live)
        if revision is not None:
            self._revisions.setdefault(live.result.entry.source, []).append(revision)
            for note in revision.notes:
                session.complain(f'"{live.result.name}": {note}', "note")
        return revision

    def write(self, session: Session) -> None:
        """After bad input or an interrupt, nothing is written."""
        if session.status > FAILED or not self._revisions:
            return
        task, in_place = session.batch.task_with_lemmas(), self._destination.in_place
        texts = {
            source: joined_text(self._an_entry[source], made, task)
            for source, made in self._revisions.items()
        }
        changed = {source: text for source, text in texts.items() if text != source.text}
        if not changed:
            complain("there is nothing to change", "note")
        elif len({entry.source for entry in task.project}) > 1:
            check_users_in_other_files(changed, task)
        for source in changed if in_place else ():
            if read_source(source.path) != source:
                message = f"{source.path} has changed since it was read, so it was not replaced"
                raise UapcError(printable(message))
        for source, text in (changed if in_place else texts).items():
            _write(source, text, self._destination.as_diff, self._outputs[source])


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
