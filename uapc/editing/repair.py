"""Runs a script on the edited model beside the trace of its old run, and mends its text.

A step whose subject is gone is dropped, and a position follows its formula. Where a step fails
all the same, `auto` may finish its branch.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeVar

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.auto.annotated import AnnotatedAuto
from uapc.auto.automation import Auto
from uapc.bellerophon.interpreter import ScriptFailed
from uapc.bellerophon.language import trees
from uapc.bellerophon.language.folds import EXPANDED
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.likeness import REINDEXED, SIMILAR, is_instance, likeness
from uapc.bellerophon.language.locators import Position
from uapc.bellerophon.library.registry import Results
from uapc.check.terms import TRUE, Box, Connective, Formula, Imply
from uapc.editing.counterparts import Counterparts
from uapc.editing.expanding import EXPANDING_AUTO
from uapc.editing.requoting import Requoter, Subject
from uapc.editing.tidying import SKIP
from uapc.editing.tracing import Called, EntryInterpreter, Trace, script_path
from uapc.kernel import Goal, Sequent
from uapc.syntax.archive import Entry, Script
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import Path, part_at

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


class Repair(EntryInterpreter):
    def __init__(self, entry: Entry, script: Script, trace: Trace, fates: Counterparts) -> None:
        super().__init__(entry, script, trace.manner)
        self._trace, self._fates = trace, fates
        self._requoter = Requoter(
            trace.reader.scope, trace.reader.view, entry.scope, self.reader.view
        )
        self._survivors: dict[Goal, int] = {}
        """For a goal at which a branching step was dropped, the branch that goes on with it."""
        self._visits: Counter[int] = Counter()
        self._repeating = False

    def evaluate(self, script: trees.Script, tasks: list[Task]) -> list[Task]:
        before = self._repeating
        self._repeating |= isinstance(script, trees.Repeat)
        try:
            return super().evaluate(script, tasks)
        finally:
            self._repeating = before

    def _recorded(self, runs: Mapping[int, Sequence[T]], token: int) -> T | None:
        """What a token did at this visit of the old run.

        A token that ran several times is taken to do so in the same order, unless a loop of the
        script decides how often.
        """
        visit, known = self._visits[token], runs.get(token, ())
        self._visits[token] += 1
        if len(known) == 1:
            return known[0]
        return (
            known[visit] if visit < len(known) and not (self._repeating or self._may_fail) else None
        )

    def call(self, call: trees.Call, task: Task) -> Results:
        token = self.tokens.number(call.offset)
        old = self._recorded(self._trace.calls, token)
        if old is None:
            return super().call(call, task)
        goal = self._past_idle_test(token, task.goal, old) if old.positions else task.goal
        task = task._replace(goal=goal)
        least = REINDEXED if call.name in _HIDES else SIMILAR
        found = [self._fates.find(old.sequent, at, goal.sequent, least) for at in old.positions]
        if self._is_idle(call, old) or (call.name in _DISPENSABLE and None in found):
            self.tokens.drop(token)
            if old.goals > 1:
                self._survivors[goal] = 0 if call.name in _CUTS else self._survivor(old)
            return [goal]
        positions = tuple(position for position in found if position is not None)
        try:
            if None in found:
                results = super().call(call, task)
            else:
                results = self.call_at(call, task, positions, _kept_inside(old, goal, positions))
        except ScriptFailed:
            if self._finished_by_automation(token, task):
                return []
            raise
        if results and not old.goals and self._finished_by_automation(token, task):
            return []
        if None not in found:
            self._relocate(call, old, task, positions)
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
                (goal,) = goal.apply(kernel.axiom(at, (), "test"))
                (goal,) = goal.apply(kernel.imply_right(at))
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

    def _finished_by_automation(self, token: int, task: Task) -> bool:
        goal, view = task.goal, task.view or EXPANDED
        goal.undo()
        automation = AnnotatedAuto(guess=True) if self.manner.strict_tactics else Auto()
        if finished := attempt(goal, automation.close, deadline.remaining() / 2):
            is_folded = any(view.shown(f) != f for f in goal.sequent.left + goal.sequent.right)
            self.tokens.finish(token, EXPANDING_AUTO if is_folded else "auto")
        return finished

    def _relocate(
        self, call: trees.Call, old: Called, task: Task, positions: tuple[Position, ...]
    ) -> None:
        token, new = self.tokens.number(call.offset), task.goal.sequent
        pairs = zip(call.locators, old.positions, positions, strict=False)
        for index, (locator, before, now) in enumerate(pairs):
            formula = new[now.at]
            path = now.path + (() if index else _kept_inside(old, task.goal, positions))
            by_number = isinstance(locator.start, int)
            if now != before and (by_number or locator.path):
                start = now.at if by_number else f"'{locator.start}"
                steps = script_path(formula, path) if locator.path else ()
                self.tokens.reposition(token, index, ".".join(map(str, (start, *steps))))
            elif str(locator.start).endswith("last") and now.at != _last(new, now.at):
                self.tokens.reposition(token, index, str(now.at))
            if locator.formula is None:
                continue
            if locator.is_pattern and is_instance(
                self.reader.marked(locator.formula, True)[0], formula
            ):
                continue
            was = before.path + (() if index else old.inside)
            text = self._requoter.text(
                locator.formula.text,
                Subject(old.sequent[before.at], old.display, () if locator.path else was),
                Subject(formula, self.display(task), () if locator.path else path),
            )
            self._requote(locator.formula, text)

    def _requote(self, quoted: trees.Quoted, text: str) -> None:
        if text != quoted.text:
            self.tokens.requote(self.tokens.number(quoted.offset), text)

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[trees.Script]:
        token = self.tokens.number(script.offset)
        old = self._recorded(self._trace.branches, token)
        if old is None:
            return super().cases(script, tasks)
        if len(tasks) == len(old.cases):
            cases = old.cases
        elif len(tasks) == 1 and tasks[0].goal in self._survivors:
            cases = [old.cases[self._survivors.pop(tasks[0].goal)]]
        else:
            cases = self._case_indices(script, tasks)
        texts = [task.label_texts() for task in tasks]
        for case, task, labels in zip(cases, tasks, texts, strict=True):
            quoted = script.labels[case]
            if quoted is None or case not in old.cases or not labels:
                continue
            count = _telling(labels, texts, len(quoted.split("//")))
            before = old.labels[old.cases.index(case)]
            self._requote(quoted, self._relabelled(quoted.text, before, self.labels(task), count))
        if gone := set(old.cases) - set(cases):
            self.tokens.keep_cases(token, [n for n in range(len(script.parts)) if n not in gone])
        return [script.parts[case] for case in cases]

    def _relabelled(
        self, written: str, old: list[str | Subject], new: list[str | Subject], count: int
    ) -> str:
        """A case's text for the last so many labels of its goal."""
        if _texts(old[-count:]) == _texts(new[-count:]) and count == len(written.split("//")):
            return written
        texts = _texts(new[-count:])
        parts = zip(written.split("//")[::-1], old[::-1], new[::-1], strict=False)
        for index, (text, before, after) in enumerate(parts, 1):
            if isinstance(before, Subject) and isinstance(after, Subject):
                texts[-index] = self._requoter.text(text, before, after)
            elif before == after:
                texts[-index] = text
        return "//".join(texts)

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        listed = script.formulas
        if (mask := self._recorded(self._trace.masks, self.tokens.number(listed.offset))) is None:
            return super().using(script, task)
        (old, formulas, display), new = mask, task.goal.sequent
        texts: dict[trees.Quoted, str | None] = {}
        for item, formula in zip(listed.items(), formulas, strict=True):
            at = max(old.positions(), key=lambda at: likeness(formula, old[at]))
            found = self._fates.find(old, Position(at), new, SIMILAR)
            if found is None or self._fates.vanishes(old[at]):
                texts[item] = item.text if formula in new.left + new.right else None
            else:
                after = Subject(new[found.at], self.display(task))
                texts[item] = self._requoter.text(item.text, Subject(old[at], display), after)
        if all(text == item.text for item, text in texts.items()):
            return super().using(script, task)
        pieces = (texts.get(piece, piece.text) for piece in listed.split("::"))
        text = "::".join(piece for piece in pieces if piece is not None).strip() or "nil"
        self._requote(listed, text)
        return super().using(trees.Using(script.body, trees.Quoted(text, listed.offset)), task)


def _texts(labels: list[str | Subject]) -> list[str]:
    return [label if isinstance(label, str) else label.text() for label in labels]


def _kept_inside(old: Called, goal: Goal, positions: tuple[Position, ...]) -> Path:
    """The way to a term, if the new atom has the same sides as the old one."""
    if not old.inside:
        return ()
    before, now = part_at(old.sequent, *old.positions[0]), part_at(goal.sequent, *positions[0])
    return old.inside if before.parts == now.parts else ()


def _last(sequent: Sequent, at: int) -> int:
    return len(sequent.right) if at > 0 else -len(sequent.left)


def _telling(labels: list[str], everyone: list[list[str]], least: int) -> int:
    """How many of its last labels it takes to tell a goal from the others."""
    for count in range(least, len(labels)):
        if sum(other[-count:] == labels[-count:] for other in everyone) == 1:
            return count
    return max(least, len(labels))


def _starts_idle(formula: Formula) -> bool:
    return isinstance(formula, Box) and formula.program == SKIP
