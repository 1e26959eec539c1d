"""Conditions on the present state, as the rules of the kernel compute them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from uapc import kernel
from uapc.arithmetic.partial_terms import partial_terms
from uapc.audit.loops import sequence
from uapc.check.terms import (
    BUILTINS,
    FALSE,
    ODE,
    TRUE,
    And,
    Box,
    Cmp,
    Diamond,
    Equation,
    Exists,
    Formula,
    Func,
    Node,
    Or,
    Program,
    Sealed,
    Var,
    conjunction,
    mask,
    walk,
)
from uapc.check.variables import primes, replace
from uapc.kernel import Goal, Refused, Sequent
from uapc.ode.formulas import negation_normal
from uapc.ode.steps.solutions import solve
from uapc.syntax.naming import fresh
from uapc.tactics.chase import chase

_DERIVATIVES = 2
_STRICT = {"<=": "<", ">=": ">"}


@lru_cache(maxsize=1024)
def without_programs(formula: Formula) -> Formula:
    """The same in arithmetic. A loop stays, and so does an ODE without a polynomial solution."""
    return chase(Goal(Sequent((), (formula,))), 1, solve=solve).sequent[1]


def can_run(programs: Sequence[Program]) -> Formula:
    return without_programs(Diamond(sequence(programs), TRUE))


def for_a_moment(ode: ODE, formula: Formula) -> Formula:
    """A condition under which the ODE has a solution that keeps a formula true for some time.

    For `v'=a` and `v>=0` it is `v>0 | v=0 & a>=0`. It may ask for more than is needed.
    """
    if primes(formula.names) or any(primes(equation.term.names) for equation in ode.equations):
        return FALSE
    moving = mask(*(equation.var for equation in ode.equations))
    needs = [_continuous(equation.term, moving) for equation in ode.equations]
    return conjunction(
        [*(n for n in needs if n != TRUE), _soon(ode.equations, negation_normal(formula))]
    )


def _continuous(node: Node, moving: int) -> Formula:
    """A condition under which some terms are continuous near the present state."""
    calls = (part for part in walk(node) if isinstance(part, Func) and part.names & moving)
    if any(call.name not in BUILTINS for call in calls):
        return FALSE
    partial = (part.condition for part in partial_terms(node))
    return conjunction([_open(condition) for condition in partial if condition.names & moving])


def _open(formula: Formula) -> Formula:
    """A stronger formula, without the boundary of this one."""
    if isinstance(formula, And | Or):
        return formula.rebuild([_open(part) for part in formula.parts])
    if not isinstance(formula, Cmp) or formula.op == "=":
        return FALSE
    return Cmp(_STRICT.get(formula.op, formula.op), *formula.parts)


@lru_cache(maxsize=1024)
def _soon(equations: tuple[Equation, ...], formula: Formula) -> Formula:
    moving = mask(*(equation.var for equation in equations))
    if not formula.names & moving:
        return formula
    if isinstance(formula, And | Or):
        return formula.rebuild([_soon(equations, part) for part in formula.parts])
    if isinstance(formula, Exists) and not formula.body.writes & mask(formula.var):
        # One value serves for the whole moment. Its name must not be one that a rate reads.
        name = fresh(formula.var, formula.names | ODE(equations, TRUE).names)
        body = replace(formula.body, {Var(formula.var): Var(name)})
        return Exists(name, _soon(equations, negation_normal(body)))
    if not isinstance(formula, Cmp):
        return FALSE
    with suppress(Refused):
        # The second premise of this rule claims that the formula holds just after now.
        goal = Goal(Sequent((), (Box(ODE(equations, TRUE), formula),)))
        found = goal.apply(kernel.lie_invariant(1, _DERIVATIVES))[1].sequent[1]
        return found.body if isinstance(found, Sealed) else found
    return And(_continuous(formula, moving), _open(formula))
