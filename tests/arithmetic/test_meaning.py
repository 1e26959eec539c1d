import pytest

from uapc.arithmetic.proposing import refuted
from uapc.arithmetic.second_solver import cross_check
from uapc.arithmetic.solver import Sat, Unsat, refute, reset
from uapc.check.arithmetic.evidence import require_refuted
from uapc.check.errors import Refused
from uapc.check.terms import Not
from uapc.syntax.parser import parse_formula

VALID = [
    "true",
    "x>1 -> x>0",
    "x^2>=0",
    "x^0=1 & 0^0=1",
    "x^(-2)=1/x^2",
    "y!=0 -> x/y*y=x",
    "x=z -> x/0=z/0",
    "y=0 -> x/y=x/0",
    "1/0=1/0",
    "x>=0 -> sqrt(x)^2=x & sqrt(x)>=0",
    "sqrt(x)=x^(1/2)",
    "x=y -> sqrt(x)=sqrt(y)",
    "x=8 -> x^(2/3)=4 & x^(-1/3)=0.5",
    "1.41<sqrt(2) & sqrt(2)<1.42",
    "x>0 -> x^y>0",
    "x=y -> x^z=y^z",
    "abs(x)>=x & abs(x)^2=x^2 & min(x,y)+max(x,y)=x+y",
    "x=y -> f(x)=f(y) & (p(x) <-> p(y))",
    "x=y & x'=y' -> (x*y)'=(x*y)'",
    r"x>0 <-> \exists y x*y^2=1",
    r"\forall x \exists y y>x",
    r"\forall x p(x) -> p(y+1)",
    r"\forall x f(x)>x -> f(f(0))>0",
    r"\forall x (x>0 -> a/x>0) -> a>0",
    r"\forall x (x>=0 -> sqrt(x)>=a) -> a<=0",
    r"\forall x abs(x)>=a -> a<=0",
    r"x>0 -> \exists y y/x=3",
    r"\exists x (x>0 & \forall y (y^2<x -> \exists x (x>y & x<1)))",
    r"t>=0 & \forall s (0<=s & s<=t -> v-b*s>=0) -> v>=b*t",
    "x>1 & [x:=0;]x>5 -> x>0 | [x:=1;]x>0",
]
INVALID = [
    "false",
    "x>0 -> x>1",
    "x/x=1",
    "0/x=0",
    "1/0=0",
    "1/0=2/0",
    "2/0=2*(1/0)",
    "x*x^(-1)=1",
    "sqrt(x)>=0",
    "sqrt(x)^2=x",
    "x^(3/2)=sqrt(x)^3",
    "(-8)^(1/3)=-2",
    "x^(-1/2)>0",
    "x^y>0",
    "x^2=2 -> x>0",
    "f(x)=f(y)",
    "c=c()",
    "(x)'=(y)'",
    r"\exists x x>0 & \exists x x<0 -> false",
    r"\exists y \forall x y>x",
    r"\exists y x*y^2=1",
    r"\exists y y/x=3",
    r"\exists x sqrt(x)<0",
    r"\forall x (x>0 -> a/x>0) -> a>1",
    r"\forall x (x!=0 -> p(x)) -> p(0)",
    r"(x)'=0 -> \forall x (x)'=0",
    r"(x)'=0 -> \forall x' (x)'=0",
    "[x:=1;]x>0 -> [x:=1;]x>0",
    "[x:=1;]x>0 <-> [x:=1;]x>0",
    "!([x:=1;]x>0 <-> [x:=2;]x>0)",
    "(x>0)' | !(x>0)'",
]


@pytest.fixture(autouse=True)
def _fresh():
    reset()


@pytest.mark.parametrize("text", VALID)
def test_valid_formulas_are_proved(text):
    negation = [Not(parse_formula(text))]
    assert refute(negation) == Unsat(frozenset({0}))
    assert refuted(negation, 60)
    assert cross_check(negation, 0.5) != "conflict"


@pytest.mark.parametrize("text", INVALID)
def test_invalid_formulas_have_countermodels(text):
    formula = parse_formula(text)
    answer = refute([Not(formula)])
    assert isinstance(answer, Sat)
    assert answer.model.holds(formula) is not True
    for tactic, functions in (("nlqsat", "congruent"), ("smt", "declared")):
        with pytest.raises(Refused):
            require_refuted([Not(formula)], (("z3", tactic, 0, False, functions),), 0.2)
    assert cross_check([Not(formula)], 0.5) != "agree"
