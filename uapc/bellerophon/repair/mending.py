"""Runs a script to its end, whatever fails on the way.

A step that has nothing left to do is skipped. Any other failure costs only its goal, which is set
aside as a *gap* while the other branches go on. So is a goal on which a step takes too long.
`gaps.py` closes them afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import replace

from uapc.arithmetic import deadline
from uapc.bellerophon.interpreter import Interpreter, ScriptFailed
from uapc.bellerophon.language import trees
from uapc.bellerophon.language.labels import Task, inherit, merge
from uapc.bellerophon.language.locators import IllFormed
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Call, Locator, Script
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.lemmas import AVAILABLE, MISSING
from uapc.bellerophon.library.registry import DECOMPOSING, SILENT, Lookup, Results, Run
from uapc.bellerophon.library.transformations import without_marks
from uapc.bellerophon.repair.records import Gap, Mend, Record, Rest, Spot
from uapc.bellerophon.repair.stray_names import meant_names
from uapc.check.terms import unmask
from uapc.errors import InputError, OutOfTime
from uapc.kernel import Goal
from uapc.tactics import postponing
from uapc.tactics.first_order import NO_ANSWER, Stuck

_STEP_SHARE = 0.6
"""Of the remaining time, for one step."""
_ARITHMETIC_SECONDS, _GLANCE_SECONDS = 3.0, 0.4
"""Before arithmetic is put off: while no step has failed, and after one has."""
_TIDYING = frozenset(
    {"hideL", "hideR", "hide", "WL", "WR", "simplify", "chase", "chaseAt", "derive"}
    | {"allL2R", "allR2L", "trueAnd", "andTrue", "implyTrue", "trueImply"}
)
"""These only tidy a goal, so they can be skipped if they do not apply."""
_STATING = frozenset({"cut", "cutL", "cutR", "cutLR", "edit", "transform", "allL", "existsR"})
_KEEPING = (
    DECOMPOSING | SILENT | {"unfold", "prop", "cut", "dC", "diffInvariant", "chase", "chaseAt"}
)
"""After these a goal is as provable as before."""


class NotAsWritten(Exception):
    """A step has failed or was mended, and the mender was to stop at that."""


class Mender(Interpreter):
    def __init__(
        self,
        reader: Reader,
        lemma: Lookup,
        unreadable: Mapping[int, InputError],
        variants: Mapping[str, Run],
    ) -> None:
        """`unreadable` has the offsets of the calls whose arguments did not parse."""
        super().__init__(reader, lemma, variants=variants)
        self._mends = True
        self.record = Record()
        self._rest = Rest()
        self._broken = dict(unreadable)
        self._last: dict[Goal, Call] = {}
        self._postponed: postponing.Postponed | None = None

    def start(self, script: Script, task: Task, mends: bool) -> None:
        self._resolve(script, {})
        self.resume(Spot(task, trees.offset_of(script), Rest([script])), mends)

    def resume(self, spot: Spot, mends: bool = True) -> None:
        """Run the rest of the script from a spot. A goal that it leaves is a gap too.

        Unless it `mends`, the step after the first failure raises `NotAsWritten`.
        """
        self._mends = mends
        self._rest = Rest()
        for task in self.evaluate(spot.rest.script(), [spot.task]):
            last = self._last.get(task.goal)
            after = f" after {last.name} at {self.place(last.offset)}" if last else ""
            label = task.labels[-1] if task.labels else ""
            if isinstance(label, str) and label.startswith(MISSING) and label != AVAILABLE:
                after += f', since there is no lemma "{label.removeprefix(MISSING)}" (see --lemmas)'
            failure = Stuck(f"a goal is left open{after}", task.goal.sequent)
            here = Spot(task, last.offset if last else spot.offset, Rest())
            self.record.gaps.append(Gap(here, task.goal, failure))

    def calls(self, script: Script) -> Iterator[Call]:
        """The calls in a script, and in the tactics that it uses by name."""
        pending, seen = [script], set()
        while pending:
            part = pending.pop()
            if not isinstance(part, Call):
                pending += () if isinstance(part, trees.Define) else reversed(trees.parts_of(part))
            elif (body := self._bodies.get(part.offset)) is None:
                yield part
            elif id(body) not in seen:
                seen.add(id(body))
                pending.append(body)

    def _check(self, call: Call, defined: list[str]) -> None:
        try:
            super()._check(call, defined)
        except InputError as error:
            self._broken.setdefault(call.offset, error)

    def call(self, call: Call, task: Task) -> Results:
        try:
            if call.offset in self._broken:
                raise self._broken[call.offset]
            with postponing.into(self._postponed), self._with_our_names(call, task.goal):
                results = super().call(call, task)
        except InputError as error:
            message = f"{call.name} failed at line {error.line}, column {error.column}: "
            failure = ScriptFailed(message + error.message, task.goal.sequent)
            failure.recoverable = False
            raise failure from None
        for result in results if call.name not in SILENT else ():
            self._last[result if isinstance(result, Goal) else result.goal] = call
        return results

    def _with_our_names(self, call: Call, goal: Goal) -> AbstractContextManager[None]:
        """Read `x_1` in a cut as the nearest index that the goal has, if it has no `x_1`."""
        if call.name not in _STATING or not call.strings:
            return nullcontext()
        known = {*unmask(goal.sequent.names), *self.reader.scope.symbols}
        if not (names := meant_names(call.strings[-1].text, known, ())):
            return nullcontext()
        with suppress(IllFormed, IndexError):
            target = self.positions(call, TACTICS[call.name], goal.sequent)[0][0]
            names = meant_names(call.strings[-1].text, known, unmask(goal.sequent[target.at].names))
        for old, new in names.items():
            self._mend(call.offset, call.name, f"was read with {new} for {old}", goal)
        return self.reader.renaming(call.strings[-1], names)

    def _dispense(self, call: Call, goal: Goal) -> Results:
        self._mend(call.offset, call.name, "was skipped, since its formula is not there", goal)
        return [goal]

    def _mend(self, offset: int, name: str, what: str, goal: Goal) -> None:
        self.record.mends.append(Mend(offset, f"{name} at {self.place(offset)} {what}", goal))

    def evaluate(self, script: Script, tasks: list[Task]) -> list[Task]:
        if self._may_fail or not tasks:
            return super().evaluate(script, tasks)
        match script:
            case trees.Then():
                return self._sequence(script.parts, tasks)
            case trees.Branches():
                return self._branches(script, tasks)
            case trees.Let():
                return self.evaluate(script.body, tasks)
            case trees.OnAll():
                return merge([self.evaluate(script.body, [task]) for task in tasks])
            case Call() if script.offset in self._bodies:
                return self.evaluate(self._bodies[script.offset], tasks)
            case trees.Repeat() | trees.Either():
                return self._step(script, tasks)
            case Call() | trees.Using():
                return merge([self._step(script, [task]) for task in tasks])
        return tasks

    @contextmanager
    def _before(self, steps: Sequence[Script]) -> Iterator[None]:
        outer, self._rest = self._rest, Rest(steps, self._rest)
        try:
            yield
        finally:
            self._rest = outer

    def _spot(self, script: Script, task: Task) -> Spot:
        return Spot(task, trees.offset_of(script), Rest([script], self._rest))

    def _sequence(self, steps: list[Script], tasks: list[Task]) -> list[Task]:
        known = len(self.record.gaps)
        for index, step in enumerate(steps, 1):
            before = tasks
            with self._before(steps[index:]):
                tasks = self.evaluate(step, tasks)
            if not tasks:
                if all(gap.leaf for gap in self.record.gaps[known:]):
                    self._unreached(steps[index:], before[0].goal)
                break
        return tasks

    def _unreached(self, steps: Sequence[Script], goal: Goal) -> None:
        """Steps that find their goal closed are skipped, unless all they do is to close it."""
        for step in steps:
            if (first := self._first_work(step)) is not None:
                name = first.name if isinstance(first, Call) else "<(…)"
                what = "was skipped with the rest of its branch, since the goal was closed"
                return self._mend(trees.offset_of(first), name, what, goal)
        return None

    def _first_work(self, script: Script) -> Script | None:
        if isinstance(script, Call) and script.offset in self._bodies:
            return self._first_work(self._bodies[script.offset])
        if isinstance(script, Call):
            closes = script.offset not in self._broken and TACTICS[script.name].closes
            return None if closes or script.name in SILENT else script
        if isinstance(script, trees.Then | trees.Using | trees.Let):
            return next(filter(None, map(self._first_work, trees.parts_of(script))), None)
        return script if isinstance(script, trees.Branches) else None

    def _step(self, script: Script, tasks: list[Task]) -> list[Task]:
        """Run a step in its share of the time. If it fails, its goals become gaps."""
        if not self._mends and (self.record.mends or any(not gap.late for gap in self.record.gaps)):
            raise NotAsWritten
        spots = [self._spot(script, task) for task in tasks]
        name = trees.name_of(script)
        if name not in _KEEPING:
            for spot in spots:
                self.record.risks.setdefault(spot.task.goal, spot)
        where = f"{name} failed at {self.place(spots[0].offset)}"
        known = len(self.record.gaps)
        try:
            with (
                deadline.within(deadline.remaining() * _STEP_SHARE),
                self._putting_off(spots[0], where, isinstance(script, Call | trees.Using)),
            ):
                if isinstance(script, Call):
                    return self._mended_call(script, spots[0])
                return super().evaluate(script, tasks)
        except ScriptFailed as error:
            failure: Stuck | None = error
        except OutOfTime:
            failure = None
        del self.record.gaps[known:]
        for spot in spots:
            goal = spot.task.goal
            goal.undo()
            cause = failure or Stuck(f"{where}: the time ran out", goal.sequent)
            self.record.gaps.append(Gap(spot, goal, cause, late=failure is None))
        return []

    @contextmanager
    def _putting_off(self, spot: Spot, where: str, allowed: bool) -> Iterator[None]:
        failed = any(not gap.late for gap in self.record.gaps)
        seconds = min(_GLANCE_SECONDS if failed else _ARITHMETIC_SECONDS, deadline.remaining() / 4)
        postponed, outer = postponing.Postponed(seconds), self._postponed
        self._postponed = postponed if allowed else None
        try:
            yield
        finally:
            self._postponed = outer
        for goal in postponed.goals:
            if goal in spot.task.goal.open_goals():
                failure = Stuck(f"{where}: {NO_ANSWER}", goal.sequent)
                self.record.gaps.append(Gap(spot, goal, failure, late=True, leaf=True))

    def _mended_call(self, call: Call, spot: Spot) -> list[Task]:
        task = spot.task
        deadline.check()
        try:
            tasks = inherit(task, self.call(self._at_named_formula(call, task.goal), task))
            if tasks and TACTICS[call.name].closes:
                deadline.check()  # it may have left them only for want of time
            return tasks
        except ScriptFailed as failure:
            if call.offset in self._broken or failure.countermodel is not None:
                raise
            self.record.risks.setdefault(task.goal, spot)
            if (moved := self._elsewhere(call, task)) is not None:
                return moved
            if call.name not in DECOMPOSING | _TIDYING:
                raise
        self._mend(call.offset, call.name, "was skipped, since it does not apply", task.goal)
        return [task]

    def _at_named_formula(self, call: Call, goal: Goal) -> Call:
        """An `edit` that only names terms of a formula is meant for that formula.

        At another number it would not fail, but put a copy in the place of what stands there.
        """
        if call.name != "edit" or call.offset in self._broken or len(call.locators) != 1:
            return call
        (locator,), sequent = call.locators, goal.sequent
        start = locator.start
        if not isinstance(start, int) or locator.formula is not None or locator.path:
            return call
        try:
            marked = self.reader.formula(call.strings[0])
        except InputError:
            return call
        plain = without_marks(marked, self.reader)
        found = [at for at in sequent.positions() if at * start > 0 and sequent[at] == plain]
        if plain == marked or not found or start in found:
            return call
        self._mend(call.offset, call.name, f"was moved to position {found[0]}", goal)
        return replace(call, locators=(Locator(found[0]),))

    def _elsewhere(self, call: Call, task: Task) -> list[Task] | None:
        """The goals after a step whose formula has another number in our goal."""
        if len(call.locators) != 1 or call.name in _TIDYING or TACTICS[call.name].drops:
            return None
        (locator,) = call.locators
        start = locator.start
        if not isinstance(start, int) or locator.formula is not None:
            return None
        for at in sorted(task.goal.sequent.positions(), key=lambda at: abs(at - start)):
            if at != start and at * start > 0:
                with suppress(ScriptFailed):
                    moved = replace(call, locators=(Locator(at, locator.path),))
                    results = inherit(task, self.call(moved, task))
                    self._mend(call.offset, call.name, f"was moved to position {at}", task.goal)
                    return results
        return None

    def _progress(self, script: Script, tasks: list[Task]) -> list[Task] | None:
        nested, outer, self._postponed = self._may_fail, self._postponed, None
        known = len(self.record.mends)
        try:
            if (after := super()._progress(script, tasks)) is None:
                del self.record.mends[known:]
            return after
        except ScriptFailed as failure:
            if nested:
                raise
            for task in tasks:
                task.goal.undo()
            mend = Mend(trees.offset_of(script), f"{failure}; it was skipped", tasks[0].goal)
            self.record.mends.append(mend)
            return None
        finally:
            self._postponed = outer

    def _branches(self, script: trees.Branches, tasks: list[Task]) -> list[Task]:
        chosen = self._assigned(script, tasks)
        unused = [case for case in range(len(script.parts)) if case not in chosen.values()]
        results = []
        for index, task in enumerate(tasks):
            if index in chosen:
                case = script.parts[chosen[index]]
                self.record.branch_starts[task.goal] = self._spot(case, task)
                results.append(self.evaluate(case, [task]))
            else:
                results.append(self._by_any_case(script, unused, task, len(tasks)))
        if unused and len(chosen) == len(tasks):
            what = f"has {len(script.parts)} branches, of which only {len(tasks)} had a goal"
            self._mend(script.offset, "<(…)", what, tasks[0].goal)
        return merge(results)

    def _by_any_case(
        self, script: trees.Branches, unused: list[int], task: Task, goals: int
    ) -> list[Task]:
        """A goal that has no branch of its own takes the first one that runs on it."""
        candidates = unused or range(len(script.parts))
        for case in sorted(candidates, key=lambda case: not self._first_call(script.parts[case])):
            with suppress(ScriptFailed, OutOfTime):
                seconds = min(2 * _ARITHMETIC_SECONDS, deadline.remaining() / (4 * len(candidates)))
                with deadline.within(seconds), self._catching():
                    left = self.evaluate(script.parts[case], [task])
                self.record.risks[task.goal] = self._spot(script, task)
                what = f"had no branch for a goal, which took branch {case + 1}"
                self._mend(script.offset, "<(…)", what, task.goal)
                return left
            task.goal.undo()
        failure = self._mismatch(script, goals, task)
        self.record.gaps.append(Gap(self._spot(script, task), task.goal, failure))
        return []

    def _first_call(self, script: Script) -> Call | None:
        return next((call for call in self.calls(script) if call.name not in SILENT), None)
