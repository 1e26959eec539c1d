"""`uapc margins`."""

from __future__ import annotations

from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.output import FAILED, Output
from uapc.cli.session import Session
from uapc.margins.sources import check_selectors
from uapc.report.formats import render
from uapc.report.text.entries import analysis_text, tally_text
from uapc.workers.follow_ups.margins import FindMargins

_MODEL_SUFFIXES = (".kyx", ".kya", ".key")


@click.command(short_help="Find how far each statement, sensor and period may err.")
@shared.files_argument
@shared.proving_options
@shared.repeatable(
    "--only",
    "SOURCE",
    "Only this label, text or sensor:VARIABLE, or all of a kind: assignment, ode, sensor or "
    "period. Repeatable.",
)
@click.option("--together", is_flag=True, help="Find a factor by which all margins hold at once.")
@shared.certificates_option
@shared.format_option("text", "json", "html")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=guard.WRITTEN,
    help="FILE.kyx gets the robust model of --together, with its proof. Any other FILE gets the "
    "report.",
)
def margins(files: tuple[str, ...], only: tuple[str, ...], together: bool, **arguments: Any) -> int:
    """Find how wrong each part of a model may be while its claim stays proved.

    An error is added to each assignment, ODE equation, variable that a guard reads, and control
    period in turn. Its limit on each side is a number, a term in the model's constants, or none.
    """
    path, form = arguments["output"], arguments["format"]
    writes = path is not None and path.lower().endswith(_MODEL_SUFFIXES)
    task = shared.task_of(arguments, FindMargins(only, together, writes))
    entries = shared.selected_entries(files, arguments["entry"])
    check_selectors(only, entries)
    report, model = Output(None if writes else path), Output(path) if writes else None
    robust: list[str | None] = []
    jobs, certificates = arguments["jobs"], arguments["certificates"]
    with Session(entries, task, jobs, report, certificates=certificates) as session:
        for index, live in enumerate(session):
            result = live.wait()
            if form == "text":
                report.write("\n" * bool(index) + "".join(analysis_text(result, (), report.style)))
            if writes:
                robust.append(session.answer(live))
        results = [live.result for live in session.batch]
        if form == "text":
            report.write(tally_text(results))
        else:
            report.write_document(render(results, form))
        report.commit()
        if model and any(robust) and session.status <= FAILED:
            model.write_document("\n".join(filter(None, robust)))
            model.commit()
    return session.status or (FAILED if any(r.margins is None for r in results) else 0)
