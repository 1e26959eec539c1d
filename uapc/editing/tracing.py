"""Runs a script, and notes which formula each of its positions meant."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

from uapc import kernel
from uapc.bellerophon.interpreter import Interpreter, ScriptFailed
from uapc.bellerophon.language import masks, trees
from uapc.bellerophon.language.folds import EXPANDED
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.locators import IllFormed, Position, term_path
from uapc.bellerophon.language.parser import parse_script
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.legacy import LEGACY
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.registry import Results
from uapc.check.terms import ODE, Formula, Func, Node, Pred
from uapc.editing.requoting import Display, Subject, constants_of_induction
from uapc.editing.script_text import ScriptText
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving import prover
from uapc.syntax.archive import Entry, Script
from uapc.tactics.shapes import Path


class Manner(NamedTuple):
    """How a script is run."""

    strict_tactics: bool
    """Whether each tactic does only what KeYmaera X would. Locators are read leniently anyway."""
    folded: bool
    """Whether definitions start folded. Older releases expanded them on loading."""
    legacy: bool = False
    """Whether the tactics of the first release stand in for their namesakes."""


MANNERS = (Manner(True, True), Manner(False, True), Manner(False, False))
"""The closest to KeYmaera X first."""
LEGACY_MANNER = Manner(False, False, legacy=True)


@dataclass(frozen=True)
class Called:
    sequent: Sequent
    positions: tuple[Position, ...]
    inside: Path
    """Where the first position goes on inside its atom."""
    goals: int
    """How many the call left."""
    display: Display


@dataclass(frozen=True)
class Branched:
    """For each goal, the index of its case and its labels."""

    cases: list[int]
    labels: list[list[str | Subject]]


@dataclass
class Trace:
    """What happened at each token of a script, each time that the run came by."""

    manner: Manner
    reader: Reader
    calls: dict[int, list[Called]] = field(default_factory=dict)
    branches: dict[int, list[Branched]] = field(default_factory=dict)
    masks: dict[int, list[tuple[Sequent, list[Formula], Display]]] = field(default_factory=dict)


def script_path(formula: Formula, path: Path) -> Path:
    """The path as scripts count it. Part 1 of an ODE is its domain, and arguments are pairs."""
    node: Node = formula
    spelled: list[int] = []
    for index in path:
        if isinstance(node, Func | Pred):
            spelled += [0] + [1] * index + [0] * (index < len(node.args) - 1)
        else:
            spelled.append(1 if isinstance(node, ODE) else index)
        node = node.parts[index]
    return tuple(spelled)


class EntryInterpreter(Interpreter):
    """Runs one script of an entry on its problem."""

    def __init__(self, entry: Entry, script: Script, manner: Manner) -> None:
        super().__init__(Reader(entry.scope), partial(prover.lemma, entry.source, script.offset))
        self._entry, self._script, self.manner = entry, script, manner
        self.variants = LEGACY if manner.legacy else {}
        self.tokens = ScriptText(script)
        self._constants: dict[Goal, int] = {}

    def display(self, task: Task) -> Display:
        return Display(task.view or EXPANDED, self._constants.get(task.goal, 0))

    def labels(self, task: Task) -> list[str | Subject]:
        """Those of a goal. The ones from before `dIRule` do not have its constants."""
        views = chain(task.label_views, repeat(EXPANDED))
        labels: list[str | Subject] = []
        constants = 0
        for label, view in zip(task.labels, views, strict=False):
            if label in ("dI Init", "dI Step"):
                constants = self.display(task).constants
            labels.append(
                label if isinstance(label, str) else Subject(label, Display(view, constants))
            )
        return labels

    def prove(self) -> None:
        tree = parse_script(self._entry.source, self._script.text, self._script.offset)
        problem, view = self._entry.problem, self.reader.view if self.manner.folded else EXPANDED
        if problem is None or self.run(tree, Goal(Sequent((), (problem,))), view):
            raise Refused("a goal is left open")

    def call_at(
        self, call: trees.Call, task: Task, positions: tuple[Position, ...], inside: Path = ()
    ) -> Results:
        """Make a call at these positions, whatever its locators say."""
        constants = self._constants.get(task.goal, 0)
        if call.name == "dIRule" and not positions[0].path:
            constants |= constants_of_induction(task.goal.sequent[positions[0].at])
        results = self._call_at(call, task, positions, inside)
        for result in results if constants else ():
            self._constants[result if isinstance(result, Goal) else result.goal] = constants
        return results

    def _call_at(
        self, call: trees.Call, task: Task, positions: tuple[Position, ...], inside: Path
    ) -> Results:
        sequent, view = task.goal.sequent, task.view or EXPANDED
        masked = tuple(f for f in view.masked if all(f is not sequent[at] for at, _ in positions))
        view = replace(view, masked=masked)
        task = task._replace(view=view)
        paths = [path + (inside if index == 0 else ()) for index, (_, path) in enumerate(positions)]
        targets = tuple(
            Position(at, script_path(sequent[at], path))
            for (at, _), path in zip(positions, paths, strict=True)
        )
        with self._in_manner():
            if view.masked and targets and TACTICS[call.name].closes:
                visible = tuple(at for at in sequent.positions() if not view.is_masked(sequent[at]))
                narrowed, keep = masks.with_targets(call, targets, visible)
                (goal,) = task.goal.apply(kernel.cohide(keep))
                with suppress(ScriptFailed):
                    if not super().call(narrowed, task._replace(goal=goal)):
                        return []
                task.goal.undo()
            locators = tuple(trees.Locator(*target) for target in targets)
            return super().call(replace(call, locators=locators), task)

    @contextmanager
    def _in_manner(self) -> Iterator[None]:
        before, self.strict = self.strict, self.manner.strict_tactics
        try:
            yield
        finally:
            self.strict = before

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        """A call with positions sees the whole goal, in which the script counts them."""
        body, sequent, view = script.body, task.goal.sequent, task.view or EXPANDED
        if not isinstance(body, trees.Call) or not body.locators:
            return super().using(script, task)
        keep = masks.listed(sequent, self.reader.formulas(script.formulas))
        masked = tuple(sequent[at] for at in sequent.positions() if at not in keep)
        after = self.evaluate(body, [task._replace(view=replace(view, masked=masked))])
        return [one._replace(view=replace(one.view or view, masked=view.masked)) for one in after]

    def _run_quoted(self, quoted: trees.Quoted, task: Task) -> list[Task]:
        """A script inside a string has no tokens of its own, so it is only run."""
        plain = Interpreter(self.reader, self._lemma, strict=self.strict)
        return plain._run_quoted(quoted, task)

    def _case_indices(self, script: trees.Branches, tasks: list[Task]) -> list[int]:
        index_of = {id(part): index for index, part in enumerate(script.parts)}
        return [index_of[id(case)] for case in super().cases(script, tasks)]


class Tracer(EntryInterpreter):
    def __init__(self, entry: Entry, script: Script, manner: Manner) -> None:
        super().__init__(entry, script, manner)
        self.trace = Trace(manner, self.reader)

    def call(self, call: trees.Call, task: Task) -> Results:
        sequent = task.goal.sequent
        try:
            candidates = self.positions(call, TACTICS[call.name], sequent, task.view or EXPANDED)
        except IllFormed:
            candidates = []
        failure = None
        for chosen in candidates:
            located = chosen and call.locators
            inside = term_path(call.locators[0], chosen[0], sequent, self.reader) if located else ()
            try:
                results = self.call_at(call, task, chosen, inside)
            except ScriptFailed as error:
                failure = error
                continue
            called = Called(sequent, chosen, inside, len(results), self.display(task))
            self.trace.calls.setdefault(self.tokens.number(call.offset), []).append(called)
            return results
        if failure is not None:
            raise failure
        return super().call(call, task)

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[trees.Script]:
        labels = [self.labels(task) for task in tasks]
        branched = Branched(self._case_indices(script, tasks), labels)
        self.trace.branches.setdefault(self.tokens.number(script.offset), []).append(branched)
        return [script.parts[index] for index in branched.cases]

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        mask = task.goal.sequent, self.reader.formulas(script.formulas), self.display(task)
        self.trace.masks.setdefault(self.tokens.number(script.formulas.offset), []).append(mask)
        return super().using(script, task)
