"""`uapc check`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import PurePath

import click

from uapc.certifying.smt import questions_of
from uapc.check import command
from uapc.check.reading import MAX_BYTES, Certificate, read
from uapc.check.terms import Formula
from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.output import BAD_INPUT, FAILED, Output, OutputFolder, complain
from uapc.syntax.archive import Entry
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.source import printable


@click.command(short_help="Check certificates, and print what they show.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=guard.FILE)
@shared.repeatable(
    "--model",
    "FILE",
    "Also check that the problem is that of an entry of this archive or folder. Repeatable.",
    guard.ARCHIVES,
)
@click.option(
    "--smt",
    metavar="DIR",
    type=guard.WRITTEN,
    help="Write each question that Z3 answered as SMT-LIB, for another solver.",
)
@click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(0, 2_000_000, min_open=True),
    default=command.DEFAULT_SECONDS,
    help=f"The time limit for each file.  [default: {command.DEFAULT_SECONDS}]",
)
def check(files: tuple[str, ...], model: tuple[str, ...], smt: str | None, timeout: float) -> int:
    """Check certificates that --certificates wrote, without any search.

    The exit status is 0 if all hold, 1 if one fails or has a hole, and 2 for bad input.
    """
    if timeout != timeout:
        raise click.UsageError("--timeout needs a number.")
    entries = shared.selected_entries(model, ())
    output, worst = Output(None), 0
    for path, stem in zip(files, _stems(files), strict=True):
        try:
            data = _bytes_of(path)
            status, lines = command.check(data, timeout)
        except OSError as error:
            status, lines = BAD_INPUT, [error.strerror or "it cannot be read"]
        if status == BAD_INPUT:
            complain(printable(f"{path}: {lines[0]}"))
        else:
            if (model or smt is not None) and not lines[0].startswith("refused"):
                allow_deep_recursion()
                certificate = read(data)
                if model:
                    is_entry, sentence = _against_model(certificate.problem, entries)
                    status, lines = status if is_entry else FAILED, [*lines, sentence]
                if smt is not None:
                    lines.append(_write_questions(certificate, smt, stem))
            output.write("\n  ".join(map(printable, [path, *lines])) + "\n")
        worst = max(worst, status)
    return worst


def _bytes_of(path: str) -> bytes:
    if path == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)


def _stems(files: Sequence[str]) -> list[str]:
    """How the questions of each file are named. Files of one name get a number."""
    stems = ["input" if path == "-" else PurePath(path).stem for path in files]
    distinct = len({stem.casefold() for stem in stems}) == len(stems)
    return stems if distinct else [f"{number}-{stem}" for number, stem in enumerate(stems, 1)]


def _against_model(problem: Formula, entries: Sequence[Entry]) -> tuple[bool, str]:
    for entry in entries:
        if entry.problem == problem:
            return True, f'model: the problem is that of "{entry.name}" in {entry.source.path}'
    return False, "refused: no entry of the model has this problem"


def _write_questions(certificate: Certificate, folder: str, stem: str) -> str:
    scripts = {f"{stem}.{name}.smt2": text for name, text in questions_of(certificate)}
    files = OutputFolder(folder, scripts)
    for name, text in scripts.items():
        files.write(name, text)
    return f"smt: {len(scripts)} question{'s' * (len(scripts) != 1)} in {folder}"
