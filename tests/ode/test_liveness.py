"""The tactics and the automation for diamonds over ODEs."""

import pytest

from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.check.terms import Diamond
from uapc.kernel import Refused
from uapc.proving.prover import prove_formula
from uapc.syntax.archive import loads

SPIRAL = "x'=-y-x^3, y'=x"

# A goal, a script, and the goals that it leaves.
STEPS = [
    (
        "==> a>0 :: <{x'=f() & q>0}>x>1 :: b>0",
        'kDomainDiamond("x>2", 2)',
        [
            "==> a>0 :: <{x'=f() & q>0}>x>2 :: b>0",
            "==> a>0 :: [{x'=f() & q>0 & !x>1}](!x>2) :: b>0",
        ],
    ),
    (
        "[{x'=1}]x>0 ==> <{x'=1 & q>0}>x>1 :: b>0",
        'dDR("x<5", 1)',
        [
            "[{x'=1}]x>0 ==> <{x'=1 & x<5}>x>1 :: b>0",
            "[{x'=1}]x>0 ==> [{x'=1 & x<5 & x>0}]q>0 :: b>0",
        ],
    ),
    (
        "==> <{x'=1 & x<=2}>x>=2",
        'closedRef("y>0", 1)',
        [
            "==> <{x'=1 & y>0}>x>=2",
            "==> 2-x>0",
            "==> [{x'=1 & (y>0 & 2-x>=0) & !x>=2}]2-x>0",
        ],
    ),
    (
        "==> [{x'=y & y>0}](x>=0 & y!=1)",
        "dCClosure(1)",
        [
            "==> [{x'=y & y>0 & x>=0 & (y-1>=0 | y-1<=0)}](x>0 & (y-1>0 | y-1<0))",
            "==> x>0 & (y-1>0 | y-1<0)",
        ],
    ),
    (
        "==> x>0 -> <{x'=1 & y>0}>x>1",
        'compatCut("x>0", 1.1)',
        [
            "[{x'=1 & y>0}]x>0 ==> x>0 -> <{x'=1 & y>0}>x>1",
            "==> x>0 -> <{x'=1 & y>0}>x>1 :: [{x'=1 & y>0}]x>0",
        ],
    ),
    ("==> <{x'=1 & q>0}>x>1", 'dR("x<5", 1)', ["==> <{x'=1 & x<5}>x>1", "==> [{x'=1 & x<5}]q>0"]),
    ("[{x'=1 & q>0}]x>1 ==>", 'dR("x<5", -1)', ["[{x'=1 & x<5}]x>1 ==>", "==> [{x'=1 & x<5}]q>0"]),
    ("<{x'=1 & q>0}>x>1 ==>", 'dR("x<5", -1)', ["<{x'=1 & x<5}>x>1 ==>", "==> [{x'=1 & q>0}]x<5"]),
    ("t=0 ==> <{x'=x^2}>x>1", 'vDG("t\'=1", 1)', ["t=0 ==> <{t'=1, x'=x^2}>x>1"]),
    ("==> <{x'=1}>x>1", 'vDG("y\'=y^2", 1)', ["==> <{y'=y^2, x'=1}>x>1"]),
    ("[{x'=1}]x>1 :: a>0 ==>", 'vDG("y\'=y^2", -1)', ["[{y'=y^2, x'=1}]x>1 :: a>0 ==>"]),
    (
        "==> [{x'=x^2}]x>1 :: a>0",
        "vDG(\"y'=x*z, z'=-y+1\", 1)",
        ["==> [{y'=x*z, z'=-y+1, x'=x^2}]x>1 :: a>0"],
    ),
    (
        "==> [{x'=1}]x>1",
        'bDG("y\'=-y^3", "x^2", 1)',
        ["==> [{y'=-y^3, x'=1}]y*y<=x^2", "==> [{y'=-y^3, x'=1}]x>1"],
    ),
    (
        "==> <{y'=-y^3, x'=1}>x>1",
        'dBDG("x^2", 1)',
        ["==> <{x'=1}>x>1", "==> [{y'=-y^3, x'=1}]y*y<=x^2"],
    ),
    (
        "==> <{y'=-y^3, x'=1}>x>1",
        'dDDG("x", "2", 1)',
        ["==> <{x'=1}>x>1", "==> [{y'=-y^3, x'=1}]2*(y*(-y^3))<=x*(y*y)+2"],
    ),
    ("==> <{y'=x*y, x'=x^2, z'=y}>x>1", "gEx(1)", ["==> <{x'=x^2}>x>1"]),
    (
        "==> [{x'=-x, t'=1}](x>=1 -> t<=5)",
        'useAt("DCC", "1", 1)',
        [
            "==> [{x'=-x, t'=1 & true & x>=1}]t<=5"
            " & [{x'=-x, t'=1}](!x>=1 -> [{x'=-x, t'=1}](!x>=1))"
        ],
    ),
    ("[{x'=x}]x>0 ==>", "Dcomp(-1)", ["[{x'=x}][{x'=x}]x>0 ==>"]),
]


@pytest.mark.parametrize(("goal", "script", "expected"), STEPS, ids=[row[1] for row in STEPS])
def test_a_tactic_leaves_the_goals_of_keymaera_x(after, sequent, goal, script, expected):
    assert after(goal, script) == [sequent(text) for text in expected]


def test_unify_takes_the_boxes_whose_equations_and_domain_fit(after, sequent):
    known = (
        "[{y'=x, z'=1, x'=y}]a>0 :: [{x'=y, y'=x & a>=0}]b>0 :: [{x'=y}]c>0 :: [{z'=2}]d>0"
        " :: [{z'=1 & z>0}]e>0 :: [{z'=1}]a>0 :: <{z'=1}>f>0 ==> "
    )
    (result,) = after(known + "[{x'=y, y'=x, z'=1}]x>0", "odeUnify(1)")
    assert result == sequent(known + "[{x'=y, y'=x, z'=1 & (true & a>0) & b>0}]x>0")


def test_dv_without_a_rate_asks_arithmetic_for_one(after, sequent):
    (result,) = after("eps>0 :: [{x'=-x}]x<=5 ==> <{x'=-x}>x/2<eps", "dV(1)")
    assert result == sequent(
        r"eps>0 ==> \exists eps_0 (eps_0>0 &"
        r" \forall x ((true & eps-x/2<=0) & x<=5 -> -((-x)*2/4)>=eps_0))"
    )


def test_dv_leaves_existence_and_then_the_derivative(after, sequent):
    existence, growth = after("==> <{x'=x^2}>x>=1", 'dV("1", 1)')
    known, system = "timevar_=0 :: oldp=x-1 ==> ", "timevar_'=1, x'=x^2"
    assert existence == sequent(f"{known}<{{{system}}}>timevar_>=-(oldp/1)")
    assert growth == sequent(f"{known}[{{{system} & true & x-1<0}}]x-1>=oldp+1*timevar_")


def test_a_staging_set_leaves_growth_staying_and_the_domain(after, sequent):
    goals = after("a>0 ==> <{x'=y, y'=1 & q>0}>x>1 :: b>0", 'DV("x<=1 & y>=a", "x-1", "a", 1)')
    assert goals == [
        sequent(f"a>0 ==> {box} :: b>0")
        for box in (
            "[{x'=y, y'=1 & x<=1 & y>=a}](x-1<=0 & y>=a)",
            "[{x'=y, y'=1 & true & !x>1}](x<=1 & y>=a)",
            "[{x'=y, y'=1}]q>0",
        )
    ]


def test_a_staging_set_does_not_excuse_a_solution_that_blows_up(after):
    script = 'DV("x<2", "x-2", "1", 1); <(ODE(1), ODE(1), ODE(1), nil)'
    (existence,) = after("x=0 & y=1 ==> <{x'=1, y'=y^2}>x>=2", script)
    assert isinstance(existence[1], Diamond)


CLOSED = [
    ("y>=1 ==> <{x'=y, y'=y & y>0}>x>5", 'DV("x<=5 & y>=1", "x-5", "1", 1); doall(ODE(1))'),
    ("==> <{u'=1+w^2, w'=-w}>u>=10", 'dV("1", 1)'),
    (
        "x>=0 ==> <{x'=1+y^2, y'=2-y}>(x>5 | x+y<=-9)",
        'kDomainDiamond("x>5", 1); <(dV("1", 1), ODE(1))',
    ),
    ("==> <{x'=1+z^2, y'=2+z^2, z'=-z}>(x>=5 & y>3)", 'dV("1", 1)'),
    ("==> <{x'=1+z^2, y'=2+z^2, z'=-z}>(x>=5 | y>3)", "dV(1); QE"),
    ("e>0 ==> <{x'=-x}>x<e", "dV(1); QE"),
    ("==> <{x'=y, y'=-x, z'=x^2*z, t'=1}>t>c", "gEx(1)"),
    ("==> <{x'=x-x^3, t'=1}>t>=c", "gEx(1)"),
    (f"==> <{{{SPIRAL}, t'=1}}>t>c", "gEx(1)"),
    ("x<=0 ==> <{x'=x^2, t'=1}>t>c", "gEx(1)"),
    ("x>=0 ==> <{x'=x*(100-x)/100, t'=1}>t>c", "gEx(1)"),
    ("d>0 ==> <{x'=x/d, t'=1}>t>c", "gEx(1)"),
    ("x<=0 & x>=-b ==> <{x'=x^2*y^2, y'=1, t'=1}>t>c", 'gEx("x*x<=b^2", 1)'),
    ("x<=0 ==> <{x'=x^2*y^2, y'=1, t'=1}>t>c", 'gEx("2*(x*(x^2*y^2))<=0*(x*x)+0", 1)'),
    ("[{x'=x^2*y, y'=x, z'=x}]x^2+y^2<=b ==> <{x'=x^2*y, y'=x, z'=x, t'=1}>t>c", "gEx(1)"),
]


@pytest.mark.parametrize(("goal", "script"), CLOSED)
def test_a_script_closes(after, goal, script):
    assert after(goal, script) == []


REFUSED = [
    ("==> <{x'=x^2+1, t'=1}>t>10", "gEx(1)", "x was not shown to exist"),
    ("x>0 ==> <{x'=x^2, t'=1}>t>10", "gEx(1)", "x was not shown to exist"),
    ("==> <{x'=x*y, y'=x*y, t'=1}>t>10", 'gEx("x*x+y*y<=1", 1)', "x, y was not shown to exist"),
    ("t=-1 ==> <{x'=1/t, t'=1}>t>10", "gEx(1)", "x was not shown to exist"),
    ("==> [{x'=1}]x<1", 'vDG("y\'=y^2", 1)', "not affine"),
    ("==> [{x'=1}]x<1", 'vDG("y\'=y/(1-x)", 1)', "singular"),
    ("==> <{y'=y^2, x'=1}>x>1", 'dBDG("1/(1-x)^2", 1)', "singular"),
    ("==> <{y'=y^2, x'=1}>x>1", 'dDDG("2*y", "0", 1)', "reads a variable"),
    ("x=0 ==> <{x'=1 & x<1}>x>=1", 'closedRef("true", 1)', "does not contain its boundary"),
    ("==> <{x'=x}>x>=1", 'dV("x", 1)', "changed by the ODE"),
    ("c>=0 ==> <{x'=c}>x>=1", 'dV("c", 1)', "not shown to be positive"),
    ("c>=0 ==> <{x'=c}>x>1", 'DV("x<=1", "x-1", "c", 1)', "not shown to be positive"),
    ("==> <{x'=1}>x=1", 'dV("1", 1)', "not made of inequalities"),
    ("==> [{x'=1}]x>1", 'dV("1", 1)', "expected a diamond"),
]


@pytest.mark.parametrize(("goal", "script", "reason"), REFUSED)
def test_a_script_is_refused(after, goal, script, reason):
    with pytest.raises(Refused, match=reason):
        after(goal, script)


def proof_of(text, script="auto"):
    (entry,) = loads(text).entries
    with deadline.within(120):
        attempt = prove_formula(entry.problem, script)
    assert not attempt.timed_out
    return attempt.proof


TRUE_CLAIMS = [
    "x>0 -> <{x'=x^2}>[{x'=x^2}]x>0",
    "<{x'=x^2+1}>x>=c",
    "x>0 -> <{x'=x}>x>=10",
    "x<=1 -> <{x'=2-x}>x=1",
    "x=0 -> <{x'=2-x}>(1<=x & x<=3/2)",
    "x=0 -> <{x'=2-x & x>=0}>x>1",
    "x=0 -> <{x'=1+x^2 & x<2}>x>=1",
    "x=0 -> <{x'=1+x^2 & x<=2}>x>1",
    "e>0 -> <{x'=-x^3}>[{x'=-x^3}]x^2<e",
    f"<{{{SPIRAL}, t'=1}}>t>c",
    "![{x'=x^2+1}]x<10",
    "[{x'=y, y'=x^2}]y>0 -> x>0 -> [{x'=y, y'=x^2, z'=1}]x>0",
    "<{x:=x-1;}*@variant(x<=n)>x<=0",
    "d>0 & n=1 -> <{x:=x-d; y:=*;}*@variant(x<=n*d)>x<=0",
    "<{x:=x+2;}*>x>c",
]


@pytest.mark.parametrize("text", TRUE_CLAIMS)
def test_auto_proves_and_every_set_replays(text):
    analysis = Analysis(proof_of(text), Options())
    assert all(found.certified for found in analysis.sets())


FALSE_CLAIMS = [
    "x=0 -> <{x'=1+x^2 & x<=1}>x>1",
    "x=2 -> <{x'=1+x^2 & x<1}>x>=1",
    "x=2 -> <{x'=1+x^2}>x=1",
    "x=-1 -> <{x'=1, y'=y/x}>x>=1",
    "x'=1 -> <{x'=x-x}>x'=1",
    "x=0 -> <{x'=x'+1}>x=0",
    "<{x:=x/2;}*@variant(x<=n)>x<=0",
]


@pytest.mark.parametrize("text", FALSE_CLAIMS)
def test_auto_proves_no_false_claim(text):
    assert proof_of(text) is None


def removed(text, script="auto", **options):
    analysis = Analysis(proof_of(text, script), Options(**options))
    return [{m.label for m in found.mutations if m.choice == "r"} for found in analysis.sets()]


@pytest.mark.parametrize("calculus", ["tight", "uapc", "plus", "diag"])
@pytest.mark.parametrize("script", ['implyR(1); dV("c", 1)', "auto"])
def test_steady_progress_needs_only_its_rate(calculus, script):
    text = "c>0 & y>0 & x=0 -> <{x'=c+y^2, y'=-y}>x>=10"
    for labels in removed(text, script, calculus=calculus):
        assert {label for label in labels if label[0] == "a"} == {"a2", "a3", "a5"}


def test_an_assumption_that_keeps_a_solution_from_blowing_up_stays():
    assert removed("x<=0 & z>0 -> <{x'=x^2, t'=1}>t>5", "unfold; gEx(1)") == [{"a2"}]


def test_an_assignment_that_keeps_an_equation_regular_stays():
    text = "[d:=1; k:=3;]<{x'=k*x/d, t'=1}>t>5"
    assert all("a1" not in labels and "a2" in labels for labels in removed(text, "unfold; gEx(1)"))


def test_the_domain_of_a_claimed_diamond_is_part_of_the_claim():
    text = "x=0 & y>0 -> <{x'=2-x & x>=0}>x>1"
    assert removed(text) == [{"a2"}]
    assert any("a4" in labels for labels in removed(text, open_goals=True))
