"""Turns the moves that the checker made into a `Run`."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from flint import arb, fmpq

from uapc.arithmetic.numbers import algebraic
from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    Assign,
    AssignAny,
    Cmp,
    Formula,
    Imply,
    Loop,
    Not,
    Or,
    Term,
    Test,
    Var,
    conjunction,
    conjuncts,
    mask,
    walk,
)
from uapc.runs.checking.flows import Evolution, polynomial_solutions
from uapc.runs.checking.paths import Require
from uapc.runs.checking.replay import Made, start_state
from uapc.runs.checking.states import State
from uapc.runs.checking.taylor import polynomial_at
from uapc.runs.checking.values import Value, Values, evaluate, exact, fraction, precision, truth
from uapc.runs.results import Broken, Run, RunStep, Sample
from uapc.syntax.printer import show

_SAMPLES_PER_ODE = 48
_SAMPLES_PER_RUN = 256
_LONGEST_DECIMAL = 12


def without_steps(start: Mapping[Term, Fraction]) -> Run:
    return Run(_texts(start_state(start).values, start), (), "kernel")


def describe(start: Mapping[Term, Fraction], made: Sequence[Made]) -> Run:
    with precision():
        first = start_state(start)
        shown = list(_steps(made))
        last = made[-1].move
        assert isinstance(last, Require)
        written = mask(*(x.name for one in made for x in _written(one)))
        broken = deciding_parts(last.formula, last.truth, made[-1].state, written)
        return Run(
            _texts(first.values, start),
            tuple(step for step, _ in shown),
            "enclosure",
            tuple(broken),
            tuple(_samples(first, [one for _, one in shown])),
        )


def text_of(value: Value) -> str:
    if isinstance(value, arb):
        middle = float(value.mid())
        return f"~{0 if value.contains(0) else middle:.6g}"
    if not isinstance(value, fmpq):
        return "?"
    number = fraction(value)
    if number.denominator > 1 and 10**6 % number.denominator == 0:
        decimal = f"{Decimal(number.numerator) / Decimal(number.denominator):f}"
        if len(decimal) <= _LONGEST_DECIMAL:
            return decimal
    return algebraic.show(number)


def _name(symbol: Term, values: Values) -> str:
    name = str(symbol.head)
    return name + "()" if not symbol.names and Var(name) in values else name


def _texts(values: Values, symbols: Iterable[Term]) -> dict[str, str]:
    return {_name(symbol, values): text_of(values.get(symbol)) for symbol in symbols}


def _steps(made: Sequence[Made]) -> Iterator[tuple[RunStep, Made]]:
    rounds: dict[int, int] = {}
    for one in made:
        move, values = one.move, one.state.values
        if isinstance(move, Assign | AssignAny):
            kind = "assignment" if isinstance(move, Assign) else "choice"
            written = _texts(values, [Var(move.var)])
            yield RunStep(kind, show(move).rstrip(";"), move.origin, written), one
        elif isinstance(move, ODE) and one.evolution:
            written = _texts(values, [Var(equation.var) for equation in move.equations])
            origin = move.origin or move.equations[0].origin  # a mutated ODE has none
            yield (
                RunStep(
                    "ode",
                    show(ODE(move.equations, _tidy(move.domain))),
                    origin,
                    written,
                    text_of(one.evolution.time),
                ),
                one,
            )
        elif isinstance(move, Loop):
            for inner in walk(move.body):
                rounds.pop(id(inner), None)
            rounds[id(move)] = rounds.get(id(move), 0) + 1
            yield RunStep("round", f"round {rounds[id(move)]}", move.origin), one
        elif isinstance(move, Require) and move.test is not None:
            origin = move.test.origin or move.formula.origin
            yield RunStep("test", show(Test(_tidy(move.formula))).rstrip(";"), origin), one


def _tidy(formula: Formula) -> Formula:
    """Without the `true` that a removed conjunct leaves."""
    parts = conjuncts(formula)
    return conjunction([part for part in parts if part != TRUE]) if TRUE in parts else formula


def deciding_parts(formula: Formula, found: bool, state: State, written: int) -> list[Broken]:
    """The smallest parts that give a formula its truth value."""
    if isinstance(formula, Not):
        return deciding_parts(formula.body, not found, state, written)
    if isinstance(formula, Imply) and not found:
        return deciding_parts(formula.right, False, state, written)
    if isinstance(formula, And | Or):
        parts = [part for part in formula.parts if truth(part, state.signs) is found]
        if parts:
            return [one for part in parts for one in deciding_parts(part, found, state, written)]
    read = [part for part in walk(formula) if isinstance(part, Term) and part in state.values]
    text = show(Not(formula) if found else formula)
    limit = _limit(formula, state, written) if isinstance(formula, Cmp) else None
    return [Broken(text, formula.origin, _texts(state.values, read), limit)]


def _limit(atom: Cmp, state: State, written: int) -> tuple[str, float] | None:
    for x, other in (atom.parts, atom.parts[::-1]):
        if isinstance(x, Var) and x.names & written and not other.names & written:
            bound = _float(evaluate(other, state.values))
            return (x.name, bound) if math.isfinite(bound) else None
    return None


def _samples(start: State, made: Sequence[Made]) -> Iterator[Sample]:
    written = sorted({symbol for one in made for symbol in _written(one)}, key=lambda x: x.name)

    def sample(time: float, step: int, values: Values) -> Sample:
        numbers = {x.name: _float(values.get(x)) for x in written}
        return Sample(time, step, {x: v for x, v in numbers.items() if math.isfinite(v)})

    flows = sum(one.evolution is not None for one in made)
    parts = max(2, min(_SAMPLES_PER_ODE, _SAMPLES_PER_RUN // max(flows, 1)))
    time, state = 0.0, start
    yield sample(time, 0, state.values)
    for number, one in enumerate(made, 1):
        ode, evolution = one.move, one.evolution
        if isinstance(ode, ODE) and evolution and 0 < (length := _float(evolution.time)) < math.inf:
            inside = _inside(ode, state, evolution)
            for later in (length * index / parts for index in range(1, parts)):
                yield sample(time + later, number, inside(later))
            time += length
        state = one.state
        yield sample(time, number, state.values)


def _written(one: Made) -> list[Var]:
    if isinstance(one.move, ODE):
        return [Var(equation.var) for equation in one.move.equations]
    return [Var(one.move.var)] if isinstance(one.move, Assign | AssignAny) else []


def _float(value: Value) -> float:
    return math.nan if value is None else float(arb(value).mid())


def _inside(ode: ODE, start: State, evolution: Evolution) -> Callable[[float], Values]:
    """The state at each time between the ends of an ODE."""
    rates: dict[Term, Term] = {Var(equation.var): equation.term for equation in ode.equations}
    if not evolution.steps:
        solutions = polynomial_solutions(rates, start.values)
        return lambda time: {
            **start.values,
            **{x: p(exact(Fraction(time))) for x, p in solutions.items()},
        }
    starts = list(accumulate((_float(step.length) for step in evolution.steps[:-1]), initial=0.0))

    def at(time: float) -> Values:
        index = bisect_right(starts, time) - 1
        step, since = evolution.steps[index], time - starts[index]
        return {**start.values, **{x: polynomial_at(step.expansion(x) or (), since) for x in rates}}

    return at
