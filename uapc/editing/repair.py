"""Runs a script on the edited model beside the trace of its old run, and mends its text.

A step whose subject is gone is dropped, and a position follows its formula. Where a step fails
all the same, `auto` may finish its branch.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.editing.counterparts import Counterparts
from uapc.editing.tidying import SKIP
from uapc.editing.tracing import Called, EntryInterpreter, Trace, pinned, script_path
from uapc.kernel import Goal, Sequent
from uapc.syntax.archive import Entry, Script
from uapc.syntax.printer import show
from uapc.syntax.trees import TRUE, Box, Connective, Formula, Imply, Pred
from uapc.tactics.auto import Auto
from uapc.tactics.basics import attempt
from uapc.tactics.script import trees
from uapc.tactics.script.interpreter import ScriptFailed
from uapc.tactics.script.labels import Task
from uapc.tactics.script.likeness import REINDEXED, SIMILAR, likeness
from uapc.tactics.script.locators import Position
from uapc.tactics.script.registry import Results
from uapc.tactics.shapes import part_at

T = TypeVar("T")

_CUTS = ("cut", "dC", "diffCut", "diffInvariant")
_HIDES = ("hideL", "hideR", "hide", "WL", "WR")
_DISPENSABLE = (*_HIDES, "GV", "simplify", "trueAnd", "implyTrue")
"""These only clear something away, so they can go if that is not there."""
_DECOMPOSING = {
    *(rule + side for rule in ("imply", "and", "or", "not", "all", "exists") for side in "LR"),
    *(rule + kind for rule in ("compose", "choice", "test", "assign", "random") for kind in "bd"),
    *("assignEquality", "step", "stepAt", "GV", "abstractionb"),
}


def _only(runs: Sequence[T] | None) -> T | None:
    """A token that ran several times has no one meaning, so it is left as it is."""
    return runs[0] if runs and len(runs) == 1 else None


class Repair(EntryInterpreter):
    def __init__(self, entry: Entry, script: Script, trace: Trace, fates: Counterparts) -> None:
        super().__init__(entry, script)
        self._trace, self._fates = trace, fates
        self._survivors: dict[Goal, int] = {}
        """For a goal at which a branching step was dropped, the branch that goes on with it."""

    def call(self, call: trees.Call, task: Task) -> Results:
        goal = task.goal
        token = self.tokens.number(call.offset)
        old = _only(self._trace.calls.get(token))
        if old is None:
            return super().call(call, task)
        goal = self._past_idle_test(token, goal, old) if old.positions else goal
        least = REINDEXED if call.name in _HIDES else SIMILAR
        found = [self._fates.find(old.sequent, at, goal.sequent, least) for at in old.positions]
        if self._is_idle(call, old) or (call.name in _DISPENSABLE and None in found):
            self.tokens.drop(token)
            if old.goals > 1:
                self._survivors[goal] = 0 if call.name in _CUTS else self._survivor(old)
            return [goal]
        positions = tuple(position for position in found if position is not None)
        placed = call if None in found else pinned(call, positions, goal.sequent)
        try:
            results = super().call(placed, task._replace(goal=goal))
        except ScriptFailed:
            if self._finished_by_auto(token, goal):
                return []
            raise
        if results and not old.goals and self._finished_by_auto(token, goal):
            return []
        if None not in found:
            self._relocate(call, old, goal.sequent, positions)
        if old.goals and not results:
            self.tokens.finish(token)
        elif old.goals > len(results) == 1 and call.name in _CUTS:
            (result,) = results
            self._survivors[result if isinstance(result, Goal) else result.goal] = 0
        return results

    def _past_idle_test(self, token: int, goal: Goal, old: Called) -> Goal:
        """Get past a `?true` that had to stay in a choice, and has come to the front."""
        for at, formula in enumerate(goal.sequent.right, 1):
            if _starts_idle(formula) and not any(map(_starts_idle, old.sequent.right)):
                self.tokens.precede(token, f"testb({at}); implyR({at}); hideL('Llast)")
                for name, start in ("testb", at), ("implyR", at):
                    step = trees.Call(name, (), (trees.Locator(start),), 0)
                    (result,) = super().call(step, Task(goal))
                    goal = result if isinstance(result, Goal) else result.goal
                return goal.apply(kernel.hide(-len(goal.sequent.left)))[0]
        return goal

    def _is_idle(self, call: trees.Call, old: Called) -> bool:
        if call.name in _CUTS:
            return all(formula == TRUE for formula in self.reader.formulas(call.strings[0]))
        if len(old.positions) != 1:
            return False
        at, path = old.positions[0]
        target = part_at(old.sequent, at, path)
        if call.name in ("boxAnd", "diamondOr"):
            return self._fates.loses_operator(target.parts[-1])
        if call.name in _DECOMPOSING:
            return self._fates.loses_operator(target)
        return bool(at < 0 or path) and self._fates.vanishes(target)

    def _survivor(self, old: Called) -> int:
        at, path = old.positions[0]
        target = part_at(old.sequent, at, path)
        if not isinstance(target, Connective):
            return 0
        first_is_true = self._fates.expected(target.left) == TRUE
        # On the right the other conjunct is left. On the left, the case that assumes nothing.
        return int(first_is_true if at > 0 else isinstance(target, Imply) or not first_is_true)

    def _finished_by_auto(self, token: int, goal: Goal) -> bool:
        goal.undo()
        if finished := attempt(goal, Auto().close, deadline.remaining() / 2):
            self.tokens.finish(token, "auto")
        return finished

    def _relocate(
        self, call: trees.Call, old: Called, new: Sequent, positions: tuple[Position, ...]
    ) -> None:
        token = self.tokens.number(call.offset)
        pairs = zip(call.locators, old.positions, positions, strict=False)
        for index, (locator, before, now) in enumerate(pairs):
            if now != before and (isinstance(locator.start, int) or locator.path):
                start = now.at if isinstance(locator.start, int) else f"'{locator.start}"
                path = script_path(new[now.at], now) if locator.path else ()
                self.tokens.reposition(token, index, ".".join(map(str, (start, *path))))
            quoted, marked = locator.formula, () if locator.path else now.path
            if quoted is None or self.reader.marked(quoted) == (new[now.at], marked):
                continue
            if new[now.at] != old.sequent[before.at]:
                text = _with_mark(new, Position(now.at, marked))
                self.tokens.requote(self.tokens.number(quoted.offset), text)

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[trees.Script]:
        token = self.tokens.number(script.offset)
        old = _only(self._trace.branches.get(token))
        if old is None:
            return super().cases(script, tasks)
        if len(tasks) == len(old.cases):
            cases = old.cases
        elif len(tasks) == 1 and tasks[0].goal in self._survivors:
            cases = [old.cases[self._survivors.pop(tasks[0].goal)]]
        else:
            cases = self._case_indices(script, tasks)
        for case, task in zip(cases, tasks, strict=True):
            quoted = script.labels[case]
            if quoted is not None and case in old.cases:
                count = len(quoted.split("//"))
                labels = task.labels[-count:]
                if labels and labels != old.labels[old.cases.index(case)][-count:]:
                    text = "//".join(x if isinstance(x, str) else show(x) for x in labels)
                    self.tokens.requote(self.tokens.number(quoted.offset), text)
        if gone := set(old.cases) - set(cases):
            self.tokens.keep_cases(token, [n for n in range(len(script.parts)) if n not in gone])
        return [script.parts[case] for case in cases]

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        token = self.tokens.number(script.formulas.offset)
        if (mask := _only(self._trace.masks.get(token))) is None:
            return super().using(script, task)
        old, new = mask[0], task.goal.sequent
        written = [item.text.strip() for item in script.formulas.items()]
        items = []
        for text, formula in zip(written, mask[1], strict=True):
            at = max(old.positions(), key=lambda at: likeness(formula, old[at]))
            if old[at] in (new.left if at < 0 else new.right):
                items.append(text)
            elif not self._fates.vanishes(old[at]):
                found = self._fates.find(old, Position(at), new, SIMILAR)
                items += [show(new[found.at])] if found else []
        if items == written:
            return super().using(script, task)
        self.tokens.requote(token, text := " :: ".join([*dict.fromkeys(items), "nil"]))
        masked = trees.Using(script.body, trees.Quoted(text, script.formulas.offset))
        return super().using(masked, task)


def _starts_idle(formula: Formula) -> bool:
    return isinstance(formula, Box) and formula.program == SKIP


def _with_mark(sequent: Sequent, position: Position) -> str:
    at, path = position
    if not path:
        return show(sequent[at])
    hole = Pred("#")
    around = show(sequent.put_inside(at, path, hole)[at])
    return around.replace(show(hole), f"#{show(part_at(sequent, at, path))}#")
