"""Witnesses for claims about limits, and the arithmetic that they leave."""

import pytest

from uapc.arithmetic import normal_form
from uapc.arithmetic.engines import NLSAT
from uapc.arithmetic.strategies.combinators import direct
from uapc.arithmetic.strategies.squares import on_squares, only_squared
from uapc.kernel import Goal
from uapc.ode.search.universals import universals_to_domain
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show
from uapc.tactics.witnesses import close_by_witness


@pytest.mark.parametrize(
    "text",
    [
        r"k>0 ==> \exists d (d>0 & \forall x \forall y (x^2+y^2<d -> 7*x^2+x*y^3<k))",
        r"e>0 ==> \exists k (k<0 & \forall x (x^2>=e -> -x^4<=k))",
        r"==> \exists b \forall x \forall y (x^2/2+y^4/4<=v -> x^2+y^2<=b)",
        r"==> [x:=1;]x>1 :: \exists b \forall x (x^2<=r -> x^3>=b)",
    ],
)
def test_a_witness_is_found(sequent, text):
    goal = Goal(sequent(text))
    assert close_by_witness(goal)
    assert goal.proof()


@pytest.mark.parametrize(
    "text",
    [
        r"k>=0 ==> \exists d (d>0 & \forall x (x^2<d -> x^2<k))",
        r"==> \exists b \forall x x^2<=b",
    ],
)
def test_a_false_claim_has_none(sequent, text):
    goal = Goal(sequent(text))
    assert not close_by_witness(goal)
    assert goal.step is None


def test_a_witness_names_no_assumption_that_it_can_do_without(sequent):
    goal = Goal(sequent(r"a>0 :: k>0 ==> \exists d (d>0 & \forall x (x^2<d -> x^2-a^2<k))"))
    assert close_by_witness(goal)
    (step,) = (node.step for node in goal.proof().nodes if node.step.rule == "instantiate")
    assert sum(name in show(step.arguments["term"]) for name in "ak") == 1


def test_an_assumption_about_all_states_moves_into_the_domain(sequent):
    others = r"\forall x x>y :: \forall z z>k"
    goal = Goal(sequent(rf"\forall x \forall y x*y<k :: {others} ==> [{{x'=y, y'=x}}]x<1"))
    expected = sequent(f"{others} ==> [{{x'=y, y'=x & true & x*y<k}}]x<1")
    assert universals_to_domain(goal, 1).sequent == expected
    assert len(goal.open_goals()) == 1


def test_a_quantifier_beside_a_dropped_one_keeps_its_variable(after, sequent):
    (result,) = after(r"x>0 :: \forall x x^2>=k ==> \forall x x^4>=k", "allR(1)")
    assert result == sequent(r"x_0>0 :: \forall x x^2>=k ==> x^4>=k")


def pieces(text):
    return list(normal_form.pieces(parse_formula(text)))


def test_only_symbols_without_an_odd_power_are_halved():
    found = only_squared(pieces("x^2+y^4+z^3+u*u+v^2*v+abs(w)+w^2+(s+1)^2<1"))
    assert set(found) == set(only_squared(pieces("x^2+y^2+u^2<1")))
    assert [symbol.op for symbol in found] == ["symbol"] * 3


@pytest.mark.parametrize(
    ("text", "refuted"),
    [
        ("x^2+y^2=1 & x^2+y^4<1/2", True),
        ("x^2+y^2=1 & x^2+y^4<4/5", False),
        ("x^2+y^2=1 & x<0", False),
        ("x^2+y^2=1 & x^3<0", False),
        ("x^2=4 & x^4=16 & y*y=4 & y^6=64", False),
    ],
)
def test_halving_refutes_only_what_has_no_model(text, refuted):
    query = pieces(text)
    outcome = on_squares(direct(NLSAT))(query)
    assert outcome == (frozenset(range(len(query))) if refuted else None)
