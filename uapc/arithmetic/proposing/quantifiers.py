"""The steps that give quantifiers their witnesses and instances, as the search chose them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.normal_form import tree_of
from uapc.arithmetic.proposing.drafts import Draft
from uapc.check import terms as t
from uapc.check.arithmetic.rewritings import at_outermost
from uapc.syntax.naming import fresh


def with_witnesses(draft: Draft) -> Draft:
    """Open each existential that no universal encloses."""
    return with_instances(draft, lambda _: ())


def with_instances(draft: Draft, choose: Callable[[Expr], Sequence[Expr]]) -> Draft:
    """Open the universals too, as long as terms are chosen for them."""
    while any(choices := _choices(draft, choose)):
        draft = draft.then("open", *choices)
    return draft


def _choices(draft: Draft, choose: Callable[[Expr], Sequence[Expr]]) -> list[tuple[t.Term, ...]]:
    whole, choices = t.conjunction(draft.state), list[tuple[t.Term, ...]]()
    taken = whole.names

    def note(formula: t.Quantifier) -> t.Formula:
        nonlocal taken
        seen = normal_form.normalise(formula)  # it has no quantifier if the variable cancels
        if isinstance(formula, t.Forall):
            choices.append(tuple(map(tree_of, choose(seen))) if seen.op == "forall" else (t.ZERO,))
            return formula
        # With the search's own witness, what it remembers fits the opened formula too.
        witness = normal_form.witness_variable(normal_form.witness(seen))
        if witness.names & taken:
            witness = t.Var(fresh("witness", taken))
        taken |= witness.names
        choices.append((witness,))
        return formula

    if whole.writes:
        at_outermost(whole, note)
    return choices
