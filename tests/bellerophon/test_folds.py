"""Definitions as a script sees them, and the strict mode."""

import pytest

from uapc.bellerophon.interpreter import Interpreter
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.parser import parse_script
from uapc.bellerophon.language.reader import Reader
from uapc.errors import UapcError
from uapc.kernel import Goal, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads
from uapc.syntax.keymaera_printer import spell
from uapc.syntax.parser import parse_formula

DEFINITIONS = """Definitions
  Real c;
  Real twice(Real u) = 2*u;
  Real none(Real u) = 0;
  Bool pos(Real u) <-> u>0;
  Bool alias(Real u) <-> pos(u);
  Bool both(Real u, Real w) <-> pos(u) & twice(w)>c;
  HP step ::= { x:=x+1; y:=y+1; };
End. ProgramVariables Real x, y; End."""


def entry_of(problem, script):
    text = f'ArchiveEntry "m" {DEFINITIONS} Problem {problem} End. Tactic "s" {script} End. End.'
    return loads(text).entries[0]


def shown(problem, script, strict=True):
    entry = entry_of(problem, script)
    (block,), reader = entry.tactics, Reader(entry.scope)
    start = Task(Goal(Sequent((), (entry.problem,))), view=reader.view)
    tree = parse_script(entry.source, block.text, block.offset)
    return [
        " ==> ".join(
            ", ".join(map(task.view.text, side))
            for side in (task.goal.sequent.left, task.goal.sequent.right)
        ).strip()
        for task in Interpreter(reader, None, strict=strict).follow(tree, start)
    ]


@pytest.mark.parametrize(
    ("problem", "script", "left"),
    [
        ("both(x,y) -> [step;]alias(x)", "nil", "==> both(x,y)->[step{|^@|};]alias(x)"),
        ("both(x,y) & x>0 -> y>0", "implyR(1); andL('L)*", "both(x,y), x>0 ==> y>0"),
        ("both(x,y)", 'expand("both")', "==> pos(x)&twice(y)>c()"),
        ("both(x,y)", 'expand "pos"', "==> both(x,y)"),
        ("alias(x)", 'expand("alias")', "==> pos(x)"),
        ("pos(twice(x))", 'expand("twice")', "==> pos(2*x)"),
        ("[step;]both(x,y)", "expandAllDefs", "==> [x:=x+1;y:=y+1;](x>0&2*y>c())"),
        ("[x:=y+1;]both(x,x)", "assignb(1)", "==> both(y+1,y+1)"),
        ("pos(x) -> \\forall x pos(x)", "implyR(1); allR(1)", "pos(x_0) ==> pos(x)"),
        ("x>none(y)", "nil", "==> x>none(y)"),
        ("\\exists y [step;]y>0", 'existsR("c()", 1)', "y=c() ==> [step{|^@|};]y>0"),
        ("pos(x)", 'expand("pos"); cut("pos(y)"); <(nil, hideR(1))', "pos(y) ==> x>0"),
        ("pos(x) -> y>0", 'implyR(1); hideL(\'L=="x>0")', "==> y>0"),
        (
            "x>0&y>0 -> x>1&y>1 -> false",
            'implyR(1)*2; andL(\'L)* using "x>1&y>1 :: nil"',
            "x>0&y>0, x>1, y>1 ==> false",
        ),
        ("x>0", 'let ("k()=x+1") in (cut("k()>1")); <(nil, nil)', "x+1>1 ==> x>0"),
    ],
)
def test_what_a_script_sees(problem, script, left):
    assert shown(problem, script)[0] == left


@pytest.mark.parametrize(
    "script",
    [
        "implyR(1); andL(-1); hideL(-2); QE",
        "implyR(1); andL('L)*; hideL(-2); id",
        'implyR(1); andL(\'L=="x>0 & 2*y>c"); QE',
    ],
)
def test_a_script_for_expanded_goals_still_runs(script):
    entry = entry_of("both(x,y) -> x>0", script)
    assert prove(entry).script == "as-written"
    assert run_script(Goal(Sequent((), (entry.problem,))), script, entry.scope) == []


@pytest.mark.parametrize(
    ("script", "same", "reason"),
    [
        ('andR(1); <("pos(x)": nil, "y > c": nil)', ("y > c", "y>c()"), "no label fits"),
        ('andR(1); <("x>0": nil, "y>c()": nil)', ("x>0", "pos(x)"), "no label fits"),
        ('andR(1=="x>0&y>c")', ("x>0", "pos(x)"), "no formula fits"),
        ('andR(\'R=="pos(x)&c<y")', ("c<y", "y>c"), "no formula fits"),
        ('andR(2=="pos(x)&y>c")', ("2", "1"), "no formula at position 2"),
        ('hideR(\'R=="y>7")', ("y>7", "pos(x)&y>c"), "no formula fits"),
        ('nil using "x>0&y>c :: nil"', ("x>0", "pos(x)"), "has no formula"),
        ("<(nil)", ("<", ""), "two branches"),
        ("andR", ("andR", "andR(1)"), "position"),
    ],
)
def test_the_strict_mode_refuses_what_is_otherwise_let_through(script, same, reason):
    problem = "pos(x) & y>c"
    assert shown(problem, script, strict=False) and shown(problem, script.replace(*same))
    with pytest.raises(UapcError, match=reason):
        shown(problem, script)


def test_the_strict_mode_opens_no_fold_and_needs_a_goal_for_each_branch():
    with pytest.raises(UapcError, match="andR failed"):
        shown("both(x,y)", "andR(1)")
    with pytest.raises(UapcError, match="0 goals for 2 branches"):
        shown("1>0", "QE; <(nil, nil)")


@pytest.mark.parametrize(
    "text",
    [
        "[?x < S();a:=A();++a:=-B();{x'=v,v'=a&v>=0}](v>=0&x<=S())",
        "[{{x:=1;++x:=(-1);}{x'=-((1+y)*x)}}*](!(x=0&y=0))",
        "(p()->q())->(p()&q())&p()|\\forall x (x>0->\\exists y y>x)",
        "<{x:=*;y:=x;}z:=a-(b-c)+-d*e;>(x^y)^2!=a/(b*c)*(-d)",
    ],
)
def test_the_spelling_of_keymaera_x(text):
    assert spell(parse_formula(text)) == text
