from itertools import takewhile

import pytest

from uapc.arithmetic import deadline
from uapc.auto.automation import Auto, Hints
from uapc.check.terms import atoms
from uapc.kernel import Goal, Sequent
from uapc.proving.prover import prove_formula
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula
from uapc.tactics.first_order import Stuck


def attempt(text):
    return prove_formula(parse_formula(text))


@pytest.mark.parametrize(
    "text",
    [
        "x>0 -> [x:=*;?x>1; ++ x:=x+1;]x>1",
        "<x:=*;?x>y; ++ ?false;>x>y",
        "[x:=1;]x>y <-> y<1",
        "<{x'=1}>x>y",
        "[{x'=1}]x>y -> x>y",
        "x>=1 -> [{x:=x+1;}*@invariant(x<0, x>=1)]x>0",
        "x>0 -> [{x:=x+1;}*@invariant(x>=old(x) & old(x)>0)]x>0",
        "y=0 & x=1 & z=5 -> [{x:=x+y;y:=y+1;z:=-z;}*]x>0",
        "x=c & x>0 -> [{x:=x+c;}*@invariant(x>0)]x>0",
        "x>0 -> [y:=x;{x:=x+1;}*@invariant(x>=y & y>0)]x>0",
        "c>0 -> [{x:=*;}*]c>0",
        "x=0 -> <{x:=x+1;}*>x=2",
        "[{x:=x+1;}*]x<5 -> x<4",
        "[{x:=x*x;}*]x>1 -> [{x:=x*x;}*]x>0",
        "x>0 & <{x:=x+1;}*>x<0 -> false",
        "\\exists y (y>0 & [{y:=2*y;}*]y>0)",
        "x>0 & x<0 -> [{x'=x^2}]x=1",
    ],
)
def test_proves(text):
    assert attempt(text).proof.conclusion == Sequent((), (parse_formula(text),))


@pytest.mark.parametrize(
    "text",
    [
        "x>0 -> [{x:=x-1;}*]x>0",
        "x>0 -> [x:=*;]x>0",
        "x=0 -> <{x:=x+1;}*>x<0",
        "[{x:=x*x;}*]x>0 -> [{x:=x*x;}*]x>1",
        "x>0 -> [{x'=-1}]x>0",
    ],
)
def test_gives_up_with_an_open_goal(text):
    result = attempt(text)
    assert result.proof is None and result.open_goal is not None and not result.timed_out


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("x=0 -> [{x:=x+1;}*]x<5", "[{x:=x+1;}*]x<5"),
        ("x=0 -> [{x:=x+c;}*]x<5", "[c:=c+1;][{x:=x+c;}*]x<5"),
        ("x=0 -> <{x:=x-1;}*>x>5", "v>=0 & <{x:=x-1;}*>x>5"),
    ],
)
def test_a_hint_is_not_tried_on_its_own_loop(text, hint):
    formula = parse_formula(hint)
    auto = Auto(Hints(invariants=(formula,), variants=(("v", formula),)))
    with deadline.within(30), pytest.raises(Stuck):
        auto.close(Goal(Sequent((), (parse_formula(text),))))


def test_the_open_goal_is_that_of_the_annotation(sequent):
    result = attempt("x>1 -> [{x:=x-1;}*@invariant(x>1)]x>0")
    assert result.open_goal == sequent("x>1 ==> x-1>1")
    assert set(result.countermodel) == {"x"}


def test_a_first_order_goal_is_one_leaf():
    assert [node.step.rule for node in attempt("x>0 & y>0 -> x>0 & x*y>0").proof.nodes] == ["qe"]


@pytest.mark.parametrize(("annotation", "written"), [("@invariant(x>0)", True), ("", False)])
def test_only_the_users_invariant_has_a_place(annotation, written):
    problem = loads(f"x>0 -> [{{x:=x+1;}}*{annotation}]x>0").entries[0].problem
    (step,) = (node.step for node in prove_formula(problem).proof.nodes if node.step.rule == "loop")
    assert [atom.origin is not None for atom in atoms(step.arguments["invariant"])] == [written]


def positive(count):
    return " & ".join(f"x{i}>0" for i in range(count))


@pytest.mark.parametrize(
    "text",
    [
        f"{positive(2000)} -> [{{x0:=x0+1;}}*]({positive(2000)})",
        "x>0 -> [" + "x:=x+1;" * 1000 + "]x>0",
        "y>0 -> [" + "".join(f"x{i}:=y;" for i in range(1000)) + f"]({positive(1000)})",
        "[" + "x:=*;?x>0;" * 300 + "]x>0",
        "x>0 -> [" + "?y>0;x:=x+1;" * 150 + "]x>150",
    ],
    ids=["conjunction", "one variable", "many variables", "many tests", "tests and writes"],
)
def test_large_models(text):
    assert len(attempt(text).proof.nodes) < 2500


def test_a_long_run_of_tests_does_not_widen_the_goals():
    tests = "".join(f"?x{i}>0;" for i in range(300))
    proof = attempt(f"[{tests}{{x0:=x0+x299;}}*@invariant(x0>0)]x0>=0").proof
    before_loop = takewhile(lambda node: node.step.rule != "and_left", proof.nodes)
    assert max(len(node.sequent.left) for node in before_loop) < 110
