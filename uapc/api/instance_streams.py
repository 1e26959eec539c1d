"""The instances of an entry, made from the sets that its worker sends."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from uapc.analysis.labels.labelling import LabelledProblem, label_problem
from uapc.analysis.options import Options
from uapc.analysis.questions.instances import Instance, InstanceSpace, list_instances
from uapc.analysis.results import MutationSet
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry
from uapc.workers.batch import Batch, LiveResult, NoAnswer
from uapc.workers.tasks import Task
from uapc.workers.updates import Channel, add_message

_INSTANCES_PER_POLL = 64
_LEAST_SECONDS = 1.0
"""For counting the sets found so far, when the search has used up the time."""


def _labelled(entry: Entry, options: Options) -> LabelledProblem:
    if entry.problem is None:
        raise entry.error or ValueError("an entry without a problem has no instances")
    return label_problem(entry.problem, options, entry.scope)


def stream_instances(batch: Batch, live: LiveResult, options: Options) -> Iterator[Instance]:
    if next(live.sets(), None) is None:
        return
    problem = _labelled(live.result.entry, options)
    for number, instance in enumerate(list_instances(problem, live.sets()), 1):
        yield instance
        if number % _INSTANCES_PER_POLL == 0:
            batch.poll()  # or the worker would spend its time limit waiting at a full pipe


def space_of(result: EntryResult, options: Options) -> InstanceSpace:
    return InstanceSpace(_labelled(result.entry, options), result.sets)


@dataclass(frozen=True)
class _Draw(Task):
    sets: tuple[MutationSet, ...] = ()
    size: int = 0
    seed: int = 0
    proves = False

    def work(self, entry: Entry, channel: Channel) -> None:
        channel.doing("counting instances")
        space = InstanceSpace(_labelled(entry, self.options), self.sets)
        channel.doing("drawing instances")
        channel.answer((space.count, space.sample(self.size, self.seed)))


def count_and_draw(
    batch: Batch, live: LiveResult, size: int, seed: int
) -> tuple[int, list[Instance]] | None:
    """The number of instances of a proved entry, and a sample. Without them, its result says why.

    Counting can take exponential time, so it gets a worker and what is left of the time limit.
    """
    result, late = live.wait(), batch.interrupted
    left = batch.task.timeout - result.stats.prove_seconds - result.stats.analyze_seconds
    seconds = _LEAST_SECONDS if late else max(left, _LEAST_SECONDS)
    draw = _Draw(
        None, batch.task.options, None, seconds, sets=tuple(result.sets), size=size, seed=seed
    )

    def keep_up(drawing: Batch) -> None:
        batch.poll()
        drawing.interrupted = batch.interrupted and not late

    with Batch([result.entry], draw) as drawing:
        drawing.on_tick = keep_up
        (drawn,) = drawing.entries
        try:
            answer: tuple[int, list[Instance]] = drawn.answer()
        except NoAnswer:
            result.complete, result.stopped = False, drawn.result.stopped or "crash"
            add_message(result, drawn.result.message or "stopped at the time limit")
            return None
    return answer
