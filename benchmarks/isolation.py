"""Runs each measurement in a forked process of its own, and kills it at its limit."""

from __future__ import annotations

import pkgutil
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module

from benchmarks.measurement import Measurement
from benchmarks.timing import Job, measure
from uapc.processes.child import Child, wait_for_any
from uapc.processes.interrupts import uninterrupted
from uapc.processes.serving import Send
from uapc.proving.prover import prove_formula
from uapc.syntax.parser import parse_formula

_TICK_SECONDS = 0.05
_UNTIMED_SECONDS = 60.0
"""The limit on what is not measured, such as the warm-up and parsing."""


def load_everything() -> None:
    """Import what the tool imports on demand, so that no import falls into a timed region."""
    for name in ("arithmetic", "ode", "auto", "bellerophon", "proving", "runs", "analysis"):
        for module in pkgutil.walk_packages(
            import_module(f"uapc.{name}").__path__, f"uapc.{name}."
        ):
            import_module(module.name)
    # This loads the tables of both parsers, and leaves Z3 alone.
    prove_formula(parse_formula("true -> true"), "implyR(1); id")


@dataclass(frozen=True)
class _Measuring:
    job: Job

    def work(self, send: Send) -> None:
        measure(self.job, lambda **fields: send(fields))

    def hear(self, message: object) -> None:
        """The parent says nothing."""


class _Running:
    def __init__(self, job: Job, result: Measurement) -> None:
        self._job, self.result = job, result
        self._stage, self._due = "starting", time.monotonic() + _UNTIMED_SECONDS
        self.worker = Child(_Measuring(job))

    def is_over(self) -> bool:
        """Take in what has been reported, and say whether the process is to be ended."""
        exited = self.worker.has_ended()
        for fields in self.worker.receive():
            if "stage" in fields:
                self._enter(fields.pop("stage"))
            vars(self.result).update(fields)
        return self._stage == "finished" or exited or self._overdue()

    def end(self) -> None:
        overdue = self._overdue()
        _, how = self.worker.kill()
        result = self.result
        if self._stage == "finished":
            return
        if not overdue:
            result.status, result.message = "error", f"the process died ({how})"
        elif self._stage == "following":
            result.status = "timeout"
        elif self._stage == "proving":
            result.status, result.message = "unproved", "the time limit has passed"
        else:
            result.status, result.message = "error", f"it hung while {self._stage}"

    def _enter(self, stage: str) -> None:
        limits = {"proving": self._job.prove_limit, "following": self._job.limit}
        self._stage, self._due = stage, time.monotonic() + limits.get(stage, _UNTIMED_SECONDS)

    def _overdue(self) -> bool:
        return time.monotonic() > self._due


def _blank(job: Job) -> Measurement:
    model, method = job.model, job.method
    return Measurement(
        job.part, model.group, model.name, model.size, method.name, method.calculus, job.limit
    )


def run_jobs(
    jobs: Sequence[Job], processes: int, on_result: Callable[[Measurement], None]
) -> list[Measurement]:
    """The results in the order of the jobs. `on_result` gets each as soon as it is known."""
    results = [_blank(job) for job in jobs]
    waiting = deque(zip(jobs, results, strict=True))
    running: list[_Running] = []
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                with uninterrupted():
                    running.append(_Running(*waiting.popleft()))
            wait_for_any([one.worker for one in running], _TICK_SECONDS)
            for one in [one for one in running if one.is_over()]:
                with uninterrupted():
                    running.remove(one)
                    one.end()
                on_result(one.result)
    finally:
        for one in running:
            one.worker.kill()
    return results
