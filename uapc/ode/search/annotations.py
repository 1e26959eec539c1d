"""The cuts that the user wrote for an ODE: its `@invariant`, and those of a script."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.check.arithmetic.polynomials import Ring
from uapc.check.terms import ODE, BinOp, Cmp, Formula, Imply, Term, Var, conjuncts, mask, unmask
from uapc.check.variables import is_first_order, primes, replace
from uapc.kernel import Sequent
from uapc.ode.steps.effort import Effort
from uapc.ode.steps.old_values import old, with_old_for_const
from uapc.syntax.annotations import invariants_of
from uapc.syntax.naming import without_index


def annotated_cuts(ode: ODE, context: Sequent, effort: Effort) -> list[Formula]:
    """The annotations in order. `v'=e -> F` counts as F if the ODE has that equation."""
    rates = {Var(equation.var + "'"): equation.term for equation in ode.equations}
    cuts = []
    for annotation in invariants_of(ode):
        if not (isinstance(annotation, Imply) and primes(annotation.left.names)):
            cuts.append(annotation)
            continue
        condition = replace(annotation.left, rates)
        # An assignment that could not be substituted is an equation of the context.
        if all(map(_is_identity, conjuncts(condition))) or effort.holds(context.claim(condition)):
            cuts.append(annotation.right)
    return cuts


def usable_cuts(ode: ODE, sequent: Sequent, cuts: Sequence[Formula]) -> list[Formula]:
    """Those of a script's cuts that could be about an ODE.

    An `x_0` that the goal does not have was the script's name for the old value of x.
    """
    found = []
    for cut in (with_old_for_const(cut, sequent) for cut in cuts):
        if is_first_order(cut) and not primes(cut.names):
            stems = {name: without_index(name) for name in unmask(cut.names & ~sequent.names)}
            former = {
                Var(n): old(Var(stem)) for n, stem in stems.items() if mask(stem) & ode.writes
            }
            found.append(replace(cut, former))
    return list(dict.fromkeys(found))


def _is_identity(formula: Formula) -> bool:
    if not isinstance(formula, Cmp) or formula.op != "=":
        return False
    gap: Term = BinOp("-", formula.left, formula.right)
    return bool(Ring([gap]).polynomial(gap).is_zero())
