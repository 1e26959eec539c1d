"""`uapc why`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

from uapc.analysis.options import no_such_atom
from uapc.analysis.results import Atom
from uapc.cli import arguments as shared
from uapc.cli.output import FAILED, Output
from uapc.cli.session import Session
from uapc.report import json_report
from uapc.report.result import EntryResult
from uapc.report.text.entries import heading_text
from uapc.report.text.why import explanations_text
from uapc.workers.follow_ups.questions import Why


@click.command(short_help="Say why an atom cannot go.")
@shared.file_argument
@click.argument("atom")
@shared.proving_options
@shared.assuming_options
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
    question = Why(atom, number, lenient=True)
    task = shared.task_of(arguments, question)
    entries = question.entries_with_atom(shared.selected_entries([file], arguments["entry"]))
    output = Output(arguments["output"])
    assumed = shared.assumed_output(arguments)
    with Session(entries, task, arguments["jobs"], output, assumed) as session:
        results = _concerned(session, atom)
        if arguments["format"] == "json":
            output.write_document(json_report.render(list(results)))
        else:
            for index, result in enumerate(results):
                style = output.style
                text = heading_text(result, style) + explanations_text(result, number, style)
                output.write("\n" * bool(index) + text)
        output.commit()
        unanswered = any(result.stopped for result in session.results())
        return session.status or (FAILED if unanswered else 0)


def _concerned(session: Session, atom: str) -> Iterator[EntryResult]:
    """The results, but for entries whose proof turns out to have no such hint."""
    shown, known = False, list[Atom]()
    for live in session:
        result = live.wait()
        known += (*result.atoms, *result.hints)
        if result.explanations or result.stopped or not result.has_proof:
            shown = True
            yield result
    if not shown:
        raise no_such_atom(atom, known)
