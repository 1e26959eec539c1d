"""One contender on one base, measured in a process of its own."""

from __future__ import annotations

import shlex
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from uapc.analysis.options import Options
from uapc.analysis.search.preference_files import preference_files, read_preference
from uapc.analysis.search.program import LogicProgram, Unsuited, encoding_names
from uapc.errors import InputError
from uapc.lab.bases import Base, read_base
from uapc.lab.solving import BaseSearch, Levels
from uapc.processes.child import Child, wait_for_any
from uapc.processes.interrupts import uninterrupted
from uapc.processes.serving import Send
from uapc.workers.tasks import internal_error

_MOST_REPEATS, _ENOUGH_SECONDS = 3, 0.1
"""A shorter search is repeated, and its best time counts."""


@dataclass(frozen=True)
class Contender:
    encoding: str
    clingo: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return shlex.join([self.encoding, *self.clingo])


def contenders(
    encodings: Sequence[str], configurations: Sequence[str], options: Options
) -> list[Contender]:
    """Each encoding under each configuration. What cannot work on any base is refused here."""
    encodings = encodings or sorted(encoding_names(), key=lambda name: name != "flat")
    try:
        split = [tuple(shlex.split(text)) for text in configurations or [""]]
    except ValueError as error:
        raise InputError(f"cannot read the options for clingo: {error}") from None
    found = list(dict.fromkeys(Contender(name, given) for name in encodings for given in split))
    for one in found:
        with suppress(Unsuited):
            LogicProgram([], replace(options, encoding=one.encoding, clingo=one.clingo))
    for path in preference_files(options):
        read_preference(path, 1)
    return found


@dataclass(frozen=True)
class Outcome:
    base: Path
    group: str
    contender: str
    status: str
    """`solved`, `timeout`, `error`, or `unsuited` if it is not made for such a base."""
    message: str = ""
    seconds: float = 0.0
    """Of CPU time, for grounding and solving."""
    grounding_seconds: float = 0.0
    solves: int = 0
    choices: int = 0
    conflicts: int = 0
    rules: int = 0
    sets: tuple[Levels, ...] = ()
    exhausted: bool = False
    """Whether `sets` are all, and not just the first few."""
    wrong: tuple[Levels, ...] | None = None
    """Those of the sets that are not optimal by the bundled `eager`; None if time ran out."""


@dataclass(frozen=True)
class Trial:
    base: Path
    group: str
    contender: Contender
    options: Options
    """The rules and preferences that all contenders share."""
    limit: int | None
    timeout: float

    def run(self) -> Outcome:
        outcome = Outcome(self.base, self.group, self.contender.name, "timeout")
        with uninterrupted():
            child = Child(self)
        try:
            # Each message starts a phase with a time limit of its own: loading, search and check.
            end = time.monotonic() + self.timeout
            while not child.has_ended() and (left := end - time.monotonic()) > 0:
                wait_for_any([child], left)
                for message in child.receive():
                    outcome, end = message, time.monotonic() + self.timeout
        finally:
            died = child.has_ended()
            last, how = child.kill()
        outcome = last[-1] if last else outcome
        if died and outcome.status == "timeout":
            return replace(outcome, status="error", message=f"the process died ({how})")
        return outcome

    def hear(self, message: Any) -> None:
        """The parent has nothing to say."""

    def work(self, send: Send) -> None:
        outcome = Outcome(self.base, self.group, self.contender.name, "timeout")
        try:
            base = read_base(self.base)
            send(outcome)
            runs = [self._measure(base)]
            while len(runs) < _MOST_REPEATS and sum(r.seconds for r in runs) < _ENOUGH_SECONDS:
                runs.append(self._measure(base))
            outcome = min(runs, key=lambda run: run.seconds)
            send(outcome)
            judge = BaseSearch(
                base, Options(base.calculus, rules=self.options.rules, encoding="eager")
            )
            send(replace(outcome, wrong=tuple(x for x in outcome.sets if not judge.is_optimal(x))))
        except Unsuited as refusal:
            send(replace(outcome, status="unsuited", message=str(refusal)))
        except Exception as error:
            message = str(error) if isinstance(error, InputError) else internal_error(error)
            send(replace(outcome, status="error", message=message))

    def _measure(self, base: Base) -> Outcome:
        preferences = self.options.preferences or ("weights",) * base.weighted
        options = replace(
            self.options,
            calculus=base.calculus,
            encoding=self.contender.encoding,
            clingo=self.contender.clingo,
            preferences=preferences,
        )
        start = time.process_time()
        search = BaseSearch(base, options)
        start, grounded = start + search.preparing_seconds, time.process_time()
        with closing(search.sets()) as listing:
            sets = tuple(islice(listing, self.limit))
        return Outcome(
            self.base,
            self.group,
            self.contender.name,
            "solved",
            seconds=time.process_time() - start,
            grounding_seconds=grounded - start,
            sets=sets,
            exhausted=len(sets) != self.limit,
            **search.counts(),  # type: ignore[arg-type]
        )
