"""A path as conditions on its unknowns: the start values, the chosen values and the durations.

The conditions are exact where ODEs have polynomial solutions and nothing is required of a loop.
Elsewhere they are a guess, since the checker has the last word.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, count
from math import factorial
from typing import Literal

from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.terms import (
    NEGATED,
    ODE,
    TRUE,
    ZERO,
    And,
    Assign,
    AssignAny,
    BinOp,
    Bool,
    Box,
    Choice,
    Cmp,
    Diamond,
    Dual,
    Equation,
    Equiv,
    Exists,
    Forall,
    Formula,
    Func,
    Imply,
    Loop,
    Modality,
    Node,
    Not,
    Or,
    Pred,
    Quantifier,
    Seq,
    Term,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    walk,
)
from uapc.check.variables import replace
from uapc.ode.field import Field, subsystem
from uapc.ode.numerics import symbols_of
from uapc.runs.checking.paths import Move, Require

Terms = Mapping[Term, Term]
"""The value of each variable that has been written, in terms of the unknowns."""
Unsolved = Literal["skip", "simplify", "approximate", "relax", "simulate"]
"""What becomes of an ODE without a polynomial solution.

- skip: it takes no time.
- simplify: the constants that stand in the way, such as a drag, are zero.
- approximate: its Taylor polynomial stands in for the solution.
- relax: it may end wherever the mean value theorem allows. This alone loses no run.
- simulate: its variables get names of their own, for a simulation to fill in.
"""

MOMENTS = 6
"""At so many evenly spaced times after its start, a simulated ODE must be in its domain."""
_MAX_DEGREE = 6
_MAX_TERMS = 100
_TAYLOR_DEGREE = 2
_MAX_CONSTANTS = 6
_TIME = Var("#time")


@dataclass(frozen=True)
class Flow:
    """An ODE of the path."""

    position: int
    ode: ODE
    duration: Term
    before: Terms
    after: Terms
    moments: Sequence[Terms] = ()
    """If it is simulated: the names for its variables at each of the `MOMENTS`."""


@dataclass
class Unrolling:
    unsolved: Unsolved = "skip"
    rounds: int = 1
    """How often a loop in a requirement is unrolled."""
    conditions: list[Formula] = field(default_factory=list)
    throughout: list[Formula] = field(default_factory=list)
    """That the domains hold between their ends. Z3 is much faster without these."""
    claim: int = 0
    """Where the conditions of the last move begin."""
    choices: dict[int, Term] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    solved: bool = True
    """Whether every ODE of the path has a polynomial solution."""
    simplified: bool = False
    guessed: bool = False
    """Whether a requirement has a loop, or an ODE without such a solution."""
    _serial: count[int] = field(default_factory=count)

    def follow(self, moves: Sequence[Move]) -> Unrolling:
        state: Terms = {}
        for position, move in enumerate(moves):
            deadline.check()
            self.claim = len(self.conditions)
            if isinstance(move, Require):
                self._add(self._condition(move.formula, move.truth, state, self.rounds))
            elif isinstance(move, Assign):
                self._add(*_defined(move.term, state))
                state = {**state, Var(move.var): replace(move.term, state)}
            elif isinstance(move, AssignAny):
                self.choices[position] = self._unknown(move.var)
                state = {**state, Var(move.var): self.choices[position]}
            elif isinstance(move, ODE):
                state = self._flow(position, move, state)
        return self

    def _add(self, *conditions: Formula) -> None:
        self.conditions += [part for one in conditions for part in conjuncts(one) if part != TRUE]

    def _unknown(self, name: str) -> Var:
        return Var(f"{name}#{next(self._serial)}")

    def _flow(self, position: int, ode: ODE, state: Terms) -> Terms:
        if self.unsolved == "simplify" and (simpler := _without_drag(ode.equations)):
            equations, zeros = simpler
            self._add(*(Cmp("=", state.get(zero, zero), ZERO) for zero in zeros))
            ode, self.simplified = ODE(equations, ode.domain), True
        solution, solved = _solution(ode.equations)
        self.solved &= solved
        self._add(self._condition(ode.domain, True, state, 0))
        if not solved and self.unsolved in ("skip", "simplify"):
            self.flows.append(Flow(position, ode, ZERO, state, state))
            return _with_slopes(ode, state)
        time = self._unknown("duration")
        self._add(Cmp(">=", time, ZERO), *(c for e in ode.equations for c in _defined(e, state)))
        if not solved and self.unsolved == "relax":
            return _with_slopes(ode, self._relaxed(ode, state, time))
        moments: list[Terms] = []
        if not solved and self.unsolved == "simulate":
            moments = [{x: self._unknown(str(x.head)) for x in solution} for _ in range(MOMENTS)]
        shares = [Fraction(k, MOMENTS) for k in range(1, MOMENTS) if self.unsolved == "simulate"]
        for index, at in enumerate([*(BinOp("*", numeral(s), time) for s in shares), time]):
            after = {**_at(solution, state, at), **(moments[index] if moments else {})}
            self._add(self._condition(ode.domain, True, after, 0))
        if ode.domain.names & ode.writes:
            self.throughout.append(self._during(ode, state, time, True))
        self.flows.append(Flow(position, ode, time, state, after, moments))
        return _with_slopes(ode, after)

    def _relaxed(self, ode: ODE, state: Terms, time: Term) -> Terms:
        """Each variable has changed at the rate that it has at some point of the domain."""

        def somewhere() -> Terms:
            point = dict(state)
            point.update((Var(e.var), self._unknown(e.var)) for e in ode.equations)
            self._add(self._condition(ode.domain, True, point, 0))
            return point

        after = dict(state)
        for equation in ode.equations:
            x, point = Var(equation.var), somewhere() if equation.term.names & ode.writes else state
            change = BinOp("*", time, replace(equation.term, point))
            after[x] = BinOp("+", state.get(x, x), change)
        self._add(self._condition(ode.domain, True, after, 0))
        return after

    def _during(self, ode: ODE, state: Terms, time: Term, truth: bool) -> Formula:
        """That the domain holds from 0 to some time, or that it does not."""
        moment = self._unknown("moment")
        there = _with_slopes(ode, _at(_solution(ode.equations)[0], state, moment))
        within = And(Cmp("<=", ZERO, moment), Cmp("<=", moment, time))
        domain = self._condition(ode.domain, truth, there, 0)
        if truth:
            return Forall(moment.name, Imply(within, domain))
        return Exists(moment.name, And(within, domain))

    def _condition(self, formula: Formula, truth: bool, state: Terms, rounds: int) -> Formula:
        """That a formula has a truth value, with no negation but on predicates."""
        if isinstance(formula, Bool):
            return Bool(formula.value == truth)
        if isinstance(formula, Cmp):
            atom = Cmp(formula.op if truth else NEGATED[formula.op], *formula.parts)
            return conjunction([*_defined(atom, state), replace(atom, state)])
        if isinstance(formula, Pred):
            return replace(formula if truth else Not(formula), state)
        if isinstance(formula, Not):
            return self._condition(formula.body, not truth, state, rounds)
        if isinstance(formula, Equiv):
            left, right = formula.parts
            cases = Or(And(left, right), And(Not(left), Not(right)))
            return self._condition(cases, truth, state, rounds)
        if isinstance(formula, And | Or | Imply):
            first = self._condition(
                formula.left, truth != isinstance(formula, Imply), state, rounds
            )
            second = self._condition(formula.right, truth, state, rounds)
            return (And if isinstance(formula, And) == truth else Or)(first, second)
        if isinstance(formula, Quantifier):
            bound = self._unknown(formula.var)
            body = self._condition(formula.body, truth, {**state, Var(formula.var): bound}, rounds)
            return (Forall if isinstance(formula, Forall) == truth else Exists)(bound.name, body)
        if isinstance(formula, Modality):
            return self._after_program(formula, truth, state, rounds)
        return TRUE

    def _after_program(self, formula: Modality, truth: bool, state: Terms, rounds: int) -> Formula:
        deadline.check()
        program, post, modality = formula.program, formula.body, type(formula)
        box = modality is Box
        same: Formula
        if isinstance(program, Assign):
            state, same = {**state, Var(program.var): replace(program.term, state)}, post
        elif isinstance(program, AssignAny):
            same = (Forall if box else Exists)(program.var, post)
        elif isinstance(program, Test):
            same = (Imply if box else And)(program.formula, post)
        elif isinstance(program, Seq):
            same = modality(program.left, modality(program.right, post))
        elif isinstance(program, Choice):
            same = (And if box else Or)(*(modality(part, post) for part in program.parts))
        elif isinstance(program, Dual):
            same = (Diamond if box else Box)(program.body, post)
        elif isinstance(program, Loop):
            self.guessed, same = True, post
            for _ in range(rounds):
                same = (And if box else Or)(post, modality(program.body, same))
        elif isinstance(program, ODE):
            return self._after_ode(formula, program, truth, state, rounds)
        else:
            return Bool(False)
        return self._condition(same, truth, state, rounds)

    def _after_ode(
        self, formula: Modality, ode: ODE, truth: bool, state: Terms, rounds: int
    ) -> Formula:
        solution, solved = _solution(ode.equations)
        if not solved:
            self.guessed = True
            at_once = type(formula)(Test(ode.domain), formula.body)
            return self._condition(at_once, truth, _with_slopes(ode, state), rounds)
        time = self._unknown("duration")
        end = _with_slopes(ode, _at(solution, state, time))
        post = self._condition(formula.body, truth, end, rounds)
        if isinstance(formula, Box) == truth:
            left = self._during(ode, state, time, False)
            return Forall(time.name, Or(Cmp("<", time, ZERO), Or(left, post)))
        stayed = self._during(ode, state, time, True)
        return Exists(time.name, conjunction([Cmp(">=", time, ZERO), stayed, post]))


def _defined(node: Node, state: Terms) -> list[Formula]:
    """That no divisor is zero and no radicand negative, since such a value shows nothing."""
    needed: list[Formula] = []
    for part in walk(node):
        if isinstance(part, BinOp) and part.op == "/" and not number(part.right):
            needed.append(Cmp("!=", part.right, ZERO))
        elif isinstance(part, Func) and part.name == "sqrt" and part.args:
            needed.append(Cmp(">=", part.args[0], ZERO))
        elif isinstance(part, BinOp) and part.op == "^":
            exponent = number(part.right)
            if exponent is None or (exponent < 0 and exponent.denominator > 1):
                needed.append(Cmp(">", part.left, ZERO))
            elif exponent < 0 or exponent.denominator > 1:
                needed.append(Cmp("!=" if exponent < 0 else ">=", part.left, ZERO))
    return [replace(condition, state) for condition in needed]


def _at(solution: Terms, state: Terms, time: Term) -> Terms:
    known = {**state, _TIME: time}
    return {**state, **{x: replace(term, known) for x, term in solution.items()}}


def _with_slopes(ode: ODE, state: Terms) -> Terms:
    return {**state, **{Var(e.var + "'"): replace(e.term, state) for e in ode.equations}}


@lru_cache(maxsize=256)
def _solution(equations: tuple[Equation, ...]) -> tuple[Terms, bool]:
    """Each variable's Taylor polynomial, and whether they all are the solution."""
    series = {Var(equation.var): _derivatives(equation, equations) for equation in equations}
    solution: dict[Term, Term] = {}
    for x, (derivatives, _) in series.items():
        solution[x] = x
        for order, derivative in enumerate(derivatives, 1):
            share = BinOp("/", BinOp("^", _TIME, numeral(order)), numeral(factorial(order)))
            solution[x] = BinOp("+", solution[x], BinOp("*", derivative, share))
    return solution, all(ended for _, ended in series.values())


@lru_cache(maxsize=256)
def _without_drag(
    equations: tuple[Equation, ...],
) -> tuple[tuple[Equation, ...], tuple[Term, ...]] | None:
    """One or two constants whose being zero gives an ODE a polynomial solution, and that ODE."""
    if _solution(equations)[1]:
        return None
    moving = mask(*(equation.var for equation in equations))
    constants = [symbol for symbol in symbols_of(equations) if not symbol.names & moving]
    tried = constants[:_MAX_CONSTANTS]
    for zeros in (*combinations(tried, 1), *combinations(tried, 2)):
        simpler = tuple(replace(equation, dict.fromkeys(zeros, ZERO)) for equation in equations)
        if _solution(simpler)[1]:
            return simpler, zeros
    return None


def _derivatives(equation: Equation, equations: Sequence[Equation]) -> tuple[list[Term], bool]:
    """The Lie derivatives of a variable from the first on, and whether all the others are zero."""
    needed = subsystem(equations, mask(equation.var))
    system = Field(needed)
    if not system.is_polynomial:
        return [equation.term], False
    found = system.lie_series(system.rates[needed.index(equation)], _MAX_DEGREE, _MAX_TERMS)
    ended = found[-1].is_zero()
    return [system.ring.term(p) for p in (found[:-1] if ended else found[:_TAYLOR_DEGREE])], ended
