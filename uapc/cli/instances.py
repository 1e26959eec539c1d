"""`uapc instances`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import click

from uapc.analysis.questions.instances import Instance
from uapc.api.instance_streams import count_and_draw, stream_instances
from uapc.cli import arguments as shared
from uapc.cli.output import Output
from uapc.cli.session import Session
from uapc.report.json_report import SCHEMA_VERSION, identity_json, mutations_json, reason_json
from uapc.report.outcomes import condition_words, failure_words, incompleteness
from uapc.syntax.source import printable
from uapc.workers.batch import Batch, LiveResult
from uapc.workers.follow_ups.analysing import EVERY_SET


@click.command(short_help="List the mutated models that the sets allow.")
@shared.files_argument
@shared.proving_options
@shared.assuming_options
@click.option("--limit", metavar="N", type=click.IntRange(1), help="Stop after N for each entry.")
@click.option("--count", is_flag=True, help="Count them exactly, without listing them.")
@click.option("--sample", metavar="N", type=click.IntRange(1), help="Draw N distinct ones.")
@click.option("--seed", metavar="S", type=int, help="The seed of --sample.  [default: 0]")
@shared.analysis_options
@shared.format_option("text", "json")
@shared.output_option
def instances(files: tuple[str, ...], **arguments: Any) -> int:
    """Print each valid formula that an optimal set allows, once, one to a line.

    An instance makes some or all of the changes of one set. FILE is a KeYmaera X archive, a
    folder of them, or - for standard input.
    """
    if sum(bool(arguments[name]) for name in ("limit", "count", "sample")) > 1:
        raise click.UsageError("--limit, --count and --sample exclude each other.")
    if arguments["seed"] is not None and not arguments["sample"]:
        raise click.UsageError("--seed needs --sample.")
    task = shared.task_of(arguments, EVERY_SET)
    request = _Request(*(arguments[n] for n in ("limit", "count", "sample", "seed")))
    entries = shared.selected_entries(files, arguments["entry"])
    output = Output(arguments["output"])
    assumed = shared.assumed_output(arguments)
    with Session(entries, task, arguments["jobs"], output, assumed) as session:
        (_write_json if arguments["format"] == "json" else _write_text)(session, request, output)
        output.commit()
        return session.status


@dataclass(frozen=True)
class _Request:
    limit: int | None
    count: bool
    sample: int | None
    seed: int | None

    @property
    def draws(self) -> bool:
        """Whether it needs all the sets first."""
        return bool(self.count or self.sample)

    def answer(self, session: Session, live: LiveResult) -> tuple[int | None, Iterable[Instance]]:
        """The number of all instances, where it was computed, and those to print."""
        if not self.draws:
            return None, self._listing(session.batch, live)
        if not live.wait().has_proof:
            return None, ()
        drawn = count_and_draw(session.batch, live, self.sample or 0, self.seed or 0)
        if drawn is None:
            session.give_up(live.result)
            return None, ()
        sys.set_int_max_str_digits(0)  # thousands of atoms make a count of thousands of digits
        return drawn

    def _listing(self, batch: Batch, live: LiveResult) -> Iterator[Instance]:
        for given, instance in enumerate(stream_instances(batch, live, batch.task.options)):
            if given == self.limit or batch.interrupted:
                batch.abandon(live)
                live.result.complete = False
                live.result.stopped = "interrupted" if batch.interrupted else "limit"
                return
            yield instance


def _write_text(session: Session, request: _Request, output: Output) -> None:
    """Only formulas and counts go to standard output, so that a script can read them."""
    several = len(session.batch.entries) > 1
    for live in session:
        result, name = live.result, printable(live.result.name)
        count, found = request.answer(session, live)
        if request.count and count is not None:
            output.write(f"{count}\t{name}\n" if several else f"{count}\n")
        elif several and not request.count:
            output.write(f"/* {name.replace('*/', '* /')} */\n")
        for index, instance in enumerate(found):
            if result.assumed and not index:
                output.write(f"/* Conditional. {condition_words(result)} */\n")
            output.write(instance.formula + "\n")
        if result.assumed:
            session.complain(f'"{name}" is conditional. {condition_words(result)}', "warning")
        if result.status in ("unproved", "unsupported", "timeout"):
            session.complain(failure_words(result))
        elif request.draws and count is None:
            continue
        elif result.has_proof and not result.complete and result.stopped != "limit":
            effect = "the count is a lower bound" if request.count else "instances may be missing"
            session.complain(f'"{name}": {effect}. {incompleteness(result)}', "warning")
        for reason in result.unmet:
            session.complain(f'"{name}": no set meets the requirements. {reason.message}', "note")


def _write_json(session: Session, request: _Request, output: Output) -> None:
    """Written piece by piece, since the instances need not fit in memory."""
    output.write_document(f'{{"schema": {SCHEMA_VERSION}, "entries": [')
    for index, live in enumerate(session):
        count, found = request.answer(session, live)
        output.write_document("," * bool(index) + '\n  {"instances": [')
        given = 0
        for given, instance in enumerate(found, 1):
            item = {"mutations": mutations_json(instance.mutations), "formula": instance.formula}
            output.write_document("," * (given > 1) + "\n    " + json.dumps(item))
        result = live.result
        rest = identity_json(result) | {
            "count": given if count is None and result.complete else count,
            "complete": result.complete,
            "stopped": result.stopped,
            "unmet": [reason_json(reason) for reason in result.unmet],
        }
        output.write_document("],\n   " + json.dumps(rest).removeprefix("{"))
    output.write_document("\n]}\n")
