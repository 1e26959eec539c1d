"""The goals that KeYmaera X leaves, whose names, order and spelling scripts rely on."""

import re
from pathlib import Path

import pytest

from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.signatures import OWN_NAMES
from uapc.errors import InputError
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula

NAMES = [
    ("x>0 ==> x>1", 'discreteGhost("x", "z", 1)', ["z>0 :: z=x ==> x>1"]),
    ("x_2>x ==> x>1 :: y>0", 'discreteGhost("x", 1)', ["x_2>x_3 :: x_3=x ==> y>0 :: x>1"]),
    ("ghost_0>0 ==> x>1", 'discreteGhost("x+1", 1)', ["ghost_0>0 :: ghost_1=x+1 ==> x>1"]),
    ("\\forall x x>0 ==> x>1", 'discreteGhost("x", 1)', ["\\forall x x>0 :: x_0=x ==> x>1"]),
    (
        "x+y>0 ==> [{x'=1}]p()",
        'dC("x+y>=old(x+y)", 1); <(nil, hideR(1); hideL(-1))',
        ["old>0 :: old=x+y ==> [{x'=1 & true & x+y>=old}]p()", "old=x+y ==>"],
    ),
    (
        "y>0 ==> [{x'=1, y'=0}]p()",
        'diffInvariant("y=const()", 1)',
        ["y_0>0 :: y_0=y ==> [{x'=1, y'=0 & true & y=y_0}]p()"],
    ),
    ("x+y>0", 'abbrv("x+y")', ["x_0=x+y ==> x_0>0"]),
    ("a+b>0", 'abbrv("a+b")', ["x=a+b ==> x>0"]),
    ("abs(a)>0", 'abbrv("abs(a)")', ["abs_=abs(a) ==> abs_>0"]),
    ("f(a)>0", 'abbrv("f(a)")', ["f_0=f(a) ==> f_0>0"]),
    ("x>0 ==> [x:=x;][{x'=1}]x>0", "assignb(1)", ["x>0 ==> [{x'=1}]x>0"]),
    ("\\forall x [{x'=1}]x>0 ==>", "allL(-1)", ["[{x'=1}]x>0 ==>"]),
]
CONTEXT = [
    (
        "c>0 ==> <{x:=x-c;}*>x<0 :: d>0",
        'con("v", "x<v", 1)',
        [
            "c>0 ==> \\exists v x<v :: d>0",
            "v<=0 :: x<v :: c>0 ==> x<0",
            "v>0 :: x<v :: c>0 ==> <x:=x-c;>x<v-1",
        ],
    ),
    (
        "x>0 ==> [{x'=1}]p(x)",
        'diffInvariant("x>=old(x)", 1); dW(1)',
        ["(true & x>=x_0) & x_0>0 ==> p(x)"],
    ),
    (
        "(a>0 & x>0) & b>0 :: c>0 ==> d>0 :: [{x'=1 & x<9}]p(x) :: x>5",
        "dW(2)",
        ["x<9 & a>0 & b>0 & c>0 & !d>0 ==> p(x)"],
    ),
    ("x>0 ==> [{x'=1 & x<9}]p(x)", "dW(1)", ["x<9 ==> p(x)"]),
    (
        "y=x :: x>v :: a>0 ==> [{x'=v, v'=a & x<9}]p(x)",
        "dWplus(1)",
        ["y>v_0 :: a>0 :: x<9 ==> p(x)"],
    ),
    (
        "a>0 & x>0 :: b>0 ==> [x:=1;]p(x)",
        'MR("x=1", 1)',
        ["a>0 & x>0 :: b>0 ==> [x:=1;]x=1", "a>0 & b>0 :: x=1 ==> p(x)"],
    ),
    (
        "x>0 ==> \\exists x p(x) :: y>0",
        'existsRmon("x=1", 1)',
        ["x>0 ==> \\exists x x=1 :: y>0", "x_0>0 :: x=1 ==> y>0 :: p(x)"],
    ),
    (
        "[{x'=1 & x>2}]x>0 :: y>0",
        'dR("x>1", 1)',
        ["[{x'=1 & x>1}]x>0 :: y>0", "[{x'=1 & x>2}]x>1"],
    ),
    (
        "c>0 ==> [{x:=1; x:=2; x:=3;}*]p(x)",
        'throughout("x>c", 1)',
        [
            "c>0 ==> x>c",
            "x>c :: c>0 ==> p(x)",
            "x>c :: c>0 ==> [x:=1;]x>c",
            "c>0 :: x>c ==> [x:=2;]x>c",
            "c>0 :: x>c ==> [x:=3;]x>c",
        ],
    ),
    (
        "x>0 :: \\forall x x>y :: z>0 ==> y>0 :: c()>0",
        'hideFactsAbout("x :: c() :: nil")',
        ["\\forall x x>y :: z>0 ==> y>0"],
    ),
    (
        "s=0 :: t=0 :: [{s'=1}]s>0 ==> [{t'=1}]t>0",
        'alphaRenAll("s", "t"); <("Show": QE, "Use": nil)',
        ["t=0 :: t=0 :: [{t'=1}]t>0 ==> [{t'=1}]t>0"],
    ),
]
ODES = [
    (
        "x>=5 ==> [{x'=2}]x>=5",
        "dIRule(1)",
        ["x>=5 :: true ==> x>=5", "x>=5 :: true ==> [x':=2;]x'>=0"],
    ),
    (
        "x>0 ==> [{x'=2}]x^2-c()>0",
        "dIRule(1)",
        ["x>0 :: true ==> x^2-c()>0", "x_0>0 :: true ==> [x':=2;]2*x^(2-1)*x'-0>=0"],
    ),
    (
        "\\exists y [{x'=y, y'=x & x>0}]y>0",
        "dIRule(1.0)",
        ["\\exists y (x>0 -> y>0 & \\forall x \\forall y (x>0 -> [y':=x;][x':=y;]y'>=0))"],
    ),
    ("[{x'=-x}]x>0", 'dG("y\'=-x*y", 1)', ["\\exists y [{x'=-x, y'=(-x)*y+0}]x>0"]),
    ("[{x'=1}]p(x)", "solve(1)", ["\\forall t_ (t_>=0 -> p(t_+x))"]),
    (
        "[{x'=v, v'=a, a'=1}]p(x,v)",
        "solve(1)",
        ["\\forall t_ (t_>=0 -> p(t_^3/6+a*(t_^2/2)+v*t_+x, t_^2/2+a*t_+v))"],
    ),
    (
        "<{h'=-v, v'=a & v>0}>p(h)",
        "solve(1)",
        [
            "\\exists t_ (t_>=0 & \\forall s_ (0<=s_ & s_<=t_ -> a*s_+v>0)"
            " & p(-(a*(t_^2/2)+v*t_)+h))"
        ],
    ),
    (
        "[{x'=0}][{x'=3}]x>0",
        "solve(1)",
        ["\\forall t_ (t_>=0 -> \\forall x (x=x_1 -> [{x'=3}]x>0))"],
    ),
    (
        "x>0 ==> [{x'=5}][y:=1;]x>0",
        "ODE(1); dW(1)",
        ["(true & time_>=0 & x=x_0+5*time_) & x_0>0 ==> [y:=1;]x>0"],
    ),
    ("x>0 ==> [{x'=-x}][y:=1;]x>0", "ODE(1); dW(1); assignb(1); QE", []),
    ("x>0 ==> [{x'=5}][y:=1;]x>0", "ODE(1)", []),
    ("[{x'=1}]x>t_", "solve(1)", ["\\forall t__0 (t__0>=0 -> t__0+x>t_)"]),
    (
        "x>0 ==> [{x'=2}][{x'=3}]x>0",
        "solve(1)",
        ["x_1>0 ==> \\forall t_ (t_>=0 -> \\forall x (x=2*t_+x_1 -> [{x'=3}]x>0))"],
    ),
    (
        "x>x_1 ==> [{x'=2}][{x'=3}]x>0",
        "solve(1)",
        ["x_2>x_1 ==> \\forall t_ (t_>=0 -> \\forall x (x=2*t_+x_2 -> [{x'=3}]x>0))"],
    ),
    (
        "[{x'=v, v'=a}][{v'=1}]x>v",
        "solve(1)",
        ["\\forall t_ (t_>=0 -> \\forall v (v=a*t_+v_1 -> [{v'=1}]a*(t_^2/2)+v_1*t_+x>v))"],
    ),
    (
        "[{x'=1 & x>1}](x>1 -> x>0) -> [{x'=1 & x>0}]p(x) -> [{x'=1 & x>1}]p(x)",
        'byUS("DMP differential modus ponens")',
        [],
    ),
    ("[{x'=1}]x>0", 'DC("x>1", 1)', ["[{x'=1 & true & x>1}]x>0", "[{x'=1}]x>1"]),
]
SIMPLIFICATIONS = [
    ("0*a+1*x^1-0 > 0-(-y)", "simplify(1)", ["x>y"]),
    ("x*(2*3)+4/2 > 1/3+(1-2)", "simplify(1)", ["x*6+2 > 1/3+(-1)"]),
    ("1*x+1*y > 0+z", "simplify(1.0.1)", ["1*x+y > 0+z"]),
    ("0/x>0 & x^2>=0", "simplify(1)", ["0/x>0 & x^2>=0"]),
    ("t>=0 ==> 0<=t & t<=t -> p(t+0)", "simplify(1)", ["t>=0 ==> p(t)"]),
    ("a>0 ==> b>0 & (a>0 & c>0)", "simplify(1.1)", ["a>0 ==> b>0 & a>0 & c>0"]),
    ("a>0 ==> a<0 | [x:=1;]x>0", "simplify(1)", ["a>0 ==> [x:=1;]x>0"]),
    ("a>0 ==> [x:=1;]x>0 -> a=0", "simplify(1)", ["a>0 ==> ![x:=1;]x>0"]),
    ("a>0 ==> (a>=0 <-> b>0)", "simplify(1)", ["a>0 ==> b>0"]),
    ("a>0 -> a>=0 & b>0", "simplify(1)", ["a>0 -> b>0"]),
    ("[x:=1;]x>0 ==> b>0 & [x:=1;]x>0", "simplify(1)", ["[x:=1;]x>0 ==> b>0"]),
    ("x>0 & y>0 ==> \\forall x (x>0 & y>0)", "simplify(1)", ["x>0 & y>0 ==> \\forall x x>0"]),
    ("a>0 :: b>0 ==> a>0 & b>0", 'simplify(1) using "a>0"', ["a>0 :: b>0 ==> b>0"]),
    ("a>0 :: b>0 :: a>0 ==>", "fullSimplify", ["a>0 :: b>0 ==>"]),
]
EDITS = [
    (
        "abs(x)>1 ==> abs(x)>0",
        'edit("expand(abs(x))>0", 1)',
        ["abs_>1 :: x>=0 & abs_=x | x<0 & abs_=-x ==> abs_>0"],
    ),
    (
        "max(a,b)>0",
        'edit("expand(max(a,b))>1", 1)',
        ["a>=b & max_=a | a<b & max_=b ==> max_>1"],
    ),
    ("a*b>c+1", 'edit("abbrv(a*b,z)>abbrv(c+1)", 1)', ["z=a*b :: abbrv=c+1 ==> z>abbrv"]),
    ("a*b>0", 'edit("abbrv((a*b,z))>0", 1)', ["z=a*b ==> z>0"]),
    ("x+x>0", 'edit("2*x", 1.0)', ["2*x>0"]),
    (
        "a=b ==> a>0 & \\forall a a>b",
        'transformEquality("a=b", 1)',
        ["a=b ==> b>0 & \\forall a a>b"],
    ),
    ("abs(x)>abs(y)", "absExp(1.1)", ["y>=0 & abs_=y | y<0 & abs_=-y ==> abs(x)>abs_"]),
    ("[x:=1;]x>1 -> [x:=1;]x>0", "CMon(1.1.1)", ["x>1 -> x>0"]),
]
AUTOMATION = [
    ("a>1 :: a>0 -> [x:=a;]p(x) ==> q()", "unfold", ["a>1 :: p(a) ==> q()"]),
    ("a>0 -> [x:=a;]p(x) ==> q()", "unfold", ["a>0 -> [x:=a;]p(x) ==> q()"]),
    ("p() & a>0", "unfold", ["p()", "a>0"]),
    ("p() | q() :: a>0 | b>0 ==>", "normalize", ["p() :: a>0 | b>0 ==>", "q() :: a>0 | b>0 ==>"]),
    ("a>0 & b>0 -> b>0", "propAuto", []),
    ("x>0 ==> [{x:=x+1;}*@invariant(x>0)]x>=0", "explore", []),
    ("x>0 ==> [{x:=x+1;}*]x>0", "explore", ["x>0 ==> [{x:=x+1;}*]x>0"]),
    (
        "!\\forall e (e>0 -> \\exists d (d>0 & [{x'=1}]p(x)))",
        "chaseAt(1)",
        ["\\exists e (e>0 & \\forall d (d<=0 | <{x'=1}>!p(x)))"],
    ),
]
EVERYTHING = NAMES + CONTEXT + ODES + SIMPLIFICATIONS + EDITS + AUTOMATION


@pytest.mark.parametrize(("goal", "script", "left"), EVERYTHING)
def test_the_goals_that_a_tactic_leaves(after, sequent, goal, script, left):
    assert [str(one) for one in after(goal, script)] == [str(sequent(text)) for text in left]


def test_weakening_keeps_facts_about_a_variable_with_an_old_value_unless_strict(sequent):
    goal, script = "x_0=x & x>0 ==> [{x'=1 & x>=x_0}]x>0", "dW(1); QE"
    assert run_script(Goal(sequent(goal)), script) == []
    (left,) = run_script(Goal(sequent(goal)), script, strict=True)
    assert left.sequent == sequent("false")


@pytest.mark.parametrize(
    ("goal", "script", "reason"),
    [
        ("[x:=1;]x>0 ==> 1>0", "QE", "has a modality"),
        ("a>0 ==> a>=0", "propClose", "no tautology"),
        ("2*a>0 ==> a+a>0", "id", "both sides"),
        ("[{x'=1, y'=1 & x>0}@invariant(y>0)]x>0", "ODE(1)", "annotation y>0"),
        ("[{x'=1, y'=1 & x>0}@invariant(y>0)]x>0", "autoClose", "annotation y>0"),
        ("x>0 ==> [{x:=x+1;}*@invariant(x>1)]x>0", "autoClose", "countermodel"),
        ("a>0 :: b>0 ==> a>0", "WL(-2); id", "no tactic WL"),
        ("[x:=1;]x>0", 'boundRename("y", 1); auto', "other arguments"),
        ("true", "closeT(1)", "no positions"),
    ],
)
def test_what_only_strict_mode_refuses(sequent, goal, script, reason):
    assert run_script(Goal(sequent(goal)), script) == []
    with pytest.raises((Refused, InputError), match=reason):
        run_script(Goal(sequent(goal)), script, strict=True)


DEFINED = """ArchiveEntry "e"
Definitions Real c; Real k = 0; Bool p(Real u) <-> u>0 & c>0; HP a ::= {{y:=1;}}; End.
ProgramVariables Real x, y; End. Problem {problem} End. End."""


@pytest.mark.parametrize(
    ("goal", "script", "left"),
    [
        ("p(x) -> p(y) & x>0", "unfold", ["p(x) ==> p(y)", "p(x) ==> x>0"]),
        ("[x:=1;][a;]x>y", "unfold", ["x=1 ==> [a;]x>y"]),
        ("c>0 -> p(1*x) & x+k>0", "implyR(1); simplify(1)", ["c>0 ==> p(x) & x+k>0"]),
        ("p(x) -> [{x'=1}]x>0", "implyR(1); dW(1)", ["true ==> x>0"]),
        (
            "p(x) -> [{x'=1}]x>0",
            'implyR(1); diffInvariant("p(x)", 1); dW(1)',
            ["(true & x>0 & c>0) & c>0 ==> x>0"],
        ),
        (
            "p(x) -> [{x:=1;}*]x>0",
            'implyR(1); loop("x>0", 1)',
            ["p(x) ==> x>0", "x>0 :: c>0 ==> x>0", "x>0 :: c>0 ==> [x:=1;]x>0"],
        ),
    ],
)
def test_a_tactic_stays_outside_a_folded_definition(goal, script, left):
    (entry,) = loads(DEFINED.format(problem=goal)).entries
    scope = entry.scope

    def read(text):
        sides = (side.split("::") for side in text.split("==>"))
        return Sequent(*(tuple(parse_formula(f, scope) for f in s if f.strip()) for s in sides))

    goals = run_script(Goal(Sequent((), (entry.problem,))), script, scope, strict=True)
    assert [one.sequent for one in goals] == [read(text) for text in left]


@pytest.mark.parametrize(
    ("declarations", "problem", "script"),
    [
        (
            "Definitions Bool p(Real a); Bool q(Real a); Real f(Real a); End.",
            "(\\forall s (p(s) -> [{s'=f(s)}]q(s))) & p(s) -> [{s'=f(s)}]q(s)",
            "implyR(1); andL(-1); allL('L); implyL('L); <(id, id)",
        ),
        (
            "",
            "u>0 -> [{u'=-3*u}]u>0",
            """implyR(1); dG("z'=3*z/2","u*z^2=1",1); dIRule(1.0);
            Dassignb(1.0.1.1.0.0); Dassignb(1.0.1.1.0.0); QE""",
        ),
        (
            "Definitions Real k; End.",
            "k>0 & w>k & c=0 -> [{w'=-1+w^2, c'=1 & c<=k}]w>0",
            'implyR(1); discreteGhost("w","w0",1); dC("w>=w0-c",1); <(dW(1); QE, dI(1))',
        ),
        ("", "!(u>0 & u<0)", "notAnd(1); QE"),
        ("", "h<2 -> <{h'=1}>[{h'=3}]h>=2", 'implyR(1); solve(1); existsR("2-h_1",1); auto'),
        (
            "",
            "h>k -> [{h'=1}]h>k",
            """implyR(1); dIRule(1);
            <(QE, Dassignb('R=="[h':=1;]h'>=0"); cut("k()=k()"); doall(QE))""",
        ),
    ],
)
def test_a_script_from_a_report_runs_as_written(declarations, problem, script):
    text = f'ArchiveEntry "t" {declarations} Problem {problem} End. Tactic "s" {script} End. End.'
    attempt = prove(loads(text).entries[0])
    assert attempt.proof is not None and attempt.script == "as-written"


def test_the_manual_marks_each_tactic_that_only_uapc_has():
    text = (Path(__file__).resolve().parents[2] / "docs" / "tactics.md").read_text("utf-8")
    marked = set(re.findall(r"`(\w+)(?:\([^`]*\))?`†?‡", text))
    assert marked - {"US", "CMon", "useAt", "DE"} == OWN_NAMES <= set(TACTICS)


@pytest.mark.parametrize(
    ("post", "cut"), [("!(x=0 & y=0)", "x!=0 | y!=0"), ("x=0 & y=0", "x=0 & y=0")]
)
def test_darboux_with_a_matrix(after, sequent, post, cut):
    system = "x'=x*y-y, y'=a*x"
    left = after(f"{post} ==> [{{{system}}}]({post})", "dgVdbxAuto(1)")
    assert left == [sequent(f"{post} ==> [{{{system} & true & ({cut})}}]({post})")]
    with pytest.raises(Refused):
        after(f"{post} ==> [{{x'=1, y'=x}}]({post})", "dgVdbxAuto(1); dW(1); QE")


def test_only_simplify_looks_for_facts_inside_a_conjunction(after, sequent):
    goal = "x>0 & y>0 ==> x>0 & z>0"
    assert after(goal, "simplify(1)") == [sequent("x>0 & y>0 ==> z>0")]
    assert after(goal, "fullSimplify") == [sequent(goal)]
