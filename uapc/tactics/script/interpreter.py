"""Runs a script on goals: the combinators, and the search for a position."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.errors import InputError
from uapc.kernel import Goal, NotValid, Proof, Refused, Sequent
from uapc.syntax.trees import Formula, conjuncts
from uapc.tactics.basics import attempt
from uapc.tactics.first_order import Stuck
from uapc.tactics.script import trees
from uapc.tactics.script.labels import Task, assign_cases, inherit, merge
from uapc.tactics.script.library import TACTICS
from uapc.tactics.script.likeness import REINDEXED, SIMILAR, likeness, spelling
from uapc.tactics.script.locators import IllFormed, Position, positions
from uapc.tactics.script.reader import Reader
from uapc.tactics.script.registry import Results, Tactic, Use
from uapc.tactics.script.trees import Call, Locator, Script


class ScriptFailed(Stuck):
    """A tactic failed. The message says where it stands."""

    recoverable = True


class Interpreter:
    def __init__(self, reader: Reader, lemma: Callable[[str], Proof]) -> None:
        """`lemma` proves the entry of a name."""
        self.reader = reader
        self._lemma = lemma
        self._bodies: dict[int, Script] = {}

    def run(self, script: Script, goal: Goal) -> list[Goal]:
        self._resolve(script, {})
        return [task.goal for task in self.evaluate(script, [Task(goal)])]

    def _resolve(self, script: Script, defined: dict[str, Script]) -> None:
        """Check every call before any runs, and note the body that a defined name has there."""
        if isinstance(script, Call):
            if script.name in defined and not script.strings + script.locators:
                self._bodies[script.offset] = defined[script.name]
            else:
                self._check(script, list(defined))
        elif isinstance(script, trees.Then | trees.Either | trees.Branches):
            for part in script.parts:
                self._resolve(part, defined)
        else:
            self._resolve(script.body, defined)
            if isinstance(script, trees.Define):
                defined[script.name] = script.body

    def _check(self, call: Call, defined: list[str]) -> None:
        tactic = TACTICS.get(call.name)
        if tactic is None:
            nearest = get_close_matches(call.name[:100], [*TACTICS, *defined], 3)
            advice = f"; the nearest are {', '.join(nearest)}" if nearest else ""
            raise self._error(call.offset, f"there is no tactic {call.name}{advice}")
        least, most = tactic.strings
        if not least <= len(call.strings) <= most:
            wanted = least if least == most else f"{least} to {most}"
            message = f"{call.name} takes {wanted} quoted argument{'s' * (wanted != 1)}"
            raise self._error(call.offset, f"{message}, but is given {len(call.strings)}")
        if tactic.sides and len(call.locators) > len(tactic.sides):
            raise self._error(call.offset, f"{call.name} is given too many positions")

    def _error(self, offset: int, message: str) -> InputError:
        return self.reader.source.error(offset, message)

    def _failure(self, offset: int, name: str, cause: Refused, sequent: Sequent) -> ScriptFailed:
        place = self.reader.source.origin(offset, offset)
        failure = ScriptFailed(
            f"{name} failed at line {place.line}, column {place.column}: {cause}",
            cause.sequent if isinstance(cause, Stuck) else sequent,
            cause.countermodel if isinstance(cause, Stuck | NotValid) else None,
        )
        failure.recoverable = not isinstance(cause, IllFormed)
        return failure

    def evaluate(self, script: Script, tasks: list[Task]) -> list[Task]:
        deadline.check()
        # Our tactics close some goals sooner than those that a script was written for.
        if not tasks:
            return tasks
        match script:
            case trees.Then():
                for part in script.parts:
                    tasks = self.evaluate(part, tasks)
                return tasks
            case trees.Either():
                for part in script.parts[:-1]:
                    if (changed := self._progress(part, tasks)) is not None:
                        return changed
                return self.evaluate(script.parts[-1], tasks)
            case trees.Repeat():
                for _ in range(script.required):
                    tasks = self.evaluate(script.body, tasks)
                while script.saturate and (new := self._progress(script.body, tasks)) is not None:
                    tasks = new
                return tasks
            case trees.OnAll():
                return merge([self.evaluate(script.body, [task]) for task in tasks])
            case trees.Branches():
                cases = zip(self.cases(script, tasks), tasks, strict=True)
                return merge([self.evaluate(case, [task]) for case, task in cases])
            case trees.Using():
                return merge([self.using(script, task) for task in tasks])
            case Call() if script.offset in self._bodies:
                return self.evaluate(self._bodies[script.offset], tasks)
            case Call():
                return merge([inherit(task, self.call(script, task.goal)) for task in tasks])
        return tasks

    def _progress(self, script: Script, tasks: list[Task]) -> list[Task] | None:
        """The goals after a script; None, with nothing done, if it fails or changes nothing."""
        try:
            after = self.evaluate(script, tasks)
            if [task.goal.sequent for task in after] != [task.goal.sequent for task in tasks]:
                return after
        except ScriptFailed as failure:
            if not failure.recoverable:
                raise
        for task in tasks:
            task.goal.undo()
        return None

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[Script]:
        labels = [label for label in script.labels if label is not None]
        chosen = assign_cases(tasks, labels, self.reader)
        if len(tasks) == len(script.parts):
            unused = [case for case in range(len(tasks)) if case not in chosen.values()]
            unmatched = [index for index in range(len(tasks)) if index not in chosen]
            chosen.update(zip(unmatched, unused, strict=True))
        for index, task in enumerate(tasks):
            if index not in chosen:
                counts = f"there are {len(tasks)} goals for {len(script.parts)} branches"
                cause = IllFormed("no label fits this goal" if labels else counts)
                raise self._failure(script.offset, "<(…)", cause, task.goal.sequent)
        return [script.parts[chosen[index]] for index in range(len(tasks))]

    def call(self, call: Call, goal: Goal) -> Results:
        tactic = TACTICS[call.name]
        first: Refused | None = None
        try:
            for chosen in self.positions(call, tactic, goal.sequent):
                try:
                    return tactic.run(Use(goal, chosen, call.strings, self.reader, self._lemma))
                except Refused as refusal:
                    goal.undo()
                    deadline.check()
                    first = first or refusal
        except IllFormed as refusal:
            first = refusal
        if first is None and tactic.dispensable and any(at.formula for at in call.locators):
            return [goal]
        cause = first or Refused("no formula fits the position")
        raise self._failure(call.offset, call.name, cause, goal.sequent)

    def positions(
        self, call: Call, tactic: Tactic, sequent: Sequent
    ) -> Sequence[tuple[Position, ...]]:
        choices = []
        for index, side in enumerate(tactic.sides):
            locator = call.locators[index] if index < len(call.locators) else Locator(side)
            least = REINDEXED if tactic.drops else SIMILAR
            found = positions(locator, sequent, self.reader, least)
            fitting = [
                position
                for position in found
                if (tactic.inner or not position.path)
                and (position.path or side == "_" or (position.at < 0) == (side == "L"))
            ]
            if found and not fitting:
                where = {"L": " on the left", "R": " on the right", "_": ""}[side]
                raise IllFormed(f"it needs a whole formula{where}")
            choices.append(fitting)
        return list(product(*choices))

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        """The kernel cannot bring a formula back, so the mask holds only if the goal closes."""
        body, sequent = script.body, task.goal.sequent
        tactic = TACTICS.get(body.name) if isinstance(body, Call) else None
        if tactic is None or tactic.closes:
            keep = _listed(sequent, self.reader.formulas(script.formulas))
            if isinstance(body, Call) and tactic is not None and tactic.sides:
                body, keep = self._with_target(body, tactic, sequent, keep)

            def masked(goal: Goal) -> None:
                self.evaluate(body, [Task(goal.apply(kernel.cohide(keep))[0])])

            if attempt(task.goal, masked):
                return []
        return self.evaluate(script.body, [task])

    def _with_target(
        self, call: Call, tactic: Tactic, sequent: Sequent, keep: tuple[int, ...]
    ) -> tuple[Call, tuple[int, ...]]:
        """The call with the positions that its targets have once the rest is masked."""
        try:
            targets = self.positions(call, tactic, sequent)[0]
        except (IllFormed, IndexError):
            return call, keep
        keep = tuple(sorted({*keep, *(target.at for target in targets)}, key=abs))
        moved = []
        for at, path in targets:
            rank = [other for other in keep if (other > 0) == (at > 0)].index(at) + 1
            moved.append(Locator(rank if at > 0 else -rank, path))
        return replace(call, locators=tuple(moved)), keep


def _listed(sequent: Sequent, formulas: list[Formula]) -> tuple[int, ...]:
    """The positions of some formulas. With definitions expanded, one may have been split."""
    parts = {spelling(part) for formula in formulas for part in conjuncts(formula)}
    spelled = {at: spelling(sequent[at]) for at in sequent.positions()}
    keep = {at for at, symbols in spelled.items() if symbols in parts}
    for formula in formulas:
        symbols = spelling(formula)
        same = [at for at in spelled if spelled[at] == symbols]
        keep.update(same or (at for at in spelled if likeness(formula, sequent[at]) >= REINDEXED))
    return tuple(sorted(keep, key=abs))
