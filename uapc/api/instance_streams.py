"""The instances of an entry, made in the parent from the sets that its worker sends."""

from __future__ import annotations

from collections.abc import Iterator

from uapc.analysis.instances import Instance, InstanceSpace, list_instances
from uapc.analysis.labelling import LabelledProblem, label_problem
from uapc.analysis.options import Options
from uapc.api.runs import LiveResult, Run
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry

_INSTANCES_PER_POLL = 64


def _labelled(entry: Entry, options: Options) -> LabelledProblem:
    if entry.problem is None:
        raise entry.error or ValueError("an entry without a problem has no instances")
    return label_problem(entry.problem, options, entry.scope)


def stream_instances(run: Run, live: LiveResult, options: Options) -> Iterator[Instance]:
    if next(live.sets(), None) is None:
        return
    problem = _labelled(live.result.entry, options)
    for number, instance in enumerate(list_instances(problem, live.sets()), 1):
        yield instance
        if number % _INSTANCES_PER_POLL == 0:
            run.poll()  # or the worker would spend its time limit waiting at a full pipe


def space_of(result: EntryResult, options: Options) -> InstanceSpace:
    return InstanceSpace(_labelled(result.entry, options), result.sets)
