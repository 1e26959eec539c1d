"""Runs a script, and notes which formula each of its positions meant."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

from uapc.editing.script_text import ScriptText
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.archive import Entry, Script
from uapc.syntax.trees import ODE, Formula, Node
from uapc.tactics import prover
from uapc.tactics.script import trees
from uapc.tactics.script.folds import EXPANDED
from uapc.tactics.script.interpreter import Interpreter, ScriptFailed
from uapc.tactics.script.labels import Label, Task
from uapc.tactics.script.library import TACTICS
from uapc.tactics.script.locators import IllFormed, Position
from uapc.tactics.script.parser import parse_script
from uapc.tactics.script.reader import Reader
from uapc.tactics.script.registry import Results


@dataclass(frozen=True)
class Called:
    sequent: Sequent
    positions: tuple[Position, ...]
    goals: int
    """How many the call left."""


@dataclass(frozen=True)
class Branched:
    """For each goal, the index of its case and its labels."""

    cases: list[int]
    labels: list[tuple[Label, ...]]


@dataclass
class Trace:
    """What happened at each token of a script, each time that the run came by."""

    calls: dict[int, list[Called]] = field(default_factory=dict)
    branches: dict[int, list[Branched]] = field(default_factory=dict)
    masks: dict[int, list[tuple[Sequent, list[Formula]]]] = field(default_factory=dict)


def script_path(formula: Formula, position: Position) -> tuple[int, ...]:
    """The path as scripts count it: part 1 of an ODE is its domain."""
    node: Node = formula
    path = []
    for index in position.path:
        path.append(1 if isinstance(node, ODE) else index)
        node = node.parts[index]
    return tuple(path)


def pinned(call: trees.Call, positions: tuple[Position, ...], sequent: Sequent) -> trees.Call:
    locators = [trees.Locator(p.at, script_path(sequent[p.at], p)) for p in positions]
    return replace(call, locators=tuple(locators))


class EntryInterpreter(Interpreter):
    """Runs one script of an entry on its problem."""

    def __init__(self, entry: Entry, script: Script) -> None:
        super().__init__(Reader(entry.scope), partial(prover.lemma, entry.source, script.offset))
        self._entry, self._script = entry, script
        self.tokens = ScriptText(script)

    def prove(self) -> None:
        tree = parse_script(self._entry.source, self._script.text, self._script.offset)
        problem = self._entry.problem
        if problem is None or self.run(tree, Goal(Sequent((), (problem,))), EXPANDED):
            raise Refused("a goal is left open")

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        # Under a mask, positions would be counted in another sequent than the script's own.
        if isinstance(script.body, trees.Call) and script.body.locators:
            return self.evaluate(script.body, [task])
        return super().using(script, task)

    def _case_indices(self, script: trees.Branches, tasks: list[Task]) -> list[int]:
        index_of = {id(part): index for index, part in enumerate(script.parts)}
        return [index_of[id(case)] for case in super().cases(script, tasks)]


class Tracer(EntryInterpreter):
    def __init__(self, entry: Entry, script: Script) -> None:
        super().__init__(entry, script)
        self.trace = Trace()

    def call(self, call: trees.Call, task: Task) -> Results:
        goal = task.goal
        try:
            candidates = self.positions(call, TACTICS[call.name], goal.sequent)
        except IllFormed:
            candidates = []
        failure = None
        for chosen in candidates:
            try:
                results = super().call(pinned(call, chosen, goal.sequent), task)
            except ScriptFailed as error:
                failure = error
                continue
            called = Called(goal.sequent, chosen, len(results))
            self.trace.calls.setdefault(self.tokens.number(call.offset), []).append(called)
            return results
        if failure is not None:
            raise failure
        return super().call(call, task)

    def cases(self, script: trees.Branches, tasks: list[Task]) -> list[trees.Script]:
        branched = Branched(self._case_indices(script, tasks), [task.labels for task in tasks])
        self.trace.branches.setdefault(self.tokens.number(script.offset), []).append(branched)
        return [script.parts[index] for index in branched.cases]

    def using(self, script: trees.Using, task: Task) -> list[Task]:
        mask = task.goal.sequent, self.reader.formulas(script.formulas)
        self.trace.masks.setdefault(self.tokens.number(script.formulas.offset), []).append(mask)
        return super().using(script, task)
