"""Follows an ODE, and shows that its domain holds all the while."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from uapc.arithmetic import deadline
from uapc.arithmetic.proposing import refuted
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import (
    ODE,
    ZERO,
    BinOp,
    Cmp,
    Formula,
    Not,
    Term,
    Var,
    conjunction,
    conjuncts,
    mask,
    walk,
)
from uapc.runs.checking.states import State, same_sides
from uapc.runs.checking.taylor import Rates, TaylorStep, between, polynomial_at, taylor_step
from uapc.runs.checking.values import (
    ANY_SIGN,
    Signs,
    Value,
    Values,
    difference,
    evaluate,
    exact,
    fraction,
    signs,
    truth,
)
from uapc.syntax.naming import fresh

_PICARD_ROUNDS = 8
MAX_STEPS = 600
_SHORTEST_STEP = fmpq(1, 2**40)
_BISECTIONS = 60
_DOMAIN_SECONDS = 2


@dataclass(frozen=True, slots=True)
class Duration:
    time: Fraction
    until: Cmp | None = None
    """Go on after that time, to the next moment at which the sides of this atom are equal."""
    max_steps: int = MAX_STEPS
    """The check gives up after so many Taylor steps."""


class Evolution(NamedTuple):
    end: State
    time: Value
    steps: Sequence[TaylorStep] = ()
    """There are none if the solution is a polynomial."""


def follow(ode: ODE, state: State, duration: Duration) -> Evolution | None:
    """None if this cannot be shown to be a run of the ODE."""
    rates: Rates = {Var(equation.var): equation.term for equation in ode.equations}
    primes = mask(*(equation.var + "'" for equation in ode.equations))
    if duration.time < 0 or any(part.names & primes for part in (ode.domain, *rates.values())):
        return None
    if not state.shows(ode.domain):
        return None
    time = exact(duration.time)
    steps: Sequence[TaylorStep] = ()
    if time > 0 or duration.until:
        polynomials = {} if duration.until else polynomial_solutions(rates, state.values)
        moving = [part for part in conjuncts(ode.domain) if part.names & ode.writes]
        unsolved = mask(*(str(x.head) for x in rates if x not in polynomials))
        solved = [part for part in moving if not part.names & unsolved]
        if solved and not _holds_along(conjunction(solved), state, polynomials, duration.time):
            return None
        if unsolved:
            domain = conjunction([part for part in moving if part.names & unsolved])
            if (enclosed := _enclose(rates, domain, state, duration)) is None:
                return None
            state, time, steps = enclosed
        state = state.after({x: polynomial(time) for x, polynomial in polynomials.items()})
    slopes: Values = {Var(f"{x.head}'"): evaluate(rate, state.values) for x, rate in rates.items()}
    return Evolution(state.after(slopes), time, steps)


def polynomial_solutions(rates: Rates, values: Values) -> dict[Term, Value]:
    """Exact polynomials in the time that solve their equations, whatever the other variables do."""
    found = {x: fmpq_poly([values[x]]) for x in rates if isinstance(values.get(x), fmpq)}
    rounds = 0
    while True:
        known = {**values, **{x: _unwrapped(found.get(x)) for x in rates}}
        slopes = {x: evaluate(rates[x], known) for x in found}
        better = {
            x: fmpq_poly(slope).integral() + values[x]
            for x, slope in slopes.items()
            if isinstance(slope, fmpq | fmpq_poly)
        }
        if better == found:
            return found
        rounds += 1
        found = {x: p for x, p in better.items() if rounds < _PICARD_ROUNDS or p == found[x]}


def _unwrapped(polynomial: Value) -> Value:
    return polynomial[0] if polynomial is not None and polynomial.degree() < 1 else polynomial


def _holds_along(domain: Formula, state: State, polynomials: Values, end: Fraction) -> bool:
    """The checker decides this exactly, also where the solution touches the boundary."""
    if all(_is_convex(part, {**state.values, **polynomials}) for part in conjuncts(domain)):
        last = state.after({x: polynomial(exact(end)) for x, polynomial in polynomials.items()})
        return truth(domain, last.signs) is True  # the start has been checked
    time = Var(fresh("time", domain.names))
    read = list(walk(domain))
    facts = state.facts([symbol for symbol in read if symbol not in polynomials])
    for x in filter(read.__contains__, polynomials):
        term: Term = ZERO
        for coefficient in reversed(polynomials[x].coeffs()):
            term = BinOp("+", BinOp("*", term, time), numeral(fraction(coefficient)))
        facts.append(Cmp("=", x, term))
    during = [Cmp("<=", ZERO, time), Cmp("<=", time, numeral(end))]
    return refuted([*facts, *during, Not(domain)], _DOMAIN_SECONDS)


def _is_convex(formula: Formula, values: Values) -> bool:
    """Whether it is a bound on something linear in the time, and so holds between two moments."""
    if not isinstance(formula, Cmp) or formula.op == "!=":
        return False
    gap = evaluate(difference(formula), values)
    return isinstance(gap, fmpq_poly) and gap.degree() == 1


def _enclose(rates: Rates, domain: Formula, state: State, duration: Duration) -> Evolution | None:
    if any(state.values.get(x) is None for x in rates):
        return None
    elapsed, end, length, until = fmpq(0), exact(duration.time), fmpq(1, 4), duration.until
    steps: list[TaylorStep] = []
    for _ in range(duration.max_steps):
        deadline.check()
        if elapsed == end and until is None:
            return Evolution(state, elapsed, steps)
        if elapsed < end:
            length = min(length, end - elapsed)
        step = taylor_step(rates, state.values, length)
        if step is not None:
            during = _signs_during(step, state)
            if until is not None and elapsed >= end and 0 in during(until):
                if (time := _crossing(step, until, domain, during)) is not None:
                    state = on_level(_advanced(state, step, rates, time), until)
                    return Evolution(state, elapsed + time, [*steps, step])
            elif truth(domain, during):
                state, elapsed = _advanced(state, step, rates, length), elapsed + length
                steps.append(step)
                length *= fmpq(5, 4)
                continue
        if (length := length / 2) < _SHORTEST_STEP:
            break
    return None


def _advanced(state: State, step: TaylorStep, rates: Rates, time: Value) -> State:
    expansions = {x: step.expansion(x) for x in rates}
    return state.after({x: e and polynomial_at(e, time) for x, e in expansions.items()})


def _signs_during(step: TaylorStep, start: State) -> Callable[[Cmp], Signs]:
    """The signs that an atom's difference has in a step, apart from its first moment."""

    def during(atom: Cmp) -> Signs:
        roughly = signs(evaluate(difference(atom), step.tube))
        if len(roughly) == 1 or (expansion := step.expansion(difference(atom))) is None:
            return roughly
        if start.signs(atom) == {0}:
            expansion[0] = arb(0)
        # Dividing by the time keeps the sign, and lets a run leave a boundary that it starts on.
        while expansion and expansion[0].is_zero():
            del expansion[0]
        return roughly & signs(polynomial_at(expansion, between(0, step.length)))

    return during


def _crossing(
    step: TaylorStep, until: Cmp, domain: Formula, during: Callable[[Cmp], Signs]
) -> Value:
    """The one time in a step at which an atom's sides meet, if the domain holds up to then."""
    expansion = step.expansion(difference(until))
    if expansion is None:
        return None
    low, high = fmpq(0), step.length
    slope = [k * coefficient for k, coefficient in enumerate(expansion)][1:]
    before, after = signs(expansion[0]), signs(polynomial_at(expansion, high))
    monotone = 0 not in signs(polynomial_at(slope, between(low, high)))
    if not monotone or before | after != {-1, 1} or before & after:
        return None

    def holds_at(sign: int) -> bool | None:
        def signs_of(atom: Cmp) -> Signs:
            if not same_sides(atom, until):
                return during(atom)
            return frozenset({sign if atom.left == until.left else -sign})

        return truth(domain, signs_of)

    if not all(holds_at(sign) for sign in ANY_SIGN - after):
        return None
    for _ in range(_BISECTIONS):
        middle = (2 * low + 3 * high) / 5
        if (there := signs(polynomial_at(expansion, middle))) not in (before, after):
            break
        low, high = (middle, high) if there == before else (low, middle)
    return between(low, high)


def on_level(state: State, atom: Cmp) -> State:
    """A variable that has reached an exact value takes it."""
    for x, other in (atom.parts, atom.parts[::-1]):
        if isinstance(x, Var) and isinstance(value := evaluate(other, state.values), fmpq):
            state = state.after({x: value})
    return State(state.values, atom)
