"""`uapc why`."""

from __future__ import annotations

from typing import Any

import click

from uapc.api.questions import Why
from uapc.cli import arguments as shared
from uapc.cli.output import FAILED, Output
from uapc.cli.session import Session
from uapc.report import json_report
from uapc.report.text import heading_text
from uapc.report.text_why import explanations_text


@click.command(short_help="Say why an atom cannot go.")
@click.argument("file")
@click.argument("atom")
@shared.proving_options
@click.option("--set", "number", metavar="N", type=int, help="Ask on top of the changes of set N.")
@shared.calculus_option("tight")
@shared.input_set_options
@shared.engine_options
@shared.format_option("text", "json")
@shared.output_option
def why(file: str, atom: str, number: int | None, **arguments: Any) -> int:
    """Name the rule or the goal that needs ATOM, with the way to it and a countermodel.

    ATOM is a label such as a3, the text of an atom, or a kind.
    """
    question = Why(atom, number)
    task = shared.task_of(arguments, question)
    entries = question.entries_with_atom(shared.selected_entries([file], arguments["entry"]))
    output = Output(arguments["output"], [file])
    with Session(entries, task, arguments["jobs"], output) as session:
        if arguments["format"] == "json":
            output.write_document(json_report.render(session.results()))
        else:
            for index, live in enumerate(session):
                result, style = live.wait(), output.style
                text = heading_text(result, style) + explanations_text(result, number, style)
                output.write("\n" * bool(index) + text)
        output.commit()
        unanswered = any(result.stopped for result in session.results())
        return session.status or (FAILED if unanswered else 0)
