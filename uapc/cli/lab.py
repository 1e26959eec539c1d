"""`uapc lab export` and `uapc lab compare`."""

from __future__ import annotations

import signal
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import click

from uapc.analysis.options import Options
from uapc.api.file_names import entry_file_names
from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.output import BAD_INPUT, FAILED, Output, OutputFolder, complain
from uapc.cli.session import Session
from uapc.errors import InputError
from uapc.lab.families import FAMILIES
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable
from uapc.workers.follow_ups.questions import export_facts
from uapc.workers.tasks import Task

_SIZES = shared.Pair(r"[0-9]{1,4}(,[0-9]{1,4})*", "", default="")
_SMALLEST = 3
_RESULTS = ("summary.md", "outcomes.csv", "cactus.png", "scatter.png")


@click.group(short_help="Compare encodings on fact bases, without Z3.")
def lab() -> None:
    """Export the fact bases of many proofs, and compare ways to search them."""


def _members(
    families: Sequence[tuple[str, str]], task: Task
) -> Iterator[tuple[list[Entry], Task, list[str]]]:
    for name, given in families:
        if name != "all" and name not in FAMILIES:
            raise InputError(
                printable(f'the family "{name}" is not one of all, {", ".join(FAMILIES)}')
            )
        for family in FAMILIES if name == "all" else [name]:
            make, usual = FAMILIES[family]
            for size in map(int, given.split(",")) if given else usual:
                if size < _SMALLEST:
                    raise InputError(f"the members of a family have a size of {_SMALLEST} or more")
                member = make(size)
                options = replace(task.options, weights=member.weights or task.options.weights)
                yield (
                    [member.entry],
                    replace(task, options=options, tactic=None),
                    [f"{family}/{size}.lp"],
                )


@lab.command(short_help="Write a fact base for each entry.")
@click.argument("files", metavar="[FILE]...", nargs=-1, type=guard.ARCHIVES)
@click.option(
    "--out", metavar="DIR", type=guard.WRITTEN, required=True, help="The folder for the bases."
)
@shared.repeatable(
    "--family",
    "NAME[=SIZES]",
    f"Generated models too: all, {', '.join(FAMILIES)}. Commas divide the sizes. Repeatable.",
    _SIZES,
)
@shared.proving_options
@shared.assuming_options
@shared.calculus_option("tight")
@shared.input_set_options
@shared.preference_options
@shared.rules_option
def export(files: Sequence[str], out: str, **arguments: Any) -> int:
    """Write what `uapc facts` prints, for every entry, to DIR/ARCHIVE/ENTRY.lp."""
    from uapc.analysis.export import is_complete

    if not files and not arguments["family"]:
        raise click.UsageError("Give a FILE or a --family.")
    task = shared.task_of(arguments, export_facts)
    batches = list(_members(arguments["family"], task))
    members = [name for _, _, (name,) in batches]
    if files:
        entries = shared.selected_entries(files, arguments["entry"])
        batches.insert(0, (entries, task, entry_file_names(entries, ".lp", taken=members)))
    output, status, assumed = Output(None), 0, shared.assumed_output(arguments)
    folder = OutputFolder(out, (name for _, _, names in batches for name in names))
    for entries, task, names in batches:
        with Session(entries, task, arguments["jobs"], output, assumed) as session:
            for index, live in enumerate(session):
                if (base := session.answer(live)) is not None:
                    path = folder.write(names[index], base)
                    verdict = "complete" if is_complete(base) else "incomplete"
                    output.write(printable(f"{path}: {verdict}") + "\n")
            status, assumed = max(status, session.status), None
        if status > BAD_INPUT:
            break
    return status


@lab.command(short_help="Run encodings and clingo configurations over fact bases.")
@click.argument("bases", metavar="BASE...", nargs=-1, required=True, type=guard.PROGRAMS)
@click.option(
    "--out",
    metavar="DIR",
    type=guard.WRITTEN,
    help="Write outcomes.csv, summary.md and the plots there.",
)
@shared.repeatable(
    "--encoding", "NAME|FILE", "Repeatable.  [default: all bundled ones]", guard.PROGRAMS
)
@shared.repeatable(
    "--clingo",
    "OPTIONS",
    'One configuration, in quotes, to try with each encoding; "" is the plain one. Repeatable.',
    guard.CLINGO_OPTIONS,
)
@shared.ranking_options
@shared.rules_option
@click.option(
    "--limit",
    metavar="N",
    type=click.IntRange(0),
    default=100,
    help="List at most N sets of each base; 0 for all.  [default: 100]",
)
@click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=10.0,
    help="The time limit for one contender on one base.  [default: 10]",
)
def compare(bases: Sequence[str], out: str | None, limit: int, **arguments: Any) -> int:
    """Time each encoding under each configuration on each BASE, a file or a folder of them.

    The exit status is 1 if their sets differ, or if one fails with an error.
    """
    from uapc.lab.agreement import disagreements
    from uapc.lab.bases import base_paths, read_base
    from uapc.lab.tables import as_csv, summary
    from uapc.lab.trials import Outcome, Trial, contenders

    options = Options(**{name: arguments[name] for name in ("rules", "preferences", "compose")})
    paths, timeout = base_paths(bases), arguments["timeout"]
    field = contenders(arguments["encoding"], arguments["clingo"], options)
    for path in paths:
        read_base(path)
    folder = None if out is None else OutputFolder(out, _RESULTS)
    output, status = Output(None), 0
    outcomes: list[Outcome] = []
    output.write(printable(f"Contenders: {', '.join(one.name for one in field)}") + "\n")
    try:
        for path, group in paths.items():
            found = [Trial(path, group, x, options, limit or None, timeout).run() for x in field]
            outcomes += found
            shown = (f"{x.seconds:.2f} s" if x.status == "solved" else x.status for x in found)
            output.write(printable(f"{path}: {', '.join(shown)}") + "\n")
            errors = [f"{one.contender}: {one.message}" for one in found if one.status == "error"]
            for fault in *errors, *disagreements(found):
                complain(f"{path}: {fault}")
                status = FAILED
            for one in (one for one in found if one.status == "solved" and one.wrong is None):
                complain(f"{path}: no time to check the sets of {one.contender}", "warning")
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    text = summary(outcomes) + ("" if status else "\nThe contenders agree on every base.\n")
    output.write(f"\n{text}")
    if folder is not None:
        folder.write("summary.md", text)
        folder.write("outcomes.csv", as_csv(outcomes))
        if find_spec("matplotlib") is None:
            complain("the plots need matplotlib: pip install matplotlib", "warning")
        else:
            from uapc.lab.plots import images

            for name, data in images(outcomes, timeout).items():
                folder.write(name, data)
    return status
