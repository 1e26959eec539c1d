"""Makes moves from a known state, and guesses the values that matter. Nothing here is checked.

A value or a duration matters if the sides of a later comparison meet there. So `a:=*; ?a<=2` is
tried with 2, and with a number on each side of it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from uapc.arithmetic.solver import Sat
from uapc.check.terms import ODE, Assign, AssignAny, Cmp, Formula, Not, Term, Var, atoms, walk
from uapc.check.variables import is_first_order
from uapc.ode.numerics import Function, compiled, is_computable, symbols_of
from uapc.ode.simulation import runge_kutta_step
from uapc.runs.checking.flows import Duration, on_level, polynomial_solutions
from uapc.runs.checking.paths import Move, Require
from uapc.runs.checking.states import State
from uapc.runs.checking.values import Value, Values, difference, evaluate, exact, fraction, truth
from uapc.runs.work import Work

_UNKNOWN = fmpq_poly([0, 1])
_FAR = 10
_SIMULATED_STEPS, _SIMULATED_TIME = 32, Fraction(2)
_HUGE, _MOST_BITS = 1e9, 500
_EARLY = Fraction(7, 8)


class Steps(NamedTuple):
    """Where some moves lead, with their chosen values and durations by position."""

    state: State
    choices: Mapping[int, Fraction]
    durations: Mapping[int, Duration]
    last: bool = False
    """Whether the state is too delicate to go on from: the check will know it only roughly."""


class _Stop(NamedTuple):
    """A moment at which an ODE may end."""

    time: Fraction
    values: Values
    level: Cmp | None = None
    """The atom whose sides meet then, if the time is only close to that moment."""


def may_hold(state: State, formula: Formula, work: Work) -> bool:
    """By evaluation, or else by a brief question."""
    work.spend(_weight(formula))
    found = truth(formula, state.signs)
    if found is None and is_first_order(formula):
        return isinstance(work.ask([*state.facts(set(walk(formula))), formula]), Sat)
    return bool(found)


@lru_cache(maxsize=1024)
def _weight(formula: Formula) -> int:
    return 1 + sum(1 for _ in walk(formula)) // 12


def required(move: Require) -> Formula:
    return move.formula if move.truth else Not(move.formula)


def comparisons(moves: Iterable[Move]) -> list[Cmp]:
    """Those in the tests and domains of some moves."""
    guards = (
        move.formula if isinstance(move, Require) else move.domain
        for move in moves
        if isinstance(move, Require | ODE)
    )
    return list(dict.fromkeys(a for guard in guards for a in atoms(guard) if isinstance(a, Cmp)))


class Stepper:
    """`aims` are further comparisons that matter. `lean` is 1 or -1 for high or low values."""

    def __init__(self, work: Work, aims: Sequence[Cmp] = (), lean: int = 1) -> None:
        self._work, self._aims, self._lean = work, aims, lean

    def ends(self, moves: Sequence[Move], so_far: Steps, first: int = 0) -> Iterator[Steps]:
        """Ways to make the moves from position `first` on, those with long durations first."""
        state = so_far.state
        for at in range(first, len(moves)):
            move = moves[at]
            if isinstance(move, Require) and not may_hold(state, required(move), self._work):
                return
            if isinstance(move, Assign):
                self._work.spend()
                state = state.after({Var(move.var): _short(evaluate(move.term, state.values))})
            elif isinstance(move, AssignAny | ODE):
                for option in self._options(moves, at, so_far._replace(state=state)):
                    yield from self.ends(moves, option, at + 1)
                return
        yield so_far._replace(state=state)

    def _options(self, moves: Sequence[Move], at: int, now: Steps) -> Iterator[Steps]:
        move, state = moves[at], now.state
        written = 0 if isinstance(move, Require) else move.writes
        later = [a for a in (*comparisons(moves[at:]), *self._aims) if a.names & written]
        self._work.spend(1 + 2 * len(later))
        if isinstance(move, AssignAny):
            for value in self._values(Var(move.var), state, later):
                after = state.after({Var(move.var): exact(value)})
                yield now._replace(state=after, choices={**now.choices, at: value})
        elif isinstance(move, ODE) and may_hold(state, move.domain, self._work):
            for stop in reversed(list(self._stops(move, state, later))):
                after, duration = state.after(stop.values), Duration(stop.time)
                if stop.level is not None:
                    after = on_level(after, stop.level)
                    duration = Duration(stop.time * _EARLY, stop.level)
                durations = {**now.durations, at: duration}
                yield Steps(after, now.choices, durations, now.last or stop.level is not None)

    def _values(self, x: Var, state: State, later: Sequence[Cmp]) -> list[Fraction]:
        values = {**state.values, x: _UNKNOWN}
        roots = sorted({r for a in later for r, _ in _roots(evaluate(difference(a), values))})
        between = [(low + high) / 2 for low, high in pairwise(roots)]
        beyond = [roots[0] - 1, roots[-1] + 1] if roots else [Fraction(1), Fraction(-1)]
        guesses = sorted([*roots, *between, *beyond], reverse=self._lean > 0)
        old = [fraction(value) for value in [state.values.get(x)] if isinstance(value, fmpq)]
        return list(dict.fromkeys([*guesses, *old, Fraction(0), Fraction(_FAR * self._lean)]))

    def _stops(self, ode: ODE, state: State, later: Sequence[Cmp]) -> Iterator[_Stop]:
        """In the order of time, for as long as the domain holds."""
        yield _Stop(Fraction(0), {})
        rates: dict[Term, Term] = {Var(e.var): e.term for e in ode.equations}
        self._work.spend(5 * len(rates))
        solved = polynomial_solutions(rates, state.values)
        along = {**state.values, **{x: solved.get(x) for x in rates}}
        gaps = {atom: evaluate(difference(atom), along) for atom in later}
        events = {
            time: None if is_exact else atom
            for atom, gap in gaps.items()
            for time, is_exact in _roots(gap)
            if time > 0
        }
        simulation = None if len(solved) == len(rates) else _Simulation(ode, state, self._work)
        start = Fraction(0)
        for end in [*sorted(events), None]:
            level = events.get(end) if end else None
            end = end or start + (_SIMULATED_TIME if simulation else _FAR)
            unsolved = [atom for atom, gap in gaps.items() if gap is None]
            crossings = simulation.crossings(start, end, unsolved) if simulation else []
            for time, atom in [*crossings, (end, level)]:
                for moment, meeting in ((_between(start, time), None), (time, atom)):
                    values = simulation.at(moment) if simulation else {}
                    if values is None:
                        return
                    values |= {x: _short(p(exact(moment))) for x, p in solved.items()}
                    after = state.after(values)
                    after = on_level(after, meeting) if meeting else after
                    if not may_hold(after, ode.domain, self._work):
                        return
                    yield _Stop(moment, values, meeting)
                start = time


def _short(value: Value) -> Value:
    """A ball or a long fraction becomes a number near it. A huge value is no longer followed."""
    if not isinstance(value, arb) and (value is None or value.height_bits() <= _MOST_BITS):
        return value
    middle = float(arb(value).mid())
    return exact(_rounded(middle)) if math.isfinite(middle) else None


def _rounded(value: float) -> Fraction:
    return Fraction(f"{value:.9g}")


def _between(low: Fraction, high: Fraction) -> Fraction:
    """A plain number in the later half of an interval."""
    unit = Fraction(1)
    while unit * 2 > high - low > 0:
        unit /= 10
    return (math.ceil(high / unit) - 1) * unit


def _roots(polynomial: Value) -> Iterator[tuple[Fraction, bool]]:
    """The real roots, each with whether it is exact."""
    if not isinstance(polynomial, fmpq_poly):
        return
    for factor, _ in polynomial.factor()[1]:
        if factor.degree() == 1 and (factor[0] / factor[1]).height_bits() > _MOST_BITS:
            continue
        if factor.degree() == 1:
            yield fraction(-factor[0] / factor[1]), True
            continue
        roots: Value = factor.complex_roots()
        for root, _ in roots:
            if root.imag.is_zero() and abs(root.real) < _HUGE:
                yield _rounded(float(root.real.mid())), False


@lru_cache(maxsize=256)
def _function(terms: tuple[Term, ...], symbols: tuple[Term, ...]) -> Function:
    if all(map(is_computable, terms)):
        return compiled(terms, symbols)
    return lambda _: [math.nan] * len(terms)


class _Simulation:
    """An ODE without a polynomial solution, in floating point."""

    def __init__(self, ode: ODE, state: State, work: Work) -> None:
        self._moving: list[Term] = [Var(equation.var) for equation in ode.equations]
        self._symbols = tuple(symbols_of([*self._moving, ode, *state.values]))
        self._rates = _function(tuple(equation.term for equation in ode.equations), self._symbols)
        values = (state.values.get(symbol) for symbol in self._symbols)
        self._points = {0.0: [math.nan if v is None else float(arb(v).mid()) for v in values]}
        self._work = work

    def _point(self, time: float) -> list[float]:
        if time not in self._points:
            before = max(known for known in self._points if known < time)
            self._points[time] = runge_kutta_step(self._rates, self._points[before], time - before)
        return self._points[time]

    def at(self, time: Fraction) -> dict[Term, Value] | None:
        found = list(zip(self._moving, self._point(float(time)), strict=False))
        if not all(abs(value) < _HUGE for _, value in found):
            return None
        return {x: exact(_rounded(value)) for x, value in found}

    def crossings(
        self, start: Fraction, end: Fraction, watched: Sequence[Cmp]
    ) -> list[tuple[Fraction, Cmp | None]]:
        """The times in an interval at which the sides of an atom change places."""
        self._work.spend(_SIMULATED_STEPS // 2)
        watched = [atom for atom in watched if {*symbols_of([atom])} <= {*self._symbols}]
        gaps = _function(tuple(map(difference, watched)), self._symbols)
        times = [
            float(start + (end - start) * k / _SIMULATED_STEPS) for k in range(_SIMULATED_STEPS + 1)
        ]
        found: dict[Fraction, Cmp | None] = {}
        for (early, before), (late, after) in pairwise((t, gaps(self._point(t))) for t in times):
            for atom, a, b in zip(watched, before, after, strict=True):
                if a * b < 0 and abs(a - b) < _HUGE:
                    found.setdefault(_rounded(early + (late - early) * a / (a - b)), atom)
        return sorted(item for item in found.items() if start < item[0] < end)
