"""The search for the preferred sets: the optimal sets than which no optimal set is better.

`encodings/include/preferences.lp` says what is better. Here its optimum is made to range over the
optimal sets only, since a preference need not grow with a set: it may ask for the fewest changes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import clingo
from clingo import Function, Number, ast

from uapc.analysis.folders import ENCODINGS
from uapc.analysis.search.preference_files import preference_files, read_preference
from uapc.analysis.search.program import LogicProgram
from uapc.errors import InputError
from uapc.syntax.source import printable

Answer = frozenset[int]
Find = Callable[[Sequence[int]], Answer | None]

_SEEKING = Function("seeking_the_best")


class _Comparison(NamedTuple):
    """The literals that say how an answer compares with one set."""

    better: int
    worse: int
    as_good: int


def has_preference(program: LogicProgram) -> bool:
    return bool(preference_files(program.options) or program.atoms("gain", 2))


class Preferences:
    """`find` gives the first answer that the leaves accept, as its true literals among `watched`.

    `admits` are the literals that make up a set.
    """

    def __init__(
        self,
        program: LogicProgram,
        find: Find,
        admits: Sequence[int],
        watched: set[int],
    ) -> None:
        self._program, self._find, self._admits, self._watched = program, find, admits, watched
        options = program.options
        files = preference_files(options)
        with program.reporting_errors():
            program.control.load(str(ENCODINGS / "include/preferences.lp"))
            with ast.ProgramBuilder(program.control) as builder:
                for number, path in enumerate(files, 1):
                    statements = read_preference(path, number)
                    builder.add(ast.Program(statements[0].location, "preferences", []))
                    for statement in statements:
                        builder.add(statement)
            program.control.ground([("preferences", []), ("prefer", [Number(len(files))])])
        self._gains, self._wishes = self._atoms("own_gain", 3), self._atoms("own_wish", 2)
        for (owner, _, weight), _ in self._gains:
            if weight.type != clingo.SymbolType.Number:
                source = files[owner.number - 1] if owner.number else options.encoding
                message = f"the gain {weight} is not a whole number"
                raise InputError(printable(message), printable(str(source)))
        watched.update(literal for _, literal in self._gains + self._wishes)
        self._state([Function("may_gain", arguments) for arguments, _ in self._gains])
        self._state([Function("may_wish", arguments) for arguments, _ in self._wishes])
        program.control.ground([("seek", [Number(len(files))])])
        self._owners = sorted({owner for (owner, _, _), _ in self._gains})
        by_pareto = options.compose == "pareto" and len(self._owners) + len(self._wishes) > 1
        self._state([Function("by_pareto")] * by_pareto)
        self._is_total = not (by_pareto or self._wishes)
        self._highest: list[int] | None = None
        self._best: list[_Comparison] = []
        self._compared = 0
        self.switch = program.new_switch()
        """The assumption that asks for preferred sets."""

    def _atoms(self, name: str, arity: int) -> list[tuple[Sequence[clingo.Symbol], int]]:
        atoms = self._program.control.symbolic_atoms.by_signature(name, arity)
        return [(atom.symbol.arguments, atom.literal) for atom in atoms if atom.literal]

    def _state(self, facts: Sequence[clingo.Symbol]) -> None:
        with self._program.control.backend() as backend:
            for fact in facts:
                backend.add_rule([backend.add_atom(fact)])

    def find(self, assumptions: Sequence[int]) -> Answer | None:
        """A preferred set under some assumptions, among which is `switch`."""
        if not self._is_total:
            return self._unbeaten(assumptions)
        # A bound on the totals would say the same, but clingo is far quicker to optimise anew.
        if self._highest is None:
            best = self._optimum([self.switch])
            self._highest = [] if best is None else self._totals(best)
        answer = self._optimum(assumptions)
        return answer if answer is not None and self._totals(answer) >= self._highest else None

    def _totals(self, answer: Answer) -> list[int]:
        totals = dict.fromkeys(self._owners, 0)
        for (owner, _, weight), literal in self._gains:
            totals[owner] += weight.number if literal in answer else 0
        return list(totals.values())

    @contextmanager
    def _seeking(self) -> Iterator[None]:
        self._program.control.assign_external(_SEEKING, True)
        try:
            yield
        finally:
            self._program.control.assign_external(_SEEKING, False)

    def _optimum(self, assumptions: Sequence[int]) -> Answer | None:
        """The optimal set with the highest totals."""
        while True:
            with self._seeking():
                answer = self._find(assumptions)
            if answer is None:
                return None
            larger = self._find([x for x in self._admits if x in answer]) or answer
            inside = [x for x in self._admits if x in larger]
            if answer.issuperset(inside):
                return answer
            # What lies strictly within a set is not optimal.
            whole = self._program.at_least(len(inside), [(x, 1) for x in inside])
            outside = [-x for x in self._admits if x not in larger]
            self._program.forbid([[self.switch, -whole, *outside]])

    def _unbeaten(self, assumptions: Sequence[int]) -> Answer | None:
        """Each set that beats a candidate is a preferred one, and rules out all that it beats."""
        while (answer := self._optimum(assumptions)) is not None:
            if any(best.as_good in answer for best in self._best):
                return answer
            comparison = self._compare_with(answer)
            better = self._optimum([self.switch, comparison.better])
            self._best.append(comparison if better is None else self._compare_with(better))
            self._program.forbid([[self.switch, self._best[-1].worse]])
            if better is None:
                return answer
        return None

    def _compare_with(self, answer: Answer) -> _Comparison:
        self._compared += 1
        name, control = Number(self._compared), self._program.control
        totals = zip(self._owners, self._totals(answer), strict=True)
        self._state([Function("held_total", [name, owner, Number(t)]) for owner, t in totals])
        self._state([Function("held_wish", [name, *w]) for w, x in self._wishes if x in answer])
        control.ground([("compare", [name])])
        literals = []
        for field in _Comparison._fields:
            atom = control.symbolic_atoms[Function(f"is_{field}", [name])]
            # The grounder leaves out an atom that cannot hold, and an empty sum reaches no bound.
            literals.append(
                atom.literal if atom and atom.literal else self._program.at_least(1, [])
            )
        self._watched.update(literals)
        return _Comparison(*literals)
