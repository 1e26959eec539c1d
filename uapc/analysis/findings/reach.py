"""Runs a problem forward on symbols, to see what is known at each test and evolution domain.

It takes the proof's invariants on trust, so it only tells which guards are worth a real proof.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import count

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check import variables
from uapc.check.terms import (
    ODE,
    TRUE,
    ZERO,
    And,
    Assign,
    Box,
    Choice,
    Cmp,
    Dual,
    Forall,
    Formula,
    Func,
    Imply,
    Loop,
    Modality,
    Node,
    Not,
    Or,
    Program,
    Quantifier,
    Seq,
    Term,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    unmask,
    walk,
)
from uapc.check.variables import N, is_first_order, with_invariants
from uapc.kernel import AnyProof, Goal, Refused, Sequent

Way = tuple[Callable[[Formula], Formula], ...]
"""What leads to a place, outermost first. Each part puts itself in front of a formula."""
_TIME, _INSTANT = "the duration", "an instant"


@dataclass(frozen=True, eq=False)
class Guard:
    """A test or an ODE, at the moment when a run comes to it."""

    node: Test | ODE
    condition: Formula
    known: tuple[Formula, ...]
    passing: Formula
    """The condition, in the symbols of `known`."""
    behind: tuple[Guard, ...]
    """The guards that every run has passed by then."""
    way: Way

    def never_holds(self) -> Formula:
        """The dL formula that says that no run gets past it."""
        formula: Formula = Not(self.condition)
        for lead in reversed(self.way):
            formula = lead(formula)
        return formula


@dataclass
class _State:
    values: dict[str, Term] = field(default_factory=dict)
    known: tuple[Formula, ...] = ()
    behind: tuple[Guard, ...] = ()

    def copy(self) -> _State:
        return replace(self, values=dict(self.values))

    def now(self, node: N) -> N:
        names = (name for name in unmask(node.names & ~node.writes) if name in self.values)
        return variables.replace(node, {Var(name): self.values[name] for name in names})

    def assume(self, formula: Formula) -> None:
        self.known += tuple(self.now(part) for part in conjuncts(formula) if is_first_order(part))


def guards(proof: AnyProof) -> list[Guard]:
    """The written guards of the programs that the problem makes claims about, in reading order."""
    run = _Run(proof)
    run.claim(proof.conclusion.right[0], _State(), ())
    return run.guards


class _Run:
    def __init__(self, proof: AnyProof) -> None:
        self.guards: list[Guard] = []
        self._numbers = count()
        self._invariants: dict[object, dict[Formula, None]] = {}
        for node in proof.nodes:
            if node.step.rule in ("loop", "dw"):
                program = node.sequent[node.step.arguments["at"]].parts[0]
                found = node.step.arguments.get("invariant") or program.domain
                self._invariants.setdefault(program.origin or program, {})[found] = None

    def claim(self, formula: Formula, state: _State, way: Way) -> None:
        if isinstance(formula, Imply):
            state.assume(formula.left)
            self.claim(formula.right, state, (*way, partial(Imply, formula.left)))
        elif isinstance(formula, Quantifier):
            self._forget(state, mask(formula.var))
            self.claim(formula.body, state, (*way, partial(Forall, formula.var)))
        elif isinstance(formula, And | Or):
            for part in formula.parts:
                self.claim(part, state.copy(), way)
        elif isinstance(formula, Modality):
            self._run(formula.program, state, way)
            self.claim(formula.body, state, (*way, self._after(formula.program)))

    def _proved(self, program: Program) -> tuple[Formula, ...]:
        """What the proof shows to hold throughout a loop or an ODE, in its different branches."""
        return tuple(self._invariants.get(program.origin or program, ()))

    def _after(self, program: Program) -> Callable[[Formula], Formula]:
        return lambda formula: Box(self._annotated(program), formula)

    def _annotated(self, program: Program) -> Program:
        if isinstance(program, Dual):  # a run is then a play, whoever makes its choices
            return self._annotated(program.body)
        if not isinstance(program, Seq | Choice | Loop):
            return program
        result = program.rebuild([self._annotated(part) for part in program.parts])
        if isinstance(result, Loop):
            return with_invariants(result, (*self._proved(program), *result.invariants, TRUE))
        return result

    def _symbol(self) -> Term:
        return Func(f"value {next(self._numbers)}")

    def _forget(self, state: _State, written: int) -> None:
        state.values.update((name, self._symbol()) for name in unmask(written))

    def _run(self, program: Program, state: _State, way: Way) -> None:
        deadline.check()
        if isinstance(program, Seq):
            self._run(program.left, state, way)
            self._run(program.right, state, (*way, self._after(program.left)))
        elif isinstance(program, Choice):
            self._choose(program, state, way)
        elif isinstance(program, Dual):
            self._run(program.body, state, way)
        elif isinstance(program, Test):
            self._pass(program, program.formula, state, way)
        elif isinstance(program, Assign):
            value, state.values[program.var] = state.now(program.term), self._symbol()
            state.known += (Cmp("=", state.values[program.var], value),)
        elif isinstance(program, ODE):
            self._pass(program, program.domain, state, way)
            self._evolve(program, state)
        else:
            self._forget(state, program.writes)
            if isinstance(program, Loop):
                state.assume(reduce(Or, self._proved(program) or (TRUE,)))
                self._run(program.body, state.copy(), (*way, self._after(program)))

    def _pass(self, node: Test | ODE, condition: Formula, state: _State, way: Way) -> None:
        if condition != TRUE and is_first_order(condition):
            guard = Guard(node, condition, state.known, state.now(condition), state.behind, way)
            self.guards.append(guard)
            state.behind += (guard,)
        state.assume(condition)

    def _choose(self, choice: Choice, state: _State, way: Way) -> None:
        joined = {name: self._symbol() for name in unmask(choice.writes)}
        cases = []
        for option in choice.parts:
            branch = state.copy()
            self._run(option, branch, way)
            ends = [Cmp("=", symbol, branch.now(Var(name))) for name, symbol in joined.items()]
            cases.append(conjunction([*branch.known[len(state.known) :], *ends]))
        state.values.update(joined)
        state.known += (Or(*cases),)

    def _evolve(self, ode: ODE, state: _State) -> None:
        if solution := _solution(ode):
            self._forget(state, mask(_TIME))
            state.assume(Cmp(">=", Var(_TIME), ZERO))
            for assignment in solution:
                self._run(assignment, state, ())
        else:
            self._forget(state, ode.writes)
        state.assume(reduce(Or, self._proved(ode) or (ode.domain,)))


def _solution(ode: ODE) -> list[Assign]:
    """The assignments that take a state `_TIME` further; none if there is no such solution."""
    found: list[Node] = []
    if order := kernel.solution_order(ode):
        step = kernel.solve(1, (), order, _TIME, _INSTANT, "none", True)
        with suppress(Refused):
            (solved,) = Goal(Sequent((), (Box(ode, TRUE),))).apply(step)
            found = list(walk(solved.sequent[1]))
    return [node for node in found if isinstance(node, Assign)]
