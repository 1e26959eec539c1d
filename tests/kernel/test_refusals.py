"""Each side condition refuses a step that breaks it."""

import re

import pytest

from tests.calculus.harness import equation
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program
from uapc.syntax.parser import parse_term as term


def substitution(general, head, body, read=formula):
    return k.uniform_substitution((), (formula(general),), (read(head),), (read(body),))


def keeping(*old):
    return k.loop(1, formula("true"), (-1,), old)


def solve(*order, time="t", instant="s", **options):
    return k.solve(1, (), order, time, instant, **options)


# Each row has a sequent, a step, and a part of the reason for its refusal.
POSITIONS = [
    ("==> x>0", k.hide(2), "no formula at position 2"),
    ("==> x>0", k.hide(0), "no formula at position 0"),
    ("x>0 & y>0 ==>", k.and_right(-1), "not on the right"),
    ("==> x>0 & y>0", k.and_left(1), "not on the left"),
    ("==> x>0 | y>0", k.and_right(1), "expected a conjunction"),
    ("x>0 ==> y>0", k.exchange(-1, 1), "different sides"),
    ("x>0 ==>", k.and_intro(-1, -1), "with itself"),
    ("==> x>0", k.congruence(1, (0,), formula("true")), "has no part"),
    ("==> [x:=1;]x>0", k.congruence(1, (0,), formula("true")), "expected a formula"),
    ("==> (1>0)'", k.congruence(1, (0,), formula("x^2>=0")), "has no part"),
    ("==> x>0 & y>0", k.congruence(1, (2,), formula("true")), "has no part 2"),
    ("==> x>0 & y>0", k.congruence(1, (-3,), formula("true")), "has no part -3"),
]

LEAVES = [
    ("x>0 ==> x>=0", k.close_id(-1, 1), "differ"),
    ("x>0 ==>", k.close_id(-1, -1), "not on the right"),
    ("==> false", k.close_true(1), "differ"),
    ("true ==>", k.close_false(-1), "differ"),
    ("x>=0 ==> x>0", k.qe(), "countermodel"),
    ("==> x/x=1", k.qe(), "countermodel"),
    ("==> [x:=1;]x>0", k.qe(), "countermodel"),
]

QUANTIFIERS = [
    (r"x>0 ==> \forall x x>0", k.all_right(1), "does not keep its value"),
    (r"y>0 ==> \forall x x>0", k.all_right(1, "y"), "must be a new variable"),
    (r"\exists x x>0 ==> x>0", k.exists_left(-1), "does not keep its value"),
    (r"\exists x x>0 ==> y'>0", k.exists_left(-1, "y"), "must be a new variable"),
    (r"\forall x \exists y y>x ==>", k.instantiate(-1, (), term("y")), "y may be bound"),
    (r"==> \forall x x>0", k.instantiate(1, (), term("1")), "can be instantiated"),
    (r"\exists x x>0 ==>", k.instantiate(-1, (), term("1")), "can be instantiated"),
    (r"==> \exists x x>0 <-> true", k.instantiate(1, (0,), term("1")), "can be instantiated"),
    (r"==> \forall x x>0", k.vacuous(1, ()), "depends on its binder"),
    (r"==> \forall x' (x)'>0", k.vacuous(1, ()), "depends on its binder"),
    (r"==> \forall x x>0", k.axiom(1, (), "all_vacuous"), "the quantifier binds"),
    ("==> x>0", k.rename("x'", "y"), "cannot be renamed"),
    ("==> 1>0", k.rename("x", "x"), "cannot be renamed"),
    (r"x>0 ==> \forall x x>0", k.all_right(1, "y'"), "not a new variable"),
    ("==> <{x:=x-1;}*>x<0", k.converge(1, "", formula("true")), "not a new variable"),
    ("==> <{x:=x-1;}*>x<0", k.converge(1, "x'", formula("true")), "not a new variable"),
    ("==> <{x:=x-1;}*>x<0", k.converge(1, "v'", formula("true")), "not a new variable"),
    ("==> [x:=1;]x>y", k.rename_bound(1, (), "y"), "must be a new variable"),
    ("==> [x:=1;]x>y'", k.rename_bound(1, (), "y"), "must be a new variable"),
    ("[x:=1;]x>x' ==>", k.rename_bound(-1, (), "y"), "renamed too"),
    ("==> [{x'=1}]x>0", k.rename_bound(1, (), "y"), "expected an assignment"),
]

PROGRAMS = [
    ("==> [x:=y;][y:=1;]x>y", k.assign(1, ()), "y may be bound"),
    ("==> [x:=1;][{x:=x+1;}*]x>0", k.assign(1, ()), "x may be bound"),
    ("==> [x:=1;][x:=2; ++ ?true;]x>0", k.assign(1, ()), "x may be bound"),
    ("==> [x:=1;][{x'=1}]true", k.assign(1, ()), "x may be bound"),
    ("==> [x:=1;](x)'>0", k.assign(1, ()), "inside a differential"),
    ("==> [x':=1;](x>0)'", k.assign(1, ()), "inside a differential"),
    ("==> [x:=1;]x>y", k.assign_equation(1, "y"), "must be a new variable"),
    ("==> [x:=x+1;]x>0", k.assign_quantified(1, ()), "the variable that it assigns"),
    ("==> <x:=1;>x=2", k.assign_any(1, ()), "not a free choice"),
    ("[x:=1;]x=1 ==>", k.assign_any(-1, ()), "not a free choice"),
    ("==> [x:=*;]x>0", k.vacuous(1, ()), "depends on its binder"),
    ("==> y>0", k.ghost(1, (), program("y:=1;")), "no ghost"),
    ("==> [x:=1;]x>0", k.axiom(1, (), "v"), "the program writes"),
    ("==> [{x'=1}]x'>0", k.axiom(1, (), "v"), "the program writes"),
    ("==> [x:=1;]x>0", k.abstract(1, (), ()), "the program writes"),
    ("==> <?false;>true", k.abstract(1, (), ()), "only a claimed box"),
    ("x>0 ==> [x:=0;]x>0", k.generalize(1, (-1,)), "does not keep its value"),
    ("==> [x:=0;]x>0", k.generalize(1, (1,)), "cannot be kept"),
    ("x<1 ==> [{x:=x+1;}*]x<2", k.loop(1, formula("x<2"), (-1,)), "does not keep its value"),
    ("x<y ==> [{x:=x+1;}*]x<2", k.loop(1, formula("true"), (-1,), (("x", "y"),)), "new variable"),
    ("x>y ==> [{x:=0;}*]x>0", keeping(("x", "u"), ("x", "w")), "x cannot be renamed to w"),
    ("x>y ==> [{x:=0;}*]x>0", keeping(("x", "u"), ("y", "u")), "y cannot be renamed to u"),
    ("==> <{v:=v-1;}*>v<0", k.converge(1, "v", formula("true")), "not a new variable"),
    ("==> [?true;]x'=1", k.pad(1, (), formula("[{x'=0}]x'=1")), "unused x'"),
    ("==> [?true;]x>0", k.pad(1, (), formula("[{x'=1}]x>0")), "unused x'"),
    ("==> [{x'=1}]x<1", k.pad(1, (), formula("[{x'=0}]x<1")), "more than idle"),
    ("==> [{x'=1}]x<1", k.pad(1, (), formula("[{y'=0}]x<1")), "more than idle"),
    ("==> [?true;]x>0", k.pad(1, (), formula("[x:=1;]x>0")), "more than idle"),
]

PATTERNS = [
    ("==> x>0", k.axiom(1, (), "nothing"), "no axiom"),
    ("==> [x:=1;]x>0", k.axiom(1, (), "test"), "form of the axiom"),
    ("==> [x:=1;]x>0 & [x:=2;]x>1", k.axiom(1, (), "choice", True), "differ"),
    ("==> [x:=1;]x>0 -> [x:=2;]x>0", k.axiom(1, (), "k"), "differ"),
    ("==> [x:=1;]y>0 <-> true", k.axiom(1, (0,), "v"), "both assumed and claimed"),
    ("y>0 ==>", k.axiom(-1, (), "v"), "needs to be given a"),
    ("==> x>0 -> [x:=0;]x>0", k.close_axiom(1, "v"), "the program writes"),
    (r"==> !\forall x !x>0 <-> \exists y x>0", k.close_axiom(1, "exists"), "differ"),
]

CONGRUENCES = [
    ("==> x>0 <-> true", k.monotone(1, (0,), formula("false")), "both assumed and claimed"),
    ("x>0 ==> [x:=0;]x>0", k.monotone(1, (1,), formula("true"), (-1,)), "does not keep its value"),
    ("x>0 ==> <x:=0;?x>0;>true", k.monotone(1, (0, 1, 0), formula("true"), (-1,)), "not keep"),
    ("==> x>0", k.equal_terms(1, (), formula("x+1>x")), "expected an equation"),
    ("x=y ==>", k.use_equation(-1, -1), "rewrite itself"),
    ("==> x+1=x+2", k.equal_contexts(1, formula("x=x")), "differ in more than"),
    ("==> x>x", k.equal_contexts(1, formula("x=x")), "differ in more than"),
    ("==> [x:=0;]x>0", substitution("[x:=0;]p()", "p()", "x>0"), "bound around"),
    ("==> [{x'=x}]true", substitution("[{x'=c()}]true", "c()", "x", term), "bound around"),
    ("==> (x)'=0", substitution("(c())'=0", "c()", "x", term), "bound around"),
    ("==> (x)'=0", substitution("(f(x))'=0", "f(z)", "z", term), "inside a differential"),
    (r"==> \exists y y>y", substitution("p(y)", "p(z)", r"\exists y y>z"), "y may be bound"),
    ("==> [x:=1;]x>0", substitution("p(x)", "p(x)", "[x:=1;]x>0"), "binds or differentiates"),
    ("==> x>=0", substitution("abs(x)>=0", "abs(z)", "z", term), "no uninterpreted symbol"),
    ("==> x>1", substitution("p(x)", "p(z)", "z>0"), "differ"),
    ("==> 1>0", substitution("x>0", "x", "1", term), "no uninterpreted symbol"),
    ("==> 1>0", substitution("p(x,1)", "p(z,1)", "1>0"), "cannot be put for"),
    ("==> x>0", substitution("p(x,y)", "p(z,z)", "z>0"), "cannot be put for"),
    ("==> (1>0)'", substitution("(p())'", "p()", "1>0"), "inside a differential"),
    ("==> x>0 & x=x", k.equal_contexts(1, formula("x=x")), "differ in more than"),
    ("y>0 ==> x>0", substitution("p(x)", "p(z)", "z>0"), "different numbers"),
]

ODES = [
    ("x=0 ==> [{x'=1}]x=0", k.dw(1, (-1,)), "does not keep its value"),
    ("x'=0 ==> [{x'=1}]x'=0", k.dw(1, (-1,)), "does not keep its value"),
    ("==> <{x'=1 & false}>true", k.dw(1), "expected a box"),
    ("==> [{x'=1 & x'=1}]false", k.unpack_domain(1), "differential symbol"),
    ("==> <{x'=1}>x>0", k.dr(1, formula("true")), "expected a box"),
    ("x=0 ==> [{x'=x+1}]x<=0", k.di(1, (-1,)), "does not keep its value"),
    ("==> [{x'=1}]x'=0", k.di(1), "differential symbol"),
    ("==> [{x'=1}]p(x)", k.di(1), "cannot be differentiated"),
    ("==> [{x'=1}]abs(x)>0", k.di(1), "cannot be differentiated"),
    ("==> [{x'=1}][y:=1;]x>0", k.di(1), "cannot be differentiated"),
    (r"==> [{x'=1}]\exists x x>0", k.di(1), "cannot be differentiated"),
    (r"x>0 ==> [{x'=-1}]\exists x' (x*x'>0 & x'>0)", k.di(1), "cannot be differentiated"),
    (r"==> [{x'=y}]\exists y x*y>0", k.di(1), "the postcondition binds"),
    ("==> [{x'=1}]x>0", k.darboux(1, term("x'")), "differential symbol"),
    ("==> [{x'=1}]x>0", k.darboux(1, term("f(x)")), "may not be continuous"),
    ("==> [{x'=1}](x>0 | x<0)", k.darboux(1, term("1")), "expected a comparison"),
    ("==> [{x'=1}]x=0", k.barrier(1), "no inequality"),
    ("==> [{x'=1/x}]x>0", k.lie_invariant(1, 1), "no polynomial"),
    ("==> [{x'=1}]x>0", k.lie_invariant(1, -1), "the depth"),
    ("==> [{x'=1}]2^x>0", k.di(1), "cannot be differentiated"),
    ("==> [{x'=1}]x>0", k.drop_equation(1, (), "x"), "cannot be dropped"),
    ("==> [{x'=1}]x>0", k.drop_equation(1, (), "y"), "cannot be dropped"),
    ("==> [{x'=1}][?x>0;]x>1", k.axiom(1, (), "ode_invariant"), "or a modality"),
    ("==> [{x'=1}]y>0", k.dg(1, equation("y'=1")), "must be a new variable"),
    ("==> [{x'=1}]x>0", k.dg(1, equation("x'=1")), "not a new variable"),
    ("==> [{x'=1}]x>0", k.dg(1, equation("y'=y^2")), "not linear"),
    ("==> [{x'=1}]x>0", k.dg(1, equation("y'=y*y")), "not linear"),
    ("==> [{x'=1}]x>0", k.dg(1, equation("y'=1/y")), "not linear"),
    ("==> [{x'=1}]x>0", k.dg(1, equation("y'=y'+1")), "differential symbol"),
    ("==> [{x'=1}]x>0", k.ode_ghost(1, (), equation("y'=y/x")), "singular"),
    ("==> [{x'=y, y'=1}]x>0", k.drop_equation(1, (), "y"), "would be gone"),
    ("==> <{x'=1, y'=y^2}>x>0", k.drop_equation(1, (), "y"), "cannot be dropped"),
    ("==> [{x'=1}]x>0", k.differential_effect(1, (), "y"), "no equation for y"),
    ("==> [{x'=y', y'=1}]x>0", k.differential_effect(1, (), "x"), "differential symbol"),
    ("==> [{x'=1}]x>y", k.axiom(1, (), "ode_invariant"), "no variable of the ODE"),
    ("==> [{x'=1}]1/x>0", k.axiom(1, (), "ode_invariant"), "not smooth"),
    ("==> [{x'=1}]p(x)", k.axiom(1, (), "ode_invariant"), "cannot be differentiated"),
    (r"==> [{x'=1}]\exists y x>y", k.axiom(1, (), "ode_invariant"), "quantifier"),
    ("==> [{x'=1 & x'>0}]x>0", k.axiom(1, (), "ode_invariant"), "differential symbol"),
]

SOLUTIONS = [
    ("==> [{x'=x}]x>0", solve("x"), "not solved before it"),
    ("==> [{x'=y, y'=1}]x>0", solve("x", "y"), "not solved before it"),
    ("==> [{x'=1, y'=1}]x>0", solve("x"), "each variable"),
    ("==> [{x'=1}]x>0", solve("x", instant="t"), "two times must differ"),
    ("==> [{x'=t}]x>0", solve("x"), "new variable"),
    ("==> [{x'=1}]x>t", solve("x"), "new variable"),
    ("==> [{x'=1 & x>s}]x>0", solve("x"), "new variable"),
    ("==> [{x'=1}]x'>0", solve("x"), "differential symbol"),
    ("==> [{x'=y/r, y'=1}]x>0", solve("y", "x"), "no polynomial unless"),
    ("==> [{x'=1/y, y'=1}]x>0", solve("y", "x", guarded=True), "no polynomial"),
    ("==> <{x'=1 & x!=1}>x>2", solve("x", domain="end"), "at all times"),
    ("==> <{x'=1 & x<1}>x>2", solve("x", domain="none"), "at all times"),
    ("==> [{x'=1}]x>0 <-> true", k.solve(1, (0,), ("x",), "t", "s", "all", True), "no equivalence"),
]

DIFFERENTIALS = [
    ("==> (x)'>0", k.differentiate(1, (), "sum"), "one of the laws"),
    ("==> (abs(x)*y)'>0", k.differentiate(1, (), "times"), "may not be smooth"),
    ("==> (1/x+y)'>0", k.differentiate(1, (), "plus"), "not smooth everywhere"),
    ("==> (x^(1/2))'>0", k.differentiate(1, (), "power"), "not smooth everywhere"),
    ("==> (1/x>0)'", k.differentiate_formula(1, ()), "not smooth everywhere"),
    ("==> [y:=x+1;][y':=2;]((x+1)^2)'=(y^2)'*(x+1)'", k.chain_rule(1, ()), "no instance"),
    ("==> [y:=y+1;][y':=1;]((y+1)^2)'=(y^2)'*(y+1)'", k.chain_rule(1, ()), "no instance"),
    ("==> [y:=x;][y':=1;](abs(x))'=(abs(y))'*(x)'", k.chain_rule(1, ()), "may not be smooth"),
    ("==> [y:=abs(x);][y':=1;](abs(x))'=(y)'*(abs(x))'", k.chain_rule(1, ()), "may not be smooth"),
    ("==> [y:=x;][y':=1;](x*z)'=(y*z)'*(x)'", k.chain_rule(1, ()), "no instance"),
    ("==> x>0", k.chain_rule(1, ()), "no instance"),
    ("==> (-abs(x))'>0", k.differentiate(1, (), "neg"), "may not be smooth"),
    ("==> (x'*y)'>0", k.differentiate(1, (), "times"), "not smooth everywhere"),
    ("==> ((x)'+1)'>0", k.differentiate(1, (), "variable"), "a differential inside another"),
    ("==> [x:=0;](1/x)'>0", k.differentiate(1, (), "quotient"), "expected an atom"),
]

REFUSALS = [
    *(*POSITIONS, *LEAVES, *QUANTIFIERS, *PROGRAMS, *PATTERNS),
    *(*CONGRUENCES, *ODES, *SOLUTIONS, *DIFFERENTIALS),
]


@pytest.mark.parametrize(
    ("sequent", "step", "reason"), REFUSALS, ids=[step.rule for _, step, _ in REFUSALS]
)
def test_a_refused_step_says_why_and_changes_nothing(sequent, step, reason):
    sides = ((formula(side),) if side.strip() else () for side in sequent.split("==>"))
    goal = k.Goal(k.Sequent(*sides))
    with pytest.raises(k.Refused, match=f"^{step.rule}: .*{re.escape(reason)}"):
        goal.apply(step)
    assert goal.open_goals() == [goal]
