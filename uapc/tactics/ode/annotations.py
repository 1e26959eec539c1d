"""The `@invariant` of an ODE, as the cuts that apply to it."""

from __future__ import annotations

from uapc.arithmetic.polynomials import Ring
from uapc.kernel import Sequent
from uapc.syntax.trees import ODE, BinOp, Cmp, Formula, Imply, Term, Var, conjuncts
from uapc.syntax.variables import primes, replace
from uapc.tactics.ode.effort import Effort


def annotated_cuts(ode: ODE, context: Sequent, effort: Effort) -> list[Formula]:
    """The annotations in order. `v'=e -> F` counts as F if the ODE has that equation."""
    rates = {Var(equation.var + "'"): equation.term for equation in ode.equations}
    cuts = []
    for annotation in ode.invariants:
        if not (isinstance(annotation, Imply) and primes(annotation.left.names)):
            cuts.append(annotation)
            continue
        condition = replace(annotation.left, rates)
        # An assignment that could not be substituted is an equation of the context.
        if all(map(_is_identity, conjuncts(condition))) or effort.holds(context.claim(condition)):
            cuts.append(annotation.right)
    return cuts


def _is_identity(formula: Formula) -> bool:
    if not isinstance(formula, Cmp) or formula.op != "=":
        return False
    gap: Term = BinOp("-", formula.left, formula.right)
    return bool(Ring([gap]).polynomial(gap).is_zero())
