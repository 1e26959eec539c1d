"""`uapc minimize`."""

from __future__ import annotations

from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.edited_files import Destination, EditedFiles, destination_options
from uapc.cli.output import FAILED, Output, complain
from uapc.cli.session import Session
from uapc.report.formats import FORMATS, render
from uapc.report.outcomes import failure_words
from uapc.report.text.entries import analysis_text, tally_text
from uapc.workers.follow_ups.minimizing import Minimize


@click.command(short_help="Find a model with nothing to spare, and why the rest stays.")
@shared.files_argument
@shared.proving_options
@shared.keep_option
@shared.cap_option
@shared.weight_option
@click.option("--statements", is_flag=True, help="Let statements and conditions of if go too.")
@shared.certificates_option
@shared.format_option(*FORMATS)
@click.option(
    "--report", metavar="FILE", type=guard.WRITTEN, help="Write the report to a file, atomically."
)
@destination_options
def minimize(files: tuple[str, ...], statements: bool, **arguments: Any) -> int:
    """Remove all that can go, with other proofs too, and show a failing run for what stays.

    Each assumption, test and domain constraint that is left is `needed`, with a run that breaks
    the claim without it, or `open`. The report goes to --report, or else to standard output unless
    the model does. -o is for the model.
    """
    destination, form = Destination.of(arguments, files), arguments["format"]
    writes = destination != Destination(None, False, False)
    reports = _has_room_for_the_report(destination, arguments["report"], form)
    task = shared.task_of(arguments, Minimize(statements, revise=writes))
    entries = shared.selected_entries(files, arguments["entry"])
    edited = EditedFiles(destination, entries if writes else ())
    report = Output(arguments["report"])
    with Session(
        entries, task, arguments["jobs"], report, certificates=arguments["certificates"]
    ) as session:
        for index, live in enumerate(session):
            result = live.wait()
            if reports and form == "text":
                report.write("\n" * bool(index) + "".join(analysis_text(result, (), report.style)))
            if writes:
                edited.take(session, live)
            elif result.proved and result.minimal is None:
                session.complain(failure_words(result))
        results = [live.result for live in session.batch]
        if reports and form == "text":
            report.write(tally_text(results))
        elif reports:
            report.write_document(render(results, form))
        report.commit()
    edited.write(session)
    return session.status or (FAILED if any(r.minimal is None for r in results) else 0)


def _has_room_for_the_report(destination: Destination, report: str | None, form: str) -> bool:
    if report not in (None, "-"):
        return True
    if destination.as_diff or destination.path == "-":
        if form != "text" or report:
            raise click.UsageError("The model goes to standard output, so give --report a file.")
        return False
    if form != "text" and destination.path is not None and report is None:
        complain(
            f"-o writes the model to {destination.path}, and the {form} report goes to standard "
            "output; --report FILE writes the report",
            "warning",
        )
    return True
