"""A tactic that only restates a goal costs no set: its proof allows what a direct one does."""

import pytest

from uapc.analysis.proof_analysis import Analysis
from uapc.proving.prover import prove_formula
from uapc.syntax.parser import parse_formula


def sets(problem, script):
    attempt = prove_formula(parse_formula(problem), script)
    assert attempt.script == "as-written", attempt.message
    found = list(Analysis(attempt.proof).sets())
    assert all(one.certified for one in found)
    return {frozenset((m.label, m.choice) for m in one.mutations) for one in found}


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("a>0 & x>1 -> [y:=0+x; z:=1*y;](x>0*a)", "unfold; fullSimplify; QE"),
        ("a>0 & (1>2 | x>1) & y>0 -> x>0", "implyR(1); simplify(-1); QE"),
        ("!(x<=0 | y<=0) -> x>=0", "notOr(1.0); QE"),
        ("!(x<=0 & x<=1) & y>0 -> x>=0", "notAnd(1.0.0); QE"),
        ("x>0 & v>0 & a>0 -> [{x'=v, v'=a, y'=x & y>0}]x>=0", "implyR(1); solve(1); QE"),
        ("a>0 & x*y>1 -> x*y>0", 'implyR(1); abbrv("x*y", "z"); QE'),
        ("abs(x)>1 & y>0 -> x!=0", 'unfold; edit("expand(abs(x))>1", -1); QE'),
        (
            "x>0 & y>0 -> [t:=0; z:=x;][{x'=1, t'=1}]x>=0",
            """composeb(1.1); implyR(1); assignEquality(1); assignEquality(1);
            diffInvariant("x>=old(x) & t>=old(t)", 1); dW(1); QE""",
        ),
        ("y>0 & x>0 -> [x:=x+1;]x>=0", 'implyR(1); MR("x>old(x)", 1); doall(auto)'),
        ("x>5 & y>0 -> [{x'=2, y'=1}]x>=5", "implyR(1); dIRule(1); <(QE, Dassignb(1)*2; QE)"),
    ],
)
def test_the_sets_are_those_of_auto(problem, script):
    assert sets(problem, script) == sets(problem, 'print("auto"); auto')
