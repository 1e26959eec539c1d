"""Sampled runs of an ODE, to drop false candidates and to give up on a false claim early."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

from uapc.arithmetic import deadline
from uapc.check.rules.propositional import negation
from uapc.check.terms import ODE, Formula, Node, Var, conjuncts
from uapc.kernel import Sequent
from uapc.ode.formulas import disjuncts, negation_normal
from uapc.ode.numerics import Function, Point, compiled, is_computable, symbols_of
from uapc.ode.sampling import TOLERANCE, sample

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
    def _timed_runs(self) -> list[tuple[list[Point], list[float]]]:
        return [self._run(start) for start in self.starts[:: len(self.starts) // RUNS + 1]]

    @cached_property
    def runs(self) -> list[list[Point]]:
        return [run for run, _ in self._timed_runs]

    def contradicts(self, formula: Formula) -> bool:
        """Whether a formula is clearly false somewhere on a run."""
        if not self.can_compute(formula):
            return False
        margin = self.function(formula)
        return any(margin(point)[0] < -CLEARLY for run in self.runs for point in run)

    def refutes(self) -> bool:
        """Whether the box is all but certainly false."""
        # A run would step over the gaps of a domain with cases.
        solid = all(
            len(disjuncts(part)) == 1 for part in conjuncts(negation_normal(self._ode.domain))
        )
        return self._faithful and solid and any(self._fails(*run) for run in self._timed_runs)

    def _fails(self, run: Sequence[Point], lengths: Sequence[float]) -> bool:
        """Rounding alone pushes a run off an unstable invariant, so nearby runs must fail alike."""
        margin = self.function(self._post)
        steps = next((i for i, point in enumerate(run) if margin(point)[0] < -CLEARLY), None)
        if steps is None:
            return False
        (failure,) = margin(run[steps])
        for index, sign in product(range(len(self.symbols)), (1, -1)):
            nearby = list(run[0])
            nearby[index] += sign * _NUDGE * (1 + abs(nearby[index]))
            for length in lengths[:steps]:
                nearby = self._two_half_steps(nearby, length)
            if not abs(margin(nearby)[0] - failure) < -failure / 2:
                return False
        return True

    @cached_property
    def _rates(self) -> Function:
        return self.function(*(equation.term for equation in self._ode.equations))

    def _two_half_steps(self, point: Point, length: float) -> list[float]:
        return runge_kutta_step(
            self._rates, runge_kutta_step(self._rates, point, length / 2), length / 2
        )

    def _run(self, start: Point) -> tuple[list[Point], list[float]]:
        """Points and the times between them, for as long as the domain holds. The steps adapt."""
        deadline.check()
        domain = self.function(self._ode.domain)
        run, lengths, length = [start], [], 1e-3
        for _ in range(STEPS):
            whole, point = (
                runge_kutta_step(self._rates, run[-1], length),
                self._two_half_steps(run[-1], length),
            )
            error = sum(abs(a - b) / (1 + abs(b)) for a, b in zip(whole, point, strict=True))
            if not (error < _STEP_ERROR * 10 and domain(point)[0] >= -TOLERANCE):
                length /= 3
                continue
            if any(abs(b) > _ESCAPED * (1 + abs(a)) for a, b in zip(start, point, strict=True)):
                break
            run.append(point)
            lengths.append(length)
            length *= min(1.5, math.pow(_STEP_ERROR / (error + 1e-30), 0.2))
        return run, lengths


def runge_kutta_step(rates: Function, point: Point, length: float) -> list[float]:
    """One step of the classic Runge-Kutta method. The variables that move come first."""

    def ahead(slopes: Sequence[float], by: float) -> list[float]:
        return [*(x + by * k for x, k in zip(point, slopes, strict=False)), *point[len(slopes) :]]

    k1 = rates(point)
    k2 = rates(ahead(k1, length / 2))
    k3 = rates(ahead(k2, length / 2))
    k4 = rates(ahead(k3, length))
    mean = [a + 2 * (b + c) + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
    return ahead(mean, length / 6)
