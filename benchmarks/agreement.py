"""Whether all methods that finished a model under one calculus found the same sets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from benchmarks.measurement import Measurement


@dataclass(frozen=True)
class Agreement:
    compared: int
    """The pairs of a model and a calculus that at least two methods finished."""
    conflicts: list[list[Measurement]]


def check_agreement(measurements: Iterable[Measurement]) -> Agreement:
    answers: dict[object, list[Measurement]] = {}
    for one in measurements:
        if one.status == "done" and one.answer:
            answers.setdefault((one.key, one.calculus), []).append(one)
    return Agreement(
        sum(len({one.method for one in runs}) > 1 for runs in answers.values()),
        [runs for runs in answers.values() if len({one.answer for one in runs}) > 1],
    )
