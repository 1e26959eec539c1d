"""Where a function that an ODE defines is sure to be a solution of that ODE.

Only there does it have its derivative. `f'=f^2` with `f(0)=1` has no solution from t=1 on, and
with the derivative everywhere one could prove `f(t)*(1-t)=1`, which is false for t=1.

Take an interval of time around the start, on which the right sides are smooth for all values of
the functions. The solution is then unique, and it lasts through the interval unless it blows up.
It cannot blow up if the right sides grow at most linearly (Grönwall's lemma), or if it lies between
two constant solutions, which it cannot cross.
"""

from collections.abc import Callable
from fractions import Fraction

from uapc.check import terms as t
from uapc.check.arithmetic.polynomials import number
from uapc.check.errors import Refused
from uapc.check.functions import LIBRARY, TIME, Solution, component, library_name
from uapc.check.rules.operations import Operations
from uapc.check.terms import ONE, TRUE, ZERO, Formula, Node, Term, Var, mask
from uapc.check.variables import replace

Regularity = Callable[[Operations, Node, int], Formula]
"""Where a term is smooth in some variables."""

_BOUNDED = ("sin", "cos", "tanh", "arctan")
_KNOWN: dict[t.Meaning, Formula] = {LIBRARY[name]: TRUE for name in ("exp", *_BOUNDED)}
_KNOWN[LIBRARY["arcsin"]] = t.And(t.Cmp("<", t.Neg(ONE), TIME), t.Cmp("<", TIME, ONE))
"""What `derive_interval` would give for the library, without a question to Z3."""


def solved_where(ops: Operations, solution: Solution, regularity: Regularity) -> Formula:
    """A condition on the arguments of a call, under which the ODE has its solution there."""
    return _KNOWN.get(solution) or ops.computed(derive_interval, solution, regularity)


def derive_interval(ops: Operations, solution: Solution, regularity: Regularity) -> Formula:
    functions = mask(*(component(index).name for index in range(len(solution.rates))))
    smooth = [regularity(ops, rate, functions | TIME.names) for rate in solution.rates]
    needed = [part for part in t.conjuncts(t.conjunction(smooth)) if not _is_valid(ops, part)]
    now = t.conjunction([_on_the_side_of(solution.start, part) for part in dict.fromkeys(needed)])
    at_start = replace(now, {TIME: solution.start})
    if now.names & functions or not _is_interval(ops, now, at_start, solution.start):
        raise Refused(f"the ODE of {solution.names[solution.index]} may be singular")
    degrees = [_growth(rate, functions) for rate in solution.rates]
    linear = all(degree is not None and degree <= 1 for degree in degrees)
    if not (linear or _is_valid(ops, _between_constant_solutions(solution))):
        raise Refused(f"the solution that defines {solution.names[solution.index]} may blow up")
    return now if _is_valid(ops, at_start) else t.And(at_start, now)


def _is_valid(ops: Operations, formula: Formula) -> bool:
    try:
        ops.require_refuted([t.Not(formula)])
    except Refused:
        return False
    return True


def _on_the_side_of(start: Term, condition: Formula) -> Formula:
    """For `e!=0`, the stronger condition that e has the sign that it has at the start."""
    if isinstance(condition, t.Cmp) and condition.op == "!=" and condition.names & TIME.names:
        e = t.BinOp("-", condition.left, condition.right)
        return t.Cmp(">", t.BinOp("*", replace(e, {TIME: start}), e), ZERO)
    return condition


def _is_interval(ops: Operations, now: Formula, at_start: Formula, start: Term) -> bool:
    """Whether a condition that holds at the start and at some time holds in between."""
    end = Var(".end")
    forwards = t.And(t.Cmp("<=", start, TIME), t.Cmp("<=", TIME, end))
    backwards = t.And(t.Cmp("<=", end, TIME), t.Cmp("<=", TIME, start))
    outer = t.conjunction([at_start, replace(now, {TIME: end}), t.Or(forwards, backwards)])
    return _is_valid(ops, t.Or(t.Not(outer), now))


def _growth(term: Term, functions: int) -> Fraction | None:
    """A degree d such that the term is at most (1+|y|)^d times a continuous function of time."""
    if not term.names & functions or library_name(term) in _BOUNDED:
        return Fraction(0)
    if isinstance(term, Var | t.Neg):
        return Fraction(1) if isinstance(term, Var) else _growth(term.term, functions)
    if not isinstance(term, t.BinOp):
        return None
    left, right = (_growth(part, functions) for part in term.parts)
    if left is None or right is None:
        return None
    if term.op in "+-*":
        return left + right if term.op == "*" else max(left, right)
    if term.op == "/":
        return None if term.right.names & functions else left
    exponent = number(term.right)
    return left * exponent if exponent is not None and exponent > 0 else None


def _between_constant_solutions(solution: Solution) -> Formula:
    """That each function starts between two values at which its right side is always zero."""
    claims: list[Formula] = []
    for index, (initial, rate) in enumerate(zip(solution.initial, solution.rates, strict=True)):
        rests: Formula = t.Forall(TIME.name, t.Cmp("=", rate, ZERO))
        for other in set(range(len(solution.rates))) - {index}:
            rests = t.Forall(component(other).name, rests)
        y = component(index)
        claims += [t.Exists(y.name, t.And(t.Cmp(op, y, initial), rests)) for op in ("<=", ">=")]
    return t.conjunction(claims)
