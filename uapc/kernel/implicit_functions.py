"""Where a function that an ODE defines is sure to be a solution of that ODE.

Only there does it have its derivative. `f'=f^2` with `f(0)=1` has no solution from t=1 on, and
with the derivative everywhere one could prove `f(t)*(1-t)=1`, which is false for t=1.

Take an interval of time around the start, on which the right sides are smooth for all values of
the functions. The solution is then unique, and it lasts through the interval unless it blows up.
It cannot blow up if the right sides grow at most linearly (Grönwall's lemma), or if it lies between
two constant solutions, which it cannot cross.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from types import MappingProxyType

from uapc.arithmetic.solver import Unsat, refute
from uapc.check.arithmetic.polynomials import number
from uapc.check.functions import (
    LIBRARY,
    TIME,
    Solution,
    component,
    library_name,
)
from uapc.check.terms import (
    ONE,
    TRUE,
    ZERO,
    And,
    BinOp,
    Cmp,
    Exists,
    Forall,
    Formula,
    Neg,
    Node,
    Not,
    Or,
    Term,
    Var,
    conjunction,
    conjuncts,
    mask,
)
from uapc.check.variables import replace
from uapc.kernel.sequent import Refused

Regularity = Callable[[Node, int], Formula]
"""Where a term is smooth in some variables."""

_BOUNDED = ("sin", "cos", "tanh", "arctan")
_SECONDS = 5.0
_KNOWN = MappingProxyType(
    {
        **{LIBRARY[name]: TRUE for name in ("exp", *_BOUNDED)},
        LIBRARY["arcsin"]: And(Cmp("<", Neg(ONE), TIME), Cmp("<", TIME, ONE)),
    }
)
"""What `derive_interval` would give for the library, without a question to Z3."""


def solved_where(solution: Solution, regularity: Regularity) -> Formula:
    """A condition on the arguments of a call, under which the ODE has its solution there."""
    return _KNOWN.get(solution) or derive_interval(solution, regularity)


@lru_cache(maxsize=256)
def derive_interval(solution: Solution, regularity: Regularity) -> Formula:
    functions = mask(*(component(index).name for index in range(len(solution.rates))))
    smooth = [regularity(rate, functions | TIME.names) for rate in solution.rates]
    needed = [part for part in conjuncts(conjunction(smooth)) if not _is_valid(part)]
    now = conjunction([_on_the_side_of(solution.start, part) for part in dict.fromkeys(needed)])
    at_start = replace(now, {TIME: solution.start})
    if now.names & functions or not _is_interval(now, at_start, solution.start):
        raise Refused(f"the ODE of {solution.names[solution.index]} may be singular")
    linear = all(_growth(rate, functions) <= 1 for rate in solution.rates)
    if not (linear or _is_valid(_between_constant_solutions(solution))):
        raise Refused(f"the solution that defines {solution.names[solution.index]} may blow up")
    return now if _is_valid(at_start) else And(at_start, now)


def _is_valid(formula: Formula) -> bool:
    return isinstance(refute([Not(formula)], seconds=_SECONDS), Unsat)


def _on_the_side_of(start: Term, condition: Formula) -> Formula:
    """For `e!=0`, the stronger condition that e has the sign that it has at the start."""
    if isinstance(condition, Cmp) and condition.op == "!=" and condition.names & TIME.names:
        e = BinOp("-", condition.left, condition.right)
        return Cmp(">", BinOp("*", replace(e, {TIME: start}), e), ZERO)
    return condition


def _is_interval(now: Formula, at_start: Formula, start: Term) -> bool:
    """Whether a condition that holds at the start and at some time holds in between."""
    end = Var(".end")
    forwards = And(Cmp("<=", start, TIME), Cmp("<=", TIME, end))
    backwards = And(Cmp("<=", end, TIME), Cmp("<=", TIME, start))
    outer = conjunction([at_start, replace(now, {TIME: end}), Or(forwards, backwards)])
    return _is_valid(Or(Not(outer), now))


def _growth(term: Term, functions: int) -> float:
    """A degree d such that the term is at most (1+|y|)^d times a continuous function of time."""
    if not term.names & functions or library_name(term) in _BOUNDED:
        return 0
    if isinstance(term, Var | Neg):
        return 1 if isinstance(term, Var) else _growth(term.term, functions)
    if not isinstance(term, BinOp):
        return math.inf
    left, right = (_growth(part, functions) for part in term.parts)
    if term.op in "+-*":
        return left + right if term.op == "*" else max(left, right)
    if term.op == "/":
        return math.inf if term.right.names & functions else left
    exponent = number(term.right)
    return left * float(exponent) if exponent is not None and exponent > 0 else math.inf


def _between_constant_solutions(solution: Solution) -> Formula:
    """That each function starts between two values at which its right side is always zero."""
    claims: list[Formula] = []
    for index, (initial, rate) in enumerate(zip(solution.initial, solution.rates, strict=True)):
        rests: Formula = Forall(TIME.name, Cmp("=", rate, ZERO))
        for other in set(range(len(solution.rates))) - {index}:
            rests = Forall(component(other).name, rests)
        y = component(index)
        claims += [Exists(y.name, And(Cmp(op, y, initial), rests)) for op in ("<=", ">=")]
    return conjunction(claims)
