"""`uapc analyze`."""

from __future__ import annotations

from typing import Any

import click

from uapc.audit.results import AUDIT_KINDS
from uapc.cli import arguments as shared
from uapc.cli import guard
from uapc.cli.fail_on import failing_kinds, report_failures
from uapc.cli.output import FAILED, Output
from uapc.cli.session import Session
from uapc.report.baseline import load_baseline
from uapc.report.formats import FORMATS, render
from uapc.workers.follow_ups.analysing import DEFAULT_LIMIT, Analyse


@click.command(short_help="Find what can go from a model, or be weaker.")
@shared.files_argument
@shared.proving_options
@shared.assuming_options
@click.option("--all", "every", is_flag=True, help="Give every optimal set.")
@click.option("--limit", metavar="N", type=int, help=f"Give N sets.  [default: {DEFAULT_LIMIT}]")
@shared.analysis_options
@click.option("--loosen", is_flag=True, help="Find how far the bounds that stay can move.")
@click.option("--cross-check", is_flag=True, help="Have cvc5 check Z3's part of each set.")
@click.option(
    "--no-audit", is_flag=True, help="Do not look for loops that are safe for a bad reason."
)
@click.option(
    "--fail-on",
    metavar="KIND,...",
    multiple=True,
    help="Exit with status 1 on these findings, or on any atom that can go (removable).",
)
@click.option(
    "--baseline",
    metavar="FILE",
    type=guard.FILE,
    help="An earlier JSON report. --fail-on then counts only what is new.",
)
@shared.certificates_option
@shared.format_option(*FORMATS)
@shared.output_option
def analyze(files: tuple[str, ...], every: bool, limit: int | None, **arguments: Any) -> int:
    """Prove each entry, and find the atoms that can go or be weaker while that proof holds.

    FILE is a KeYmaera X archive, a folder of them, or - for standard input.
    """
    if every and limit is not None:
        raise click.UsageError("--all and --limit exclude each other.")
    form, fatal = arguments["format"], failing_kinds(arguments["fail_on"])
    if arguments["no_audit"] and (unasked := [kind for kind in fatal if kind in AUDIT_KINDS]):
        raise click.UsageError(f"--fail-on {unasked[0]} and --no-audit exclude each other.")
    baseline = None if arguments["baseline"] is None else load_baseline(arguments["baseline"])
    follow_up = Analyse(
        limit=None if every else DEFAULT_LIMIT if limit is None else limit,
        loosen=arguments["loosen"],
        explain=form == "html",
        cross_check=arguments["cross_check"],
        audit=not arguments["no_audit"],
    )
    task = shared.task_of(arguments, follow_up)
    entries = shared.selected_entries(files, arguments["entry"])
    output = Output(arguments["output"])
    assumed = shared.assumed_output(arguments)
    with Session(
        entries, task, arguments["jobs"], output, assumed, certificates=arguments["certificates"]
    ) as session:
        if form == "text":
            _stream_text(session, output)
        else:
            output.write_document(render(session.results(), form, baseline))
        output.commit()
        failed = report_failures(session, fatal, baseline)
        return session.status or (FAILED if failed else 0)


def _stream_text(session: Session, output: Output) -> None:
    from uapc.report.text.entries import analysis_text, tally_text

    for index, live in enumerate(session):
        gap = "\n" * bool(index)
        for piece in analysis_text(live.result, live.sets(), output.style):
            output.write(gap + piece)
            gap = ""
    output.write(tally_text(session.results()))
