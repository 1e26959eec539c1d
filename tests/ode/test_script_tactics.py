"""The tactics that scripts call: the goals they leave, and their shapes."""

import pytest

from uapc import kernel, ode
from uapc.check.terms import atoms
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_equations, parse_formula, parse_term
from uapc.tactics.basics import close_by_arithmetic


def sequent(text):
    sides = (
        tuple(parse_formula(part) for part in side.split(";;") if part.strip())
        for side in text.split("==>")
    )
    return Sequent(*sides)


def goal(text):
    return Goal(sequent(text))


def sequents(goals):
    return [one.sequent for one in goals]


def test_weakening_keeps_the_constant_facts_in_one_formula():
    left = ode.diff_weaken(goal("a>0 & x>0 ;; b>0 ==> [{x'=a & x<b}]x<2*b"), 1)
    assert sequents(left) == [sequent("x<b & a>0 & b>0 ==> x<2*b")]


def test_weakening_can_keep_everything_under_old_names():
    left = ode.diff_weaken(goal("x>0 ==> [{x'=1 & x<b}]b>0 ;; x>5"), 1, keep_all=True)
    assert sequents(left) == [sequent("x_0>0 ;; x<b ==> x_0>5 ;; b>0")]


def test_weakening_inside():
    left = ode.diff_weaken(goal("==> [y:=1;][{x'=y & x<0}]x<y"), 1, (1,))
    assert sequents(left) == [sequent(r"==> [y:=1;]\forall x (x<0 -> x<y)")]


def test_cut_names_old_values_once():
    use, show = ode.diff_cut(goal("x>0 ==> [{x'=1}]x>0"), 1, parse_formula("x>=old(x)"))
    assert use.sequent == sequent("x_0>0 ;; x_0=x ==> [{x'=1 & true & x>=x_0}]x>0")
    assert show.sequent == sequent("x_0>0 ;; x_0=x ==> [{x'=1}]x>=x_0")
    _, again = ode.diff_cut(use, 1, parse_formula("x+1>old(x)"))
    assert again.sequent.left == use.sequent.left


def test_cut_of_what_the_domain_has_changes_nothing():
    start = goal("==> [{x'=1 & x>0 & y>0}]x>=0")
    assert ode.diff_cut(start, 1, parse_formula("y>0")) == [start]


def test_cut_inside_boxes_gives_two_goals():
    left = ode.diff_cut(goal("==> [x:=1;][{x'=1 & y>0}]x>0"), 1, parse_formula("x>=1"), (1,))
    assert sequents(left) == [
        sequent("==> [x:=1;][{x'=1 & y>0 & x>=1}]x>0"),
        sequent("==> [x:=1;][{x'=1 & y>0}]x>=1"),
    ]


def test_cut_keeps_the_origins_of_its_atoms():
    text = """ArchiveEntry "e" ProgramVariables Real x; End.
        Problem [{x'=1}@invariant(x>=old(x))]x>0 End. End."""
    problem = loads(text).entries[0].problem
    (annotation,) = problem.program.invariants
    _, show = ode.diff_cut(Goal(Sequent((), (problem,))), 1, annotation)
    assert [atom.origin for atom in atoms(show.sequent[1].body)] == [annotation.origin] != [None]


def test_induction_rule_leaves_start_and_step():
    left = ode.diff_induction(goal("x>0 ==> [{x'=y,y'=1 & y>0}]x>0"), 1, close=False)
    assert sequents(left) == [
        sequent("x>0 ;; y>0 ==> x>0"),
        sequent("x>0 ;; y_0>0 ;; y>0 ==> [y':=1;][x':=y;]x'>=0"),
    ]


def test_induction_leaves_only_what_fails():
    (step,) = ode.diff_induction(goal("x>0 ==> [{x'=-1}]x>0"), 1)
    assert step.sequent.right == (parse_formula("-1>=0"),)


def test_induction_refuses_a_singular_postcondition():
    with pytest.raises(Refused):
        ode.diff_induction(goal("x=-1 ==> [{x'=1}]1/x<=-1"), 1)


@pytest.mark.parametrize("domain", ["", "& x<5"])
def test_ghost_then_induction_under_the_quantifier(domain):
    root = goal(f"x>0 ==> [{{x'=-x {domain}}}]x>0")
    (equation,) = parse_equations("y'=y/2")
    (extended,) = ode.diff_ghost(root, 1, equation, parse_formula("x*y^2=1"))
    (rest,) = ode.diff_induction(extended, 1, (0,))
    assert close_by_arithmetic(rest)
    assert root.proof().conclusion == root.sequent


def test_ghost_cuts_in_that_its_divisor_is_not_zero():
    (equation,) = parse_equations("y'=y/x")
    (extended,) = ode.diff_ghost(goal("x>0 ==> [{x'=1}]x>0"), 1, equation)
    assert extended.sequent[1] == parse_formula(r"\exists y [{x'=1,y'=y/x & true & x!=0}]x>0")
    with pytest.raises(Refused):
        ode.diff_ghost(goal("x<0 ==> [{x'=1}]x<0"), 1, equation)


@pytest.mark.parametrize(
    "text",
    [
        "x>0 ==> [{x'=-x}]x>0",
        "x>0 ==> [{x'=-x}]!x<=0",
        "x+z=0 ==> [{x'=(A*y+B*x)/z^2,z'=(A*x+B)/z & y=x^2 & z^2>0}]x+z=0",
        "x+z>=0 ==> [{x'=x^2,z'=z*x+y & y=x^2}]x+z>=0",
        "a>0 ;; a*x>1 ==> [{x'=1/a-x}]a*x>1",
    ],
)
def test_darboux_finds_the_cofactor(text):
    assert ode.darboux(goal(text), 1) == []


def test_darboux_leaves_a_false_step_open():
    assert len(ode.darboux(goal("x>0 ==> [{x'=-1}]x>0"), 1, parse_term("1"))) == 1


def test_barrier():
    assert ode.barrier(goal("x>=0 ==> [{x'=1-x*y,y'=x}]x>=0"), 1) == []
    assert ode.barrier(goal("x>=0 & y>=0 ==> [{x'=1+y-x,y'=1+x-y}](x>=0 & y>=0)"), 1) == []
    assert len(ode.barrier(goal("x^2<=0 ==> [{x'=1}]x^2<=0"), 1)) == 1


@pytest.mark.parametrize(
    ("text", "at", "path", "end_only", "expected"),
    [
        ("==> [{x'=2}]x>0", 1, (), False, r"==> \forall t_ (t_>=0 -> 2*t_+x>0)"),
        ("<{x'=2}>x>0 ==>", -1, (), False, r"\exists t_ (t_>=0 & 2*t_+x>0) ==>"),
        ("==> [{x'=2 & x<1}]x>0", 1, (), True, r"==> \forall t_ (t_>=0 -> 2*t_+x<1 -> 2*t_+x>0)"),
        (
            "==> p() <-> [{x'=v,v'=2}]x>v",
            1,
            (1,),
            False,
            r"==> p() <-> \forall t_ (t_>=0 -> t_^2+t_*v+x>2*t_+v)",
        ),
    ],
)
def test_solve(text, at, path, end_only, expected):
    assert sequents(ode.solve(goal(text), at, path, end_only)) == [sequent(expected)]


def test_solve_needs_the_divisor_and_an_order():
    (rest,) = ode.solve(goal("r>0 ;; v>=0 ;; x>=0 ==> [{x'=v/r}]x>=0"), 1)
    assert close_by_arithmetic(rest)
    for text in ("==> [{x'=x/r}]x>=0", "==> [{x'=v/r,v'=1}]x>=0"):
        with pytest.raises(Refused):
            ode.solve(goal(text), 1)


def test_invariant_leaves_the_goal_if_it_fails():
    assert ode.invariant(goal("x>=0 ==> [{x'=x}]x>=0"), 1) == []
    start = goal("x>=0 ==> [{x'=-1}]x>=0")
    assert ode.invariant(start, 1) == [start] == start.open_goals()


def test_ode_leaves_a_modal_postcondition_and_refuses_a_false_one():
    (rest,) = ode.ode(goal("x>0 ==> [{x'=x & x<9}@invariant(x>0)][x:=x+1;]x>1"), 1)
    assert close_by_arithmetic(rest.apply(kernel.assign(1, ()))[0])
    with pytest.raises(Refused):
        ode.ode(goal("x>0 ==> [{x'=-1}]x>0"), 1)


FALLING = "[{x'=v, v'=-g+r*v^2, t'=1 & t<=T & x>=0 & v<0}]v > -(g/rop)^(1/2)"


@pytest.mark.parametrize("keep_all", [False, True])
def test_parachute_closed(keep_all):
    root = goal(f"g>0 & rop>0 & r=0 ;; v-g*T > -(g/rop)^(1/2) ;; t=0 ==> {FALLING}")
    use, show = ode.diff_cut(root, 1, parse_formula("v>=old(v)-g*t"))
    assert ode.diff_induction(show, 1) == []
    (rest,) = ode.diff_weaken(use, 1, keep_all=keep_all)
    assert close_by_arithmetic(rest)


@pytest.mark.parametrize("cofactor", [parse_term("rop*(v-(g/rop)^(1/2))"), None])
def test_parachute_open(cofactor):
    root = goal(f"g>0 & rop>0 ;; r=rop ;; v > -(g/rop)^(1/2) ==> {FALLING}")
    assert ode.darboux(root, 1, cofactor) == []
