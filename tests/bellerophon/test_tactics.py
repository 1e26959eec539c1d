"""Each tactic on a small goal: the goals that it leaves, and where it must fail."""

import pytest

from uapc.bellerophon.library import TACTICS
from uapc.errors import UapcError
from uapc.kernel import Goal, Refused
from uapc.proving.prover import run_script

SEQUENT_RULES = [
    ("a>0 -> b>0 :: c>0", "implyR(1)", ["a>0 ==> c>0 :: b>0"]),
    ("a>0 & b>0 :: c>0 ==>", "andL(-1)", ["c>0 :: a>0 :: b>0 ==>"]),
    ("a>0 | b>0", "orR(1)", ["a>0 :: b>0"]),
    ("!a>0 ==> !b>0", "notL(-1); notR(1)", ["b>0 ==> a>0"]),
    ("a>0 & b>0", "andR(1)", ["a>0", "b>0"]),
    ("a>0 | b>0 ==>", "orL(-1)", ["a>0 ==>", "b>0 ==>"]),
    ("a>0 -> b>0 ==>", "implyL(-1)", ["a>0", "b>0 ==>"]),
    ("a>0 <-> b>0", "equivR(1)", ["a>0 ==> b>0", "b>0 ==> a>0"]),
    ("a>0 <-> b>0 ==>", "equivL(-1)", ["a>0 & b>0 ==>", "!a>0 & !b>0 ==>"]),
    ("a>0", 'cut("b>0")', ["b>0 ==> a>0", "a>0 :: b>0"]),
    ("a>0", 'cutR("b>0", 1)', ["b>0", "b>0 -> a>0"]),
    ("a>0 ==>", 'cutL("b>0", -1)', ["b>0 ==>", "a>0 -> b>0"]),
    ("a>0 :: b>0 ==> c>0 :: d>0", "WL(-1); WR(2)", ["b>0 ==> c>0"]),
    ("a>0 :: b>0 ==> c>0 :: d>0", "WLR(-2, 1)", ["b>0 ==> c>0"]),
    ("a>0 :: b>0 ==> c>0 :: d>0", "cohideR(2)", ["d>0"]),
    ("a>0 :: b>0 ==> c>0 :: d>0", "cohideOnlyL(-2)", ["b>0 ==> c>0 :: d>0"]),
    ("a>0 :: b>0 ==> c>0 :: d>0", "PL(-1, -2); PR(1, 2)", ["b>0 :: a>0 ==> d>0 :: c>0"]),
    ("a>0 :: b>0 ==> c>0", "andLi(-1, -2); implyRi(-1, 1)", ["a>0 & b>0 -> c>0"]),
    ("a>0 -> b>0", "equivifyR(1); commuteEquivR(1)", ["b>0 <-> a>0"]),
    ("a>0 <-> b>0 ==>", "commuteEquivL(-1)", ["b>0 <-> a>0 ==>"]),
    ("a>0 ==> a>0", "id", []),
    ("2*a>0 & b>0 ==> a+a>0", "id", []),
    ("true", "closeT", []),
    ("false ==>", "closeF", []),
    ("x>0 ==> \\forall x x>1", "allR(1)", ["x_0>0 ==> x>1"]),
    ("\\exists x x>1 :: x_3>x ==>", "existsL(-1)", ["x_3>x_4 :: x>1 ==>"]),
    ("\\forall x x>1 ==>", 'allL("y+1", -1)', ["y+1>1 ==>"]),
    ("\\forall x x>1 ==>", 'allLkeep("y", -1)', ["\\forall x x>1 :: y>1 ==>"]),
    ("\\forall x \\forall y x>y ==>", 'allL("y", "2", -1)', ["\\forall x x>2 ==>"]),
    ("\\exists x [{x'=1}]x>0", 'existsR("1", 1)', ["x=1 ==> [{x'=1}]x>0"]),
    ("\\exists x x>0", 'existsRmon("x=1", 1)', ["\\exists x x=1", "x=1 ==> x>0"]),
    ("x>y ==> [x:=1;]x>0", 'UR("x", "y")', ["y>x ==> [y:=1;]y>0"]),
    ("[x:=x+1;]x>0", 'BRR("y", 1)', ["[y:=x+1;]y>0"]),
    ("[x:=x+1;]x>0 ==>", 'BRL("x", "y", -1)', ["[y:=x+1;]y>0 ==>"]),
]
CONGRUENCES = [
    ("[x:=1;]x>0", 'CER("0<x", 1.1)', ["[x:=1;]0<x", "0<x <-> x>0"]),
    ("!x>0 ==>", 'CEL("0<x", -1.0)', ["!0<x ==>", "0<x <-> x>0"]),
    ("x+x>0", 'CQR("2*x=x+x", 1)', ["2*x>0", "2*x=x+x"]),
    ("x+x>0 ==>", 'CQL("2*x=x+x", -1)', ["2*x>0 ==>", "2*x=x+x"]),
    ("f(a)=f(b)", 'CTR("a=b", 1)', ["a=b"]),
    ("f(a)=f(b) ==> c>0", 'CTL("a=b", -1)', ["a=b", "c>0"]),
    ("y+1>0 ==> y+1>0", 'US("p(x)~>x>0 :: f()~>y+1", "p(f()) ==> p(f())")', ["p(f()) ==> p(f())"]),
    ("y>0 :: x>y ==>", 'transform("x>0", -2)', ["y>0 :: x>0 ==>"]),
    ("[{x'=1}]x>0", 'edit("[{x\'=1}]x>1", 1)', ["[{x'=1}]x>1"]),
    ("x=y :: x>0 ==> [z:=x;]z>0", "allL2R(-1)", ["x=y :: y>0 ==> [z:=y;]z>0"]),
    ("x=y ==> y>0 & \\forall y y>0", "allR2L(-1)", ["x=y ==> x>0 & \\forall y y>0"]),
    ("x=y :: x>1 ==> x>0", "L2R(-1, 1)", ["x=y :: x>1 ==> y>0"]),
    ("a*b>0 ==> a*b>1", 'abbrv("a*b", "c")', ["c>0 :: c=a*b ==> c>1"]),
    ("abs(x)>=0", "expandAll", ["x>=0 & abs_=x | x<0 & abs_=-x ==> abs_>=0"]),
    ("min(x,y)>0", "expandAll", ["x<=y & min_=x | x>y & min_=y ==> min_>0"]),
    ("a>0 ==> a>=0 & b>0 & (1>2 | c>0)", "simplify(1)", ["a>0 ==> b>0 & c>0"]),
    ("[{x'=1}](x>0 -> x>0)", "simplify(1)", ["[{x'=1}]true"]),
    ("x>0 ==> [x:=-1;]x>0", "simplify(1)", ["x>0 ==> [x:=-1;]x>0"]),
    ("1>0 :: a>0 ==> a<0 :: b>0", "fullSimplify", ["a>0 ==> b>0"]),
]
PROGRAMS = [
    ("[x:=1;]x>0", "assignb(1)", ["1>0"]),
    ("x>0 ==> [x:=x+1;][{x'=1}]x>0", "assignb(1)", ["x_0>0 :: x=x_0+1 ==> [{x'=1}]x>0"]),
    (
        "x>0 -> [x:=x+1;][{x'=1}]x>0",
        "assignb(1.1)",
        ["x_0>0 -> \\forall x (x=x_0+1 -> [{x'=1}]x>0)"],
    ),
    ("<x:=1;>x>0", "assignEquality(1)", ["x=1 ==> x>0"]),
    ("[x':=y;]x'>0", "Dassignb(1)", ["y>0"]),
    (
        "c>0 & x>1 ==> [{x:=x+c;}*]x>0",
        'loop("x>=1", 1)',
        ["c>0 :: x>1 ==> x>=1", "x>=1 :: c>0 ==> x>0", "x>=1 :: c>0 ==> [x:=x+c;]x>=1"],
    ),
    ("x>0 ==> [{x:=x+1;}*]x>0", 'loop("x>=old(x) & old(x)>0", 1); doall(auto)', []),
    (
        "c>0 ==> [{x:=c;}*]x>0",
        'loopRule("x>1", 1)',
        ["c>0 ==> x>1", "x>1 ==> [x:=c;]x>1", "x>1 ==> x>0"],
    ),
    ("<{x:=x-1;}*>x<=0", 'con("v", "x<=v", 1); doall(auto)', []),
    ("c>0 ==> [x:=c;]x>0", 'MR("x=c", 1)', ["c>0 ==> [x:=c;]x=c", "c>0 :: x=c ==> x>0"]),
    ("[x:=c;]x>0 ==>", 'ML("x>=0", -1)', ["[x:=c;]x>=0 ==>", "x>0 ==> x>=0"]),
    ("[y:=1;x:=1;z:=1;]x>y", "GV(1)", ["\\forall x \\forall y x>y"]),
    ("c>0 :: x>0 ==> [x:=1;]x>c", "GVR(1)", ["c>0 ==> x>c"]),
    ("c>0 ==> [x:=1;]x>c", "G", ["x>c"]),
    ("x>0", 'iG("x+1", "y", 1)', ["[y:=x+1;]x>0"]),
    ("x>0", 'discreteGhost("x", 1)', ["x_0=x ==> x>0"]),
    ("[?true;]x>0", 'pad("[x:=x;]x>0", 1)', ["[x:=x;]x>0"]),
    ("[x:=1; ++ ?y>0;]x>0", "chaseAt(1)", ["1>0 & (y>0 -> x>0)"]),
    ("[x:=1;y:=2;]x>y", "step(1)", ["[x:=1;][y:=2;]x>y"]),
    (
        "a>0 -> [x:=1; ++ x:=2; ++ x:=3;]x>a",
        "unfold",
        ["a>0 ==> 1>a", "a>0 ==> 2>a", "a>0 ==> 3>a"],
    ),
    ("!a>0 & b>0", "unfold", ["!a>0 & b>0"]),
    ("a>0 :: a>0 -> [x:=a;]x>1 ==> a>1", "unfold", []),
    ("a>0 | b>0 -> a>0", "prop", ["b>0 ==> a>0"]),
    ("a>0 & [{x'=1}]x>0 -> [{x'=1}]x>0", "propClose", []),
    ("x>0 -> x^2>0", 'useSolver("Mathematica"); print("so far"); QE("Z3", "5"); done', []),
    ("x>0 -> [x:=x+1;]x>0 & [x:=x-1;]x>0", "auto", ["x>0 ==> x-1>0"]),
]
ODES = [
    ("c>0 :: x>0 ==> [{x'=1 & x>c}]x>0", "dW(1)", ["x>c & c>0 ==> x>0"]),
    ("x>0 ==> [{x'=1 & x>c}]x>0", "dWplus(1)", ["x_0>0 :: x>c ==> x>0"]),
    ("[{x'=1}]x>0", 'dC("x>1", 1)', ["[{x'=1 & true & x>1}]x>0", "[{x'=1}]x>1"]),
    (
        "x>1 ==> [{x'=1}]x>0",
        'diffInvariant("x>=old(x) :: x>1 :: nil", 1); dW(1); QE',
        [],
    ),
    ("[{x'=1 & x>2}]x>0", 'dR("x>1", 1)', ["[{x'=1 & x>1}]x>0", "[{x'=1 & x>2}]x>1"]),
    ("[{x'=1 & x>2}]x>0", "diffUnpackEvolDomain(1)", ["x>2 ==> [{x'=1 & x>2}]x>0"]),
    ("x>0 ==> [{x'=1}]x>0", 'dIRule(1); <("dI Step": Dassignb(1); QE, "dI Init": id)', []),
    ("x>0 ==> [{x'=-1}]x>0", 'dI(1); <("dI Init": fail, "dI Step": hideL(\'L)*)', ["-1>=0"]),
    ("x>0 ==> [{x'=-x}]x>0", 'dG("y\'=y/2", "x*y^2=1", 1); dI(1.0); QE', []),
    ("!!([{x'=1}]x>0)", 'dG("y\'=y", 1.0.0)', ["!!\\exists y [{x'=1, y'=1*y+0}]x>0"]),
    ("[{y'=x, x'=1}]x>0", "dGi(1)", ["[{x'=1}]x>0"]),
    ("x>0 ==> [{x'=-x}]x>0", 'dbx("-1", 1)', []),
    ("x>=0 ==> [{x'=1-x}]x>=0", "barrier(1)", []),
    ("x>=0 ==> [{x'=1-x}]x>=0", 'lieInvariant("1", 1); doall(QE)', []),
    ("x>=0 ==> [{x'=2}]x>=0", "solve(1); QE", []),
    ("[{x'=2 & x<=1}]x<=1", "solveEnd(1); QE", []),
    ("x>0 ==> [{x'=x}]x>0", "ODEinv(1)", []),
    ("x>0 ==> [{x'=x}]x>0", "ODE(1)", []),
]


@pytest.mark.parametrize(("goal", "script", "left"), SEQUENT_RULES + CONGRUENCES + PROGRAMS + ODES)
def test_the_goals_that_a_tactic_leaves(after, sequent, goal, script, left):
    assert after(goal, script) == [sequent(text) for text in left]


@pytest.mark.parametrize(
    ("goal", "script", "reason"),
    [
        ("a>0 | b>0", "andR(1)", "expected a conjunction"),
        ("a>0 ==> a>=0", "id", "both sides"),
        ("a>0", "QE", "countermodel"),
        ("a>0 | b>0", "propClose", "no tautology"),
        ("[x:=1;]x>1", "autoClose", "countermodel"),
        ("a>0", "done", "still open"),
        ("x>0 ==>", 'transform("x>1", -1)', "countermodel"),
        ("x>0", 'discreteGhost("1", "x", 1)', "no ghost"),
        ("x>y", 'abbrv("x+1", "y")', "not a new variable"),
        ("[x:=1;]x>y", 'BRR("y", 1)', "new variable"),
        ("x>0 ==> [{x'=-1}]x>1", 'diffInvariant("x>0", 1)', "does not prove the cut"),
        ("x>0", 'useLemmaAt("other", 1)', "no lemma"),
    ],
)
def test_a_tactic_fails_with_its_reason(after, goal, script, reason):
    with pytest.raises(Refused, match=reason):
        after(goal, script)


@pytest.mark.parametrize("name", {tactic: name for name, tactic in TACTICS.items()}.values())
def test_no_tactic_crashes_or_proves_a_false_goal(sequent, name):
    tactic = TACTICS[name]
    goals = [
        "x=y :: \\forall z z>x -> y>0 ==> x>0 & y>0 :: !y<=5",
        "[x:=1;]x>0 ==> [{x'=-1 & y>0}]x>0 :: <{x:=x-1;}*>false",
    ]
    for text in goals:
        for argument in ("x>0", "z", "z'=z"):
            for where in ("1", "-1", "2.0", "1.1", "'_"):
                count = max(tactic.strings[0], min(1, tactic.strings[1]))
                arguments = [f'"{argument}"'] * count + [where] * len(tactic.sides)
                root = Goal(sequent(text))
                try:
                    left = run_script(root, f"{name}({', '.join(arguments)})")
                except UapcError:
                    continue
                assert left
                assert set(left) == set(root.open_goals())
