"""`uapc prove`."""

from __future__ import annotations

from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli.output import Output
from uapc.cli.session import Session
from uapc.report import json_report
from uapc.report.text.entries import heading_text, tally_text
from uapc.report.text.proofs import proof_lines
from uapc.report.text.style import block
from uapc.workers.tasks import FollowUp


@click.command(short_help="Prove a model, without analysing it.")
@shared.files_argument
@shared.proving_options
@shared.assuming_options
@click.option("--show-proof", is_flag=True, help="Print the labelled proof with its output sets.")
@shared.calculus_option("uapc")
@shared.input_set_options
@shared.certificates_option
@shared.format_option("text", "json")
@shared.output_option
def prove(files: tuple[str, ...], **arguments: Any) -> int:
    """Prove each entry, or show the goal that stays open.

    FILE is a KeYmaera X archive, a folder of them, or - for standard input. The calculus and the
    options on atoms shape the output sets of --show-proof.
    """
    follow_up: FollowUp | None = None
    if arguments["show_proof"]:
        from uapc.workers.follow_ups.questions import show_proof as follow_up
    task = shared.task_of(arguments, follow_up)
    entries = shared.selected_entries(files, arguments["entry"])
    output = Output(arguments["output"])
    assumed = shared.assumed_output(arguments)
    with Session(
        entries, task, arguments["jobs"], output, assumed, certificates=arguments["certificates"]
    ) as session:
        if arguments["format"] == "json":
            output.write_document(json_report.render(session.results()))
        else:
            for live in session:
                result, style = live.wait(), output.style
                output.write(heading_text(result, style) + block(proof_lines(result.nodes, style)))
                if result.has_proof and result.stopped:
                    output.write("  Stopped before the output sets were known.\n")
            output.write(tally_text(session.results()))
        output.commit()
        return session.status
