"""Each side condition of the rules for liveness refuses a step that would prove a false formula."""

import re

import pytest

from tests.calculus.harness import equation
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_term as term

SKIP = k.axiom(1, (), "ode_skip")


def drop(*variables, bound=None, at=1, **context):
    return k.drop_ghosts(at, variables, bound and term(bound), **context)


def goal_of(text):
    sides = ((formula(side),) if side.strip() else () for side in text.split("==>"))
    return k.Goal(k.Sequent(*sides))


REFUSALS = [
    ("x'=5 ==> <{x'=1}>x'=5", SKIP, "a differential symbol"),
    ("x'=5 ==> <{x'=1}>(x)'=5", SKIP, "a differential symbol"),
    ("x'=5 ==> <{x'=1 & x'=5}>true", SKIP, "a differential symbol"),
    ("==> <{x'=x'+1}>true", SKIP, "a differential symbol"),
    ("==> <x:=1;>true", SKIP, "form of the axiom"),
    ("==> [{x'=x'}]x>0", k.axiom(1, (), "ode_compose"), "a differential symbol"),
    ("==> [{x'=1}][{x'=2}]x>0", k.axiom(1, (), "ode_compose", True), "differ"),
    ("==> [{x'=1}][{x'=1 & x<1}]x>0", k.axiom(1, (), "ode_compose", True), "differ"),
    ("==> <{x'=1}>(x>0 -> x>1)", k.axiom(1, (), "ode_conditional_cut"), "form of the axiom"),
    ("==> <{x'=1, y'=y^2}>x>2", drop("y"), "not affine"),
    ("[{x'=1, y'=y^2}]x<2 ==>", drop("y", at=-1), "not affine"),
    ("==> <{x'=1, y'=y*z, z'=y*z}>x>2", drop("y", "z"), "not affine"),
    ("==> <{x'=1, y'=-1/y}>x>2", drop("y"), "not affine"),
    ("==> <{x'=1, y'=f(x)*y}>x>2", drop("y"), "may not be continuous"),
    ("==> <{x'=1, y'=y^2}>x>2", drop("y", bound="f(x)"), "may not be continuous"),
    ("==> <{x'=1, y'=y^2}>x>2", drop("y", bound="y^2"), "the bound reads"),
    ("==> <{x'=1, y'=y^2}>x>2", drop("y", bound="y'"), "the bound reads"),
    ("==> <{x'=1, y'=y'+1}>x>2", drop("y"), "a differential symbol"),
    ("y=1 ==> <{x'=y, y'=-y}>x>2", drop("y"), "would be gone"),
    ("y=1 ==> <{x'=1, y'=-1 & y>0}>x>2", drop("y"), "would be gone"),
    ("y=1 ==> <{x'=1, y'=-1}>(x>2 & y>0)", drop("y"), "would be gone"),
    ("y'=1 ==> <{x'=1, y'=-1}>y'=1", drop("y"), "would be gone"),
    ("y=1 ==> [{x'=1, y'=-1}]y>0", drop("y"), "would be gone"),
    ("==> <{x'=1}>true", drop("x"), "but not all"),
    ("==> <{x'=1, y'=1}>true", drop(), "some variables"),
    ("==> <{x'=1, y'=1}>true", drop("y", "z"), "some variables"),
    ("x<0 ==> <{x'=1, y'=1/x}>x>2", drop("y", keep=None), "does not keep its value"),
    ("y>0 ==> <{x'=1, y'=-1/y}>x>2", drop("y", bound="1", keep=None), "does not keep its value"),
    ("==> [{x'=1}]x<2", k.add_ghosts(1, (equation("y'=y^2"),)), "not affine"),
    ("<{x'=1}>x>2 ==>", k.add_ghosts(-1, (equation("y'=y^2"),)), "not affine"),
    ("y=0 ==> <{x'=1}>y>0", k.add_ghosts(1, (equation("y'=1"),)), "would be gone"),
    ("==> <{x'=1}>x<0", k.add_ghosts(1, (equation("x'=-1"),)), "exactly one equation"),
    ("x=0 ==> [{x'=1}]x<=0", k.closure_cut(1), "no strict inequality"),
    ("x=0 ==> [{x'=1}]!x>0", k.closure_cut(1), "no strict inequality"),
    ("x=0 ==> [{x'=1}](x>0 -> x>9)", k.closure_cut(1), "no strict inequality"),
    ("x=0 ==> [{x'=1}]f(x)>0", k.closure_cut(1), "may not be continuous"),
    ("x=-1 ==> [{x'=1}]1/x<0", k.closure_cut(1), "may not be continuous"),
    ("x'=1 ==> [{x'=-1}]x'>0", k.closure_cut(1), "a differential symbol"),
    ("==> <{x'=1}>x>0", k.closure_cut(1), "expected a box"),
    ("[{x'=1}]x>0 ==>", k.closure_cut(-1), "not on the right"),
    ("==> [{x'=1}]x>0", k.refine_goal(1, formula("true")), "expected a diamond"),
    ("==> <x:=1;>x>0", k.refine_goal(1, formula("true")), "expected an ODE"),
    ("==> <x:=1;>x>0", k.refine_domain(1, formula("true")), "expected an ODE"),
    ("==> x>0", k.cut_box(1, (), formula("true")), "expected a modality"),
    ("[{x'=1}]x>0 ==> [{x'=-1}]x>0", k.use_box(1, -1), "differ"),
    ("[{x'=y}]x>0 ==> [{x'=y, y'=-1}]x>0", k.use_box(1, -1), "would be gone"),
    ("[{x'=1, y'=y^2}]x<2 ==> [{x'=1}]x<2", k.use_box(1, -1), "differ"),
    ("<{x'=1}>x>0 ==> [{x'=1}]x>0", k.use_box(1, -1), "expected a box"),
    ("==> [{x'=1}]x>0", k.rotate(1, (), 1), "has no equation 1"),
]


@pytest.mark.parametrize(
    ("sequent", "step", "reason"), REFUSALS, ids=[step.rule for _, step, _ in REFUSALS]
)
def test_a_step_is_refused(sequent, step, reason):
    with pytest.raises(k.Refused, match=re.escape(reason)):
        goal_of(sequent).apply(step)


@pytest.mark.parametrize(
    ("sequent", "step"),
    [
        ("==> <{x'=1, y'=y/x}>x>2", drop("y")),
        ("==> <{x'=1, y'=sqrt(1-x)}>x>2", drop("y")),
        ("==> <{x'=1, y'=-1/y}>x>2", drop("y", bound="1")),
        ("==> <{x'=1, y'=y^2}>x>2", drop("y", bound="1/(1-x)^2")),
    ],
)
def test_a_singularity_leaves_a_premise_that_is_false(sequent, step):
    defined = goal_of(sequent).apply(step)[1]
    with pytest.raises(k.NotValid):
        defined.apply(k.qe())
