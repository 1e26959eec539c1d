"""Runs a script on goals: the combinators, and the search for a position."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise, product

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.bellerophon.language import masks, trees
from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.labels import Task, assign_cases, exact_cases, inherit, merge
from uapc.bellerophon.language.likeness import REINDEXED, SIMILAR
from uapc.bellerophon.language.locators import (
    IllFormed,
    Position,
    exact_positions,
    positions,
    term_path,
)
from uapc.bellerophon.language.parser import parse_script
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Call, Locator, Quoted, Script
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.registry import DECOMPOSING, Lookup, Results, Run, Tactic, Use
from uapc.bellerophon.library.signatures import foreign
from uapc.check.terms import Modality, Node
from uapc.errors import InputError, OutOfTime
from uapc.kernel import Goal, NotValid, Refused, Sequent
from uapc.tactics.first_order import Stuck
from uapc.tactics.shapes import Path, part_at


class ScriptFailed(Stuck):
    """A tactic failed. The message says where it stands."""

    recoverable = True


class Interpreter:
    """Stops at the first failure. If it is `strict`, it accepts only what KeYmaera X would."""

    def __init__(
        self,
        reader: Reader,
        lemma: Lookup,
        *,
        strict: bool = False,
        variants: Mapping[str, Run] | None = None,
    ) -> None:
        self.reader = reader
        self.strict = strict
        self.variants = variants or {}
        """What runs in place of the tactics of these names."""
        self._lemma = lemma
        self._bodies: dict[int, Script] = {}
        self._next: dict[int, str] = {}
        """For the offset of a call, the tactic that the script goes on with."""
        self._may_fail = False
        """Whether a combinator is waiting to catch a failure."""

    def run(self, script: Script, goal: Goal, view: View | None = None) -> list[Goal]:
        """The goals that are left. Without a view, every definition starts folded."""
        return [
            task.goal for task in self.follow(script, Task(goal, view=view or self.reader.view))
        ]

    def follow(self, script: Script, task: Task) -> list[Task]:
        self._resolve(script, {})
        return self.evaluate(script, [task])

    def _resolve(self, script: Script, defined: dict[str, Script]) -> None:
        """Check every call before any runs, and note the body that a defined name has there."""
        if isinstance(script, Call):
            if script.name in defined and not script.strings + script.locators:
                self._bodies[script.offset] = defined[script.name]
            else:
                self._check(script, list(defined))
        elif isinstance(script, trees.Then | trees.Either | trees.Branches):
            if self.strict and isinstance(script, trees.Branches) and len(script.parts) < 2:
                raise self._error(script.offset, "<(…) needs two branches in KeYmaera X")
            for part in script.parts:
                self._resolve(part, defined)
            for first, second in pairwise(script.parts if isinstance(script, trees.Then) else ()):
                if isinstance(first, Call):
                    self._next[first.offset] = trees.name_of(second)
        else:
            if isinstance(script, trees.Let):
                self.reader.abbreviate(script.equation, script.end)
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
        if self.strict and (reason := foreign(call)):
            raise self._error(call.offset, reason)

    def _error(self, offset: int, message: str) -> InputError:
        return self.reader.source.error(offset, message)

    def place(self, offset: int) -> str:
        origin = self.reader.source.origin(offset, offset)
        return f"line {origin.line}, column {origin.column}"

    def _failure(self, offset: int, name: str, cause: Refused, sequent: Sequent) -> ScriptFailed:
        failure = ScriptFailed(
            f"{name} failed at {self.place(offset)}: {cause}",
            cause.sequent if isinstance(cause, Stuck) else sequent,
            cause.countermodel if isinstance(cause, Stuck | NotValid) else None,
        )
        failure.recoverable = not isinstance(cause, IllFormed)
        return failure

    def evaluate(self, script: Script, tasks: list[Task]) -> list[Task]:
        deadline.check()
        # Our tactics close some goals sooner than those that a script was written for.
        if not tasks and not (self.strict and isinstance(script, trees.Then | trees.Branches)):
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
            case trees.Let():
                return self.evaluate(script.body, tasks)
            case trees.Using():
                return merge([self.using(script, task) for task in tasks])
            case Call() if script.offset in self._bodies:
                return self.evaluate(self._bodies[script.offset], tasks)
            case Call():
                return merge([inherit(task, self.call(script, task)) for task in tasks])
        return tasks

    def _progress(self, script: Script, tasks: list[Task]) -> list[Task] | None:
        """The goals after a script; None, with nothing done, if it fails or changes nothing."""
        try:
            with self._catching():
                after = self.evaluate(script, tasks)
            if _states(after) != _states(tasks):
                return after
        except ScriptFailed as failure:
            if not failure.recoverable:
                raise
        for task in tasks:
            task.goal.undo()
        return None

    @contextmanager
    def _catching(self) -> Iterator[None]:
        before, self._may_fail = self._may_fail, True
        try:
            yield
        finally:
            self._may_fail = before

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[Script]:
        """The branch of each goal."""
        chosen = self._assigned(script, tasks)
        unmatched = [task for index, task in enumerate(tasks) if index not in chosen]
        if unmatched or (self.strict and len(tasks) != len(script.parts)):
            raise self._mismatch(script, len(tasks), next(iter(unmatched + tasks), None))
        return [script.parts[chosen[index]] for index in range(len(tasks))]

    def _assigned(self, script: trees.Branches, tasks: list[Task]) -> dict[int, int]:
        """Map the index of a goal to that of its branch. A goal without one is left out."""
        labels = [label for label in script.labels if label is not None]
        if labels:
            exact = exact_cases(tasks, labels)
            if self.strict or len(set(exact.values())) == len(tasks):
                return exact
        chosen = assign_cases(tasks, labels, self.reader)
        if len(tasks) == len(script.parts):
            unused = [case for case in range(len(tasks)) if case not in chosen.values()]
            unmatched = [index for index in range(len(tasks)) if index not in chosen]
            chosen.update(zip(unmatched, unused, strict=True))
        return chosen

    def _mismatch(self, script: trees.Branches, goals: int, task: Task | None) -> ScriptFailed:
        reason = f"there {'is 1 goal' if goals == 1 else f'are {goals} goals'}"
        reason += f" for {len(script.parts)} branches"
        if (
            any(script.labels)
            and task is not None
            and (not self.strict or goals == len(script.parts))
        ):
            reason = "no label fits this goal"
            reason += f', which is labelled "{task.label_texts()[-1]}"' if task.labels else ""
        sequent = Sequent() if task is None else task.goal.sequent
        return self._failure(script.offset, "<(…)", IllFormed(reason), sequent)

    def call(self, call: Call, task: Task) -> Results:
        tactic, goal, view = TACTICS[call.name], task.goal, task.view or EXPANDED
        first: Refused | None = None
        try:
            for chosen in self.positions(call, tactic, goal.sequent, view):
                try:
                    return self._apply(call, tactic, goal, view, chosen)
                except Refused as refusal:
                    goal.undo()
                    deadline.check()
                    first = first or refusal
        except IllFormed as refusal:
            first = refusal
        quotes = any(locator.formula for locator in call.locators)
        if first is None and tactic.dispensable and quotes and not self.strict:
            return self._dispense(call, goal)
        cause = first or Refused("no formula fits the position")
        raise self._failure(call.offset, call.name, cause, goal.sequent)

    def _dispense(self, call: Call, goal: Goal) -> Results:
        """Skip a step, such as `hideL`, whose formula is not in the goal."""
        return [goal]

    def _apply(
        self, call: Call, tactic: Tactic, goal: Goal, view: View, chosen: tuple[Position, ...]
    ) -> Results:
        sequent = goal.sequent
        inside: Path = ()
        if chosen and call.locators:
            inside = term_path(call.locators[0], chosen[0], sequent, self.reader)
            quoted = call.locators[0].formula
            # A script that spells a definition out was written for a goal where it is expanded.
            if quoted is not None and not self.strict and not tactic.drops:
                whole = self.reader.marked(quoted, call.locators[0].is_pattern)[0]
                ours = sequent[chosen[0].at]
                view = view.following(ours, whole) if ours == whole else view
        if chosen and call.name in DECOMPOSING:
            for node in _outermost(sequent, chosen[0]):
                view = view.opening(node)
        use = Use(
            goal,
            chosen,
            call.strings,
            self.reader,
            self._lemma,
            self._run_quoted,
            view,
            self.strict,
            inside,
            self._next.get(call.offset),
        )
        return inherit(Task(goal, view=view), self.variants.get(call.name, tactic.run)(use))

    def _run_quoted(self, quoted: Quoted, task: Task) -> list[Task]:
        # A blank in the place of each backslash keeps the offsets.
        script = parse_script(self.reader.source, quoted.text.replace('\\"', ' "'), quoted.offset)
        return self.follow(script, task)

    def positions(
        self, call: Call, tactic: Tactic, sequent: Sequent, view: View = EXPANDED
    ) -> Sequence[tuple[Position, ...]]:
        choices = []
        for index, side in enumerate(tactic.sides):
            locator = call.locators[index] if index < len(call.locators) else Locator(side)
            if self.strict:
                found = exact_positions(locator, sequent, self.reader, view)
            else:
                found = positions(
                    locator, sequent, self.reader, REINDEXED if tactic.drops else SIMILAR
                )
            fitting = [
                position
                for position in found
                if (tactic.inner or not position.path)
                and (position.path or side == "_" or (position.at < 0) == (side == "L"))
            ]
            if found and not fitting:
                where = {"L": " on the left", "R": " on the right", "_": ""}[side]
                raise IllFormed(f"it needs a whole formula{where}")
            if call.name in DECOMPOSING:
                fitting = self._unfolded_first(fitting, sequent, view, locator)
            choices.append(fitting)
        return list(product(*choices))

    def _unfolded_first(
        self, found: list[Position], sequent: Sequent, view: View, locator: Locator
    ) -> list[Position]:
        """Put folded formulas last, so that one is expanded only if the step would else fail."""
        if locator.formula is not None and not self.strict:
            return found
        plain = [at for at in found if not any(map(view.is_folded, _outermost(sequent, at)))]
        if self.strict or self._may_fail:
            return plain
        return plain + [position for position in found if position not in plain]

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        """The kernel cannot bring a formula back, so formulas are dropped only if the goal closes.

        Otherwise they stay, and are masked in the view.
        """
        body, sequent, view = script.body, task.goal.sequent, task.view or EXPANDED
        listed = self.reader.formulas(script.formulas)
        try:
            keep = (
                masks.exactly_listed(sequent, listed, view, self.reader.view)
                if self.strict
                else masks.listed(sequent, listed)
            )
        except Refused as refusal:
            raise self._failure(script.formulas.offset, "using", refusal, sequent) from None
        tactic = TACTICS.get(body.name) if isinstance(body, Call) else None
        narrowed = body
        if isinstance(body, Call) and tactic is not None and tactic.sides:
            with suppress(IllFormed, IndexError):
                targets = self.positions(body, tactic, sequent, view)[0]
                narrowed, keep = masks.with_targets(body, targets, keep)
        if tactic is None or tactic.closes:
            kept = task._replace(goal=task.goal.apply(kernel.cohide(keep))[0])
            if self._closes(narrowed, kept):
                return []
            task.goal.undo()
        masked = tuple(sequent[at] for at in sequent.positions() if at not in keep)
        after = self._masked(body, task._replace(view=replace(view, masked=masked)))
        if after is None:
            # Our goal may need more than the one that the script was written for.
            task.goal.undo()
            return self.evaluate(body, [task])
        return [one._replace(view=replace(one.view or view, masked=view.masked)) for one in after]

    def _closes(self, script: Script, narrowed: Task) -> bool:
        return self._masked(script, narrowed) == []

    def _masked(self, script: Script, task: Task) -> list[Task] | None:
        """The goals after a script, or None if it fails and may be tried without its mask."""
        if self.strict:
            return self.evaluate(script, [task])
        try:
            with self._catching():
                return self.evaluate(script, [task])
        except (ScriptFailed, OutOfTime):
            deadline.check()
            return None


def _states(tasks: list[Task]) -> list[tuple[Sequent, object]]:
    return [(task.goal.sequent, task.view and task.view.expanded) for task in tasks]


def _outermost(sequent: Sequent, position: Position) -> list[Node]:
    """The formula at a position, and its program."""
    formula = part_at(sequent, *position)
    return [formula, formula.program] if isinstance(formula, Modality) else [formula]
