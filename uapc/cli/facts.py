"""`uapc facts`."""

from __future__ import annotations

from typing import Any

import click

from uapc.cli import arguments as shared
from uapc.cli.output import Output
from uapc.cli.session import Session
from uapc.errors import InputError
from uapc.report.outcomes import condition_words
from uapc.syntax.source import printable
from uapc.workers.follow_ups.questions import export_facts

_NAMES_LISTED = 5
_INCOMPLETE = (
    "the base is incomplete, for lack of time or of an answer from Z3: "
    "its sets hold, but may not be the optimal ones"
)


@click.command(short_help="Print the fact base of a proof, for clingo.")
@shared.file_argument
@shared.proving_options
@shared.assuming_options
@shared.calculus_option("tight")
@shared.input_set_options
@shared.preference_options
@shared.rules_option
@shared.output_option
def facts(file: str, **arguments: Any) -> int:
    """Print the proof of one entry as ASP facts, with the levels at which each leaf holds.

    Stock clingo on these facts, the rules and an encoding gives the optimal sets.
    """
    from uapc.analysis.export import is_complete

    task = shared.task_of(arguments, export_facts)
    entries = shared.selected_entries([file], arguments["entry"])
    if len(entries) > 1:
        names = ", ".join(f'"{entry.name}"' for entry in entries[:_NAMES_LISTED])
        message = f"a fact base is about one of the {len(entries)} entries; choose it with --entry"
        raise InputError(printable(f"{message}, such as {names}"), printable(file))
    output = Output(arguments["output"])
    assumed = shared.assumed_output(arguments)
    with Session(entries, task, arguments["jobs"], output, assumed) as session:
        for live in session:
            if (fact_base := session.answer(live)) is not None:
                output.write_document(fact_base.rstrip("\n") + "\n")
                output.commit()
                if not is_complete(fact_base):
                    session.complain(_INCOMPLETE, "warning")
            if live.result.assumed:
                words = condition_words(live.result)
                session.complain(f'"{live.result.name}" is conditional. {words}', "warning")
        return session.status
