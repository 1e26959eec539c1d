"""A `Sealed` or a `Switch` hides nothing from substitution."""

import pytest

from uapc import kernel as k
from uapc.check import terms as t
from uapc.check.functions import VALUE, Description
from uapc.syntax.parser import parse_formula as formula

P = t.Pred("p")
SAME_AS_P = t.Switch("p", t.TRUE, t.FALSE)
WRAPPERS = [
    t.Sealed,
    lambda inner: t.Switch("q", inner, t.TRUE),
    lambda inner: t.Switch("q", t.TRUE, t.Not(t.Sealed(inner))),
]


def claim(conclusion):
    return k.Goal(k.Sequent((), (conclusion,)))


def replacing_p(premise):
    return k.uniform_substitution((), (premise,), (P,), (t.FALSE,))


@pytest.mark.parametrize("wrap", [lambda inner: inner, *WRAPPERS])
def test_the_predicate_of_a_flag_is_not_replaced(wrap):
    # The premise is valid, and the conclusion fails where p() holds.
    def instance(left):
        return t.Imply(wrap(SAME_AS_P), wrap(left))

    with pytest.raises(k.Refused, match="flag of a switch"):
        claim(instance(t.FALSE)).apply(replacing_p(instance(P)))


def test_a_predicate_is_replaced_inside_a_switch_with_another_flag():
    premise = t.Switch("q", P, t.TRUE)
    (goal,) = claim(t.Switch("q", t.FALSE, t.TRUE)).apply(replacing_p(premise))
    assert goal.sequent.right == (premise,)


def test_a_meaning_cannot_depend_on_a_flag():
    cases = (t.Cmp("=", VALUE, value) for value in (t.ONE, t.ZERO))
    call = t.Interpreted("f", Description(0, t.Switch("p", *cases)))
    with pytest.raises(k.Refused, match="ill-defined"):
        claim(t.Cmp("=", call, t.ONE))


@pytest.mark.parametrize("wrap", WRAPPERS)
@pytest.mark.parametrize("inner", ["(x>=0)'", "y>0 | !(x>=0)'", "[?y>0;](x>=0)'"])
def test_an_atom_cannot_hold_a_differential_formula(wrap, inner):
    # With x=y, a rewrite of its terms would make (y>=0)' of (x>=0)'.
    with pytest.raises(k.Refused, match="counts as one atom"):
        claim(wrap(formula(inner)))
