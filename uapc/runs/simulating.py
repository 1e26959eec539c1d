"""Looks for values that make the moves of a path, by simulation and least squares.

Each condition gives a residual that is zero where it holds. SciPy drives the residuals to zero
from a random point, and the result is rounded to numbers that the checker can confirm.
"""

from __future__ import annotations

import math
import random
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Model, Sat, refute
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import And, Bool, Cmp, Formula, Interpreted, Or, Term, Var, walk
from uapc.ode.numerics import compiled, is_computable, symbols_of
from uapc.runs.candidates import Candidate
from uapc.runs.plain_numbers import pin, roundings
from uapc.runs.results import Run
from uapc.runs.unrolling import MOMENTS, Flow, Unrolling

Point = dict[Term, float]
Vector = Any
_Shortfall = Callable[[Sequence[float], float], float]
"""How far a condition is from holding, given the sides of the atoms and the room to leave."""

_ROOM = 0.01
"""How clearly a strict inequality has to hold."""
_SOLVED = 1e-7
_LOST = 10.0
"""The residual of what cannot be computed, such as a solution that has blown up."""
_DRAWS = 12
_STEPS = 15
_NUDGE = 1e-6
_INTEGRATION_STEPS = 150
_EXACT_SECONDS = 0.5


class _Rooms(NamedTuple):
    """By how much a descent wants inequalities to hold: before the claim, and in it."""

    on_the_way: float
    at_the_end: float
    weight: float = 1.0
    """Of the claim."""
    pull: float = 0.0
    """Toward the point where the descent began."""


# With little room asked for, the nearest miss is a run that starts on the boundary and stays there.
_BOLDLY = _Rooms(_ROOM, 1.0, 0.1, 1e-3)
_WITH_ROOM = _Rooms(_ROOM, _ROOM, pull=1e-5)
_EXACTLY = _Rooms(0.0, 0.0)
_STAGES = (_BOLDLY, _WITH_ROOM, _EXACTLY)


class Simulator:
    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        self._unrolling = unrolling = Unrolling("simulate").follow(candidate.moves)
        self._unknowns = candidate.unknowns(unrolling)
        self._durations = {flow.duration: flow for flow in unrolling.flows}
        simulated = [flow for flow in unrolling.flows if flow.moments]
        self._filled = [name for f in simulated for at in f.moments for name in at.values()]
        self._symbols = [*self._unknowns, *self._filled]
        self._chance = random.Random(0)
        self._solution: Point | None = None
        self._sides: list[Term] = []
        conditions = [one for one in unrolling.conditions if self._can_compute(one)]
        self._claim = sum(map(self._can_compute, unrolling.conditions[: unrolling.claim]))
        self._shortfalls = [self._shortfall(one) for one in conditions]
        self._evaluate = compiled(self._sides, self._symbols)
        self._possible = (
            bool(self._unknowns)
            and all(
                self._can_compute(term)
                for flow in simulated
                for equation in flow.ode.equations
                for term in (*flow.before.values(), *self._start_of(flow, symbols_of([equation])))
            )
            and all(is_computable(e.term) for flow in simulated for e in flow.ode.equations)
        )
        self._integrators = [self._integrator(f) for f in simulated] if self._possible else []

    def attempt(self) -> Run | None:
        """Search from one more random point, or go on where the time limit ended the last try."""
        if not self._possible:
            return None
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            if self._solution is None:
                point = min((self._random_point() for _ in range(_DRAWS)), key=self._distance)
                self._solution = self._solve(point, self._unknowns, _STAGES)
            run = self._plain_run(self._solution) if self._solution else None
        if run is None:
            deadline.check()
        self._solution = None
        return run

    def _random_point(self) -> Point:
        spread, time = self._chance.choice((0, 0.5, 2.5)), self._chance.choice((0.03, 0.3, 1, 3))
        return {
            unknown: time * self._chance.uniform(0.3, 1.5)
            if unknown in self._durations
            else self._chance.lognormvariate(0, spread) * self._chance.gauss(0.3, 1)
            for unknown in self._unknowns
        }

    def _distance(self, point: Point) -> float:
        return math.hypot(*self._residuals(point, _WITH_ROOM))

    def _can_compute(self, node: Term | Formula) -> bool:
        return is_computable(node) and {*symbols_of([node])} <= {*self._symbols}

    @staticmethod
    def _start_of(flow: Flow, symbols: Sequence[Term]) -> list[Term]:
        return [flow.before.get(symbol, symbol) for symbol in symbols]

    def _integrator(self, flow: Flow) -> Callable[[list[float]], list[float]]:
        """From the values so far, those of an ODE's variables at each of its moments."""
        moving = [Var(equation.var) for equation in flow.ode.equations]
        terms = [equation.term for equation in flow.ode.equations]
        read = symbols_of([*moving, *terms])
        start = compiled([flow.duration, *self._start_of(flow, read)], self._symbols)
        rates, size = compiled(terms, read), len(moving)
        shares = np.linspace(0, 1, MOMENTS + 1)

        def integrate(known: list[float]) -> list[float]:
            duration, *values = start(known)
            constants = values[size:]
            states, report = odeint(
                lambda state, _: rates(state.tolist() + constants),
                values[:size],
                shares * duration,
                rtol=1e-9,
                atol=1e-10,
                mxstep=_INTEGRATION_STEPS,
                full_output=True,
            )
            if duration and report["message"] != "Integration successful.":
                return [math.nan] * (size * MOMENTS)
            found: list[float] = states[1:].ravel().tolist()
            return found if duration else values[:size] * MOMENTS

        return integrate

    def _shortfall(self, condition: Formula) -> _Shortfall:
        if isinstance(condition, And | Or):
            a, b = map(self._shortfall, condition.parts)
            if isinstance(condition, And):
                return lambda sides, room: math.hypot(a(sides, room), b(sides, room))
            return lambda sides, room: min(abs(a(sides, room)), abs(b(sides, room)))
        if not isinstance(condition, Cmp):
            return lambda *_: _LOST if condition == Bool(False) else 0.0
        index, op = len(self._sides), condition.op
        self._sides += condition.parts

        def shortfall(sides: Sequence[float], room: float) -> float:
            gap = math.asinh(sides[index] - sides[index + 1])
            if op == "=" or gap != gap:
                return gap
            margin = abs(gap) if op == "!=" else gap if op[0] == ">" else -gap
            return max(0.0, (room if op in ("<=", ">=") else _ROOM + room) - margin)

        return shortfall

    def _values(self, point: Point) -> list[float]:
        values = [point[unknown] for unknown in self._unknowns]
        for integrate in self._integrators:
            values += integrate(values + [0.0] * (len(self._symbols) - len(values)))
        return values

    def _residuals(self, point: Point, rooms: _Rooms) -> list[float]:
        deadline.check()
        sides, claim = self._evaluate(self._values(point)), self._claim
        found = [shortfall(sides, rooms.on_the_way) for shortfall in self._shortfalls[:claim]]
        found += [rooms.weight * one(sides, rooms.at_the_end) for one in self._shortfalls[claim:]]
        return [residual if math.isfinite(residual) else _LOST for residual in found]

    def _error(self, point: Point) -> float:
        return max(map(abs, self._residuals(point, _EXACTLY)), default=0.0)

    def _solve(self, point: Point, free: Sequence[Term], stages: Sequence[_Rooms]) -> Point | None:
        """Move the free unknowns until the conditions hold: with room to spare, if there is any."""
        for rooms in stages if free else ():
            error = self._error(point)
            if error < _SOLVED or (rooms is _EXACTLY and error > 2 * _ROOM):
                break
            point = self._descend(point, free, rooms)
        return point if self._error(point) < _SOLVED else None

    def _descend(self, point: Point, free: Sequence[Term], rooms: _Rooms) -> Point:
        def moved(x: Vector) -> Point:
            return point | dict(zip(free, x.tolist(), strict=True))

        def residuals(x: Vector) -> Vector:
            # The method wants no fewer residuals than unknowns. These also keep it from straying.
            return np.concatenate([self._residuals(moved(x), rooms), rooms.pull * (x - start)])

        def jacobian(x: Vector) -> Vector:
            here, steps = residuals(x), _NUDGE * (1 + abs(x))
            return np.array([residuals(x + step) - here for step in np.diag(steps)]).T / steps

        start = np.array([point[unknown] for unknown in free])
        found = least_squares(
            residuals, start, jacobian, method="lm", max_nfev=_STEPS, ftol=1e-3, x_scale=1.0
        )
        return moved(found.x)

    def _approximate(self, point: Point) -> Callable[[Term], float]:
        values = self._values(point)
        return lambda term: (
            compiled([term], self._symbols)(values)[0] if self._can_compute(term) else math.nan
        )

    def _plain_run(self, point: Point) -> Run | None:
        """Round one unknown after the other, and let those that are left make up for it."""
        order = sorted(self._unknowns, key=lambda unknown: unknown in self._durations)
        rounded: dict[Term, Fraction] = {}
        for index, unknown in enumerate(order):
            whole = Fraction(round(point[unknown]))
            wishes = list(dict.fromkeys([whole, *roundings(point[unknown])]))[:5]
            for wish in wishes:
                wished = point | {unknown: float(wish)}
                if found := self._solve(wished, order[index + 1 :], _STAGES[1:]):
                    point, rounded[unknown] = found, wish
                    break
        return self._exact_run(point, rounded)

    def _exact_run(self, point: Point, rounded: Mapping[Term, Fraction]) -> Run | None:
        """Floating point cannot meet an equation, so Z3 mends the conditions that it can read."""
        approximate = self._approximate(point)
        events = [
            duration
            for duration, flow in self._durations.items()
            if duration not in rounded and self._candidate.event(flow, approximate)
        ]
        inexact = {*self._filled, *events}
        for condition in self._unrolling.conditions:
            inexact |= {part for part in walk(condition) if isinstance(part, Interpreted)}
        conditions = [one for one in self._unrolling.conditions if inexact.isdisjoint(walk(one))]
        order = [*rounded, *(x for x in self._unknowns if x not in rounded and x not in events)]

        def wishes(unknown: Term, _: Model | None) -> Iterator[Fraction]:
            if unknown in rounded:
                yield rounded[unknown]
            yield from roundings(point[unknown], fewest=5)

        model = Model({}, {})
        for unknown in order:
            model = model.moved(unknown, next(wishes(unknown, None)))
        if not all(map(model.holds, conditions)):
            near = [c for x in order for c in _near(x, point[x])]
            answer = refute([*near, *conditions], seconds=_EXACT_SECONDS)
            if not isinstance(answer, Sat):
                return None
            conditions, model = [*near, *conditions], answer.model
        exact, _ = pin(conditions, model, order, wishes)
        return self._candidate.check(self._unrolling, exact, approximate)


def _near(unknown: Term, value: float) -> list[Formula]:
    centre = Fraction(round(value * 10**4), 10**4)
    reach = Fraction(1 + int(abs(value)), 200)
    return [
        Cmp(">=", unknown, numeral(centre - reach)),
        Cmp("<=", unknown, numeral(centre + reach)),
    ]
