"""The premises of the rules that compute them."""

import pytest

from tests.calculus.harness import ASSUME, equation, goal_after
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_term as term

REWRITE = (ASSUME, k.use_equation(-1, 1))


def last_claims(problem, *steps):
    return [goal.sequent[1] for goal in goal_after(problem, *steps).open_goals()]


@pytest.mark.parametrize(
    ("problem", "steps", "claim"),
    [
        ("[x:=1;][y:=x;x:=2;]x>y", [k.assign(1, ())], "[y:=1;x:=2;]x>y"),
        (r"[x:=1;](x>0 & \forall x x>0)", [k.assign(1, ())], r"1>0 & \forall x x>0"),
        ("[y:=1;][{x'=y & x<y}]x>y", [k.assign(1, ())], "[{x'=1 & x<1}]x>1"),
        ("[{x'=y}](x)'>y'", [k.rename("x", "y")], "[{y'=x}](y)'>x'"),
        ("c()=1 -> c()>0", REWRITE, "1>0"),
        ("c()=1 -> [x:=0;]x<c()", REWRITE, "[x:=0;]x<1"),
        ("x=y -> x>0 & [y:=0;]x>0", REWRITE, "y>0 & [y:=0;]x>0"),
        ("x=y -> [{x'=1}]x>0", REWRITE, "[{x'=1}]x>0"),
        ("x=0 -> (x)'>x", REWRITE, "(x)'>0"),
        ("[x:=1;](x)'>0", [k.equal_terms(1, (), formula("x'=(x)'"))], "[x:=1;]x'>0"),
        ("(x>0 -> y=0)'", [k.differentiate_formula(1, ())], "x'<=0 & y'=0"),
        ("(!x!=0)'", [k.differentiate_formula(1, ())], "x'=0"),
    ],
)
def test_the_first_premise(problem, steps, claim):
    assert last_claims(problem, *steps)[0] == formula(claim)


@pytest.mark.parametrize(
    ("problem", "step"),
    [
        ("[{x'=1}]1/x<0", k.di(1)),
        ("[{x'=-1}]x^(1/2)<=1", k.di(1)),
        ("[{x'=1}]x<0", k.darboux(1, term("1/x"))),
        ("[{x'=1}]1/x<0", k.barrier(1)),
        ("[{x'=-1}]x>0", k.dg(1, equation("y'=y*x^(1/2)"))),
    ],
    ids=lambda value: getattr(value, "rule", ""),
)
def test_a_singularity_in_the_domain_leaves_a_premise_that_fails(problem, step):
    with pytest.raises(k.NotValid):
        goal_after(problem, step).open_goals()[-1].apply(k.qe())


@pytest.mark.parametrize("depth", [0, 1, 2, 3])
@pytest.mark.parametrize("claim", ["x^2<=0", "x^3<=0", "x<=0", "x^2=0", "x!=1", "x<1 | x>1"])
def test_lie_derivatives_do_not_keep_a_moving_point_still(claim, depth):
    root = goal_after(f"x=0 -> [{{x'=1}}]({claim})", ASSUME, k.lie_invariant(1, depth, True))
    with pytest.raises(k.NotValid):
        for goal in root.open_goals():
            goal.apply(k.qe())


def test_a_renamed_context_speaks_of_the_old_value():
    root = goal_after("x>0 -> [{x'=1 & x<2}]x>0", ASSUME, k.dw(1, (-1,), (("x", "x_0"),)))
    assert str(root.open_goals()[0].sequent) == "x_0>0, x<2 ==> x>0"
