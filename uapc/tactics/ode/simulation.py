"""Sampled runs of an ODE, to drop false candidates and to give up on a false claim early."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from uapc.arithmetic import deadline
from uapc.kernel import Sequent
from uapc.kernel.leaves import negation
from uapc.syntax.trees import ODE, Formula, Node, Var, conjuncts
from uapc.tactics.ode.numerics import Function, Point, compiled, is_computable, symbols_of
from uapc.tactics.ode.sampling import TOLERANCE, sample

STARTS, RUNS, STEPS = 400, 24, 120
CLEARLY = 1e-3
"""A margin beyond the errors of a run."""
_STEP_ERROR = 1e-7
_ESCAPED = 1e4
_NUDGE = 1e-5


class Simulation:
    """Runs from the states that the context of a box allows. There may be none."""

    def __init__(self, context: Sequent, ode: ODE, post: Formula) -> None:
        known = [part for fact in (*negation(context), ode.domain) for part in conjuncts(fact)]
        self.facts = [fact for fact in known if is_computable(fact)]
        self._faithful = len(self.facts) == len(known) and is_computable(post)
        self._ode, self._post = ode, post
        variables = [Var(equation.var) for equation in ode.equations]
        self.symbols = symbols_of([*variables, ode, post, *self.facts])

    def function(self, *nodes: Node) -> Function:
        return compiled(nodes, self.symbols)

    def can_compute(self, node: Node) -> bool:
        return (
            bool(self.starts) and is_computable(node) and {*symbols_of([node])} <= {*self.symbols}
        )

    @cached_property
    def starts(self) -> list[Point]:
        parts = [self._ode.domain, *(equation.term for equation in self._ode.equations)]
        return sample(self.facts, self.symbols, STARTS) if all(map(is_computable, parts)) else []

    @cached_property
    def runs(self) -> list[list[Point]]:
        return [self._run(start) for start in self.starts[:: len(self.starts) // RUNS + 1]]

    def contradicts(self, formula: Formula) -> bool:
        """Whether a formula is clearly false somewhere on a run."""
        if not self.can_compute(formula):
            return False
        margin = self.function(formula)
        return any(margin(point)[0] < -CLEARLY for run in self.runs for point in run)

    def refutes(self) -> bool:
        """Whether the box is all but certainly false.

        Rounding alone pushes a run off an unstable invariant, so nearby runs must fail too.
        """
        if not self._faithful or not self.starts:
            return False
        margin, moving = self.function(self._post), len(self._ode.equations)

        def fails(run: Sequence[Point]) -> bool:
            return any(margin(point)[0] < -CLEARLY for point in run)

        def nudged(start: Point, index: int, sign: int) -> Point:
            step = sign * _NUDGE * (1 + abs(start[index]))
            return [*start[:index], start[index] + step, *start[index + 1 :]]

        def robust(start: Point) -> bool:
            nearby = (nudged(start, index, sign) for index in range(moving) for sign in (1, -1))
            return all(fails(self._run(point, 4 * _NUDGE)) for point in nearby)

        return any(fails(run) and robust(run[0]) for run in self.runs)

    @cached_property
    def _dynamics(self) -> tuple[Function, Function]:
        rates = self.function(*(equation.term for equation in self._ode.equations))
        return rates, self.function(self._ode.domain)

    def _run(self, start: Point, slack: float = TOLERANCE) -> list[Point]:
        """Runge and Kutta's method, with steps that adapt, for as long as the domain holds."""
        deadline.check()
        rates, domain = self._dynamics
        run, length = [start], 1e-3
        for _ in range(STEPS):
            whole = _step(rates, run[-1], length)
            point = _step(rates, _step(rates, run[-1], length / 2), length / 2)
            error = sum(abs(a - b) / (1 + abs(b)) for a, b in zip(whole, point, strict=True))
            if not (error < _STEP_ERROR * 10 and domain(point)[0] >= -slack):
                length /= 3
                continue
            if any(abs(b) > _ESCAPED * (1 + abs(a)) for a, b in zip(start, point, strict=True)):
                break
            run.append(point)
            length *= min(1.5, math.pow(_STEP_ERROR / (error + 1e-30), 0.2))
        return run


def _step(rates: Function, point: Point, length: float) -> Point:
    def ahead(slopes: Sequence[float], by: float) -> Point:
        return [*(x + by * k for x, k in zip(point, slopes, strict=False)), *point[len(slopes) :]]

    k1 = rates(point)
    k2 = rates(ahead(k1, length / 2))
    k3 = rates(ahead(k2, length / 2))
    k4 = rates(ahead(k3, length))
    mean = [a + 2 * (b + c) + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
    return ahead(mean, length / 6)
