"""Proofs about exp, sin and implicit functions, and what their analysis says."""

import pytest

from tests.support import analysis_of, choices
from uapc.analysis.questions.reasons import Reasons
from uapc.arithmetic import deadline
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads

DEFINITIONS = """import kyx.math.*;
    implicit Real decay(Real t) = {{decay:=2;}; {decay'=-decay}};
    implicit Real log(Real t) = {{log:=0; t:=1;}; {log'=1/t, t'=1}};
    implicit Real ch(Real t), sh(Real t) = {{ch:=1; sh:=0;}; {ch'=sh, sh'=ch}};
    implicit Real pole(Real t) = {{pole:=1;}; {pole'=pole^2}};"""


def entry(problem, script=None):
    tactic = f'Tactic "s" {script} End.' if script else ""
    return loads(f"Definitions {DEFINITIONS} End. Problem {problem} End. {tactic}").entries[0]


def goals(problem, script):
    found = entry(problem)
    left_open = run_script(Goal(Sequent((), (found.problem,))), script, found.scope)
    return [str(goal.sequent) for goal in left_open]


def test_the_goals_of_unfolding():
    assert goals("y>0 -> decay(x+1)>0", 'implyR(1); diffUnfold("x+1", "0", 1)') == [
        "y>0 ==> decay(0)>0",
        "y>0, v=0, decay(v)>0 ==> [{v'=1 & v<=x+1}]decay(v)>0",
        "y>0, v=0, decay(v)>0 ==> [{v'=(-1) & x+1<=v}]decay(v)>0",
    ]
    assert goals("v>0 -> \\exists v exp(v)>y", 'implyR(1); diffUnfoldD("1", 1)') == [
        "v_0>0, v=1 ==> <{v'=1}>exp(v)>y | <{v'=(-1)}>exp(v)>y"
    ]


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("x=sin(t) -> [{x'=cos(t), t'=1}]x=sin(t)", "implyR(1); dI(1)"),
        ("x=sin(t) -> [{x'=cos(t), t'=1}]x=sin(t)", "implyR(1); dIRule(1); doall(auto)"),
        ("x>0 -> [{x'=sin(x)*x}]x>0", 'implyR(1); dbx("sin(x)", 1)'),
        ("x>0 -> [{x'=exp(t)*x, t'=1}]x>0", "implyR(1); dbx(1)"),
        (
            "x>0 -> [{x'=2*cos(t)*x, t'=1}]x>0",
            'implyR(1); dG("y\'=-cos(t)*y", "x*y^2=1", 1); existsR("1/sqrt(x)", 1); dI(1)',
        ),
        ("arcsin(x)>0 -> [{x'=1 & x^2<1}]arcsin(x)>0", "implyR(1); dI(1)"),
        ("x=sin(t) & y=cos(t) -> [{x'=y, y'=-x, t'=1}]x=sin(t)", None),
        ("decay(x)>0", 'diffUnfold("x", "0", 1); <(QE, ODE(1), ODE(1))'),
        ("[y:=1;]ch(x)^2-sh(x)^2=y", 'diffUnfold("x", "0", 1); doall(auto)'),
        (
            "\\exists v exp(v)>5",
            'diffUnfoldD("2", 1); orR(1); hideR(2); solve(1); existsR("0", 1); QE',
        ),
        ("decay(x)>0", None),
        ("ch(x)^2-sh(x)^2=1", None),
        ("x>1 -> log(x)>=0", None),
    ],
)
def test_proved(problem, script):
    with deadline.within(240):
        attempt = prove(entry(problem, script))
    assert attempt.proof, attempt.message
    assert attempt.script == (script and "as-written"), attempt.message


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("pole(x)*(1-x)=1", 'diffUnfold("x", "0", 1); <(QE, dbx("pole(v)", 1), dI(1))'),
        ("tan(x)>=0 -> [{x'=1}]tan(x)>=0", "implyR(1); dI(1); done"),
        ("arcsin(x)>=0 -> [{x'=1}]arcsin(x)>=0", "implyR(1); dI(1); done"),
        ("log(x)<=0 -> [{x'=-x^2}]log(x)<=0", "implyR(1); dI(1); done"),
    ],
)
def test_no_step_crosses_a_point_without_a_solution(problem, script):
    with pytest.raises(Refused):
        goals(problem, script)


@pytest.mark.parametrize("calculus", ["tight", "uapc", "plus", "diag"])
@pytest.mark.parametrize(
    ("problem", "removed"),
    [
        ("r>0 & x=r*cos(a) & y=r*sin(a) -> x^2+y^2=r^2", {"a1"}),
        (
            "g>0 & k>=0 & w^2/2+g*(1-cos(a))<=1 -> [{a'=w, w'=-g*sin(a)-k*w}]w^2/2+g*(1-cos(a))<=1",
            {"a1"},
        ),
        ("x>0 & y>0 -> [{x'=exp(y), y'=-1}]x>0", {"a2"}),
        ("y>0 -> decay(x)>0", {"a1"}),
    ],
)
def test_what_can_go(problem, removed, calculus):
    analysis = analysis_of(entry(problem), calculus=calculus)
    assumptions = {atom.label for atom in analysis.atoms if atom.kind == "assumption"}
    (found,) = analysis.sets()
    assert found.certified
    assert {label for label in assumptions if choices(found).get(label) == "r"} == removed


def test_an_assignment_that_keeps_a_call_smooth_stays():
    problem = "y>0 -> [z:=2;][{y'=0}](y>0 | div(y,z)>0)"
    analysis = analysis_of(entry(problem, "implyR(1); assignb(1); dI(1)"))
    assert [choices(found).get("a2") for found in analysis.sets()] == [None]


def test_a_moving_argument_has_no_polynomial_solution():
    with pytest.raises(Refused):
        goals("[{x'=cos(t), t'=1}]x=0", "solve(1)")


def test_only_a_real_countermodel_shows_that_an_atom_is_needed():
    real = analysis_of(entry("x>=1 -> exp(x)>2"))
    assert Reasons(real).why("a1").cause == "leaf"
    # The claim holds without the assumption, but the laws do not show that.
    spurious = analysis_of(entry("x=0 -> ch(x)>=1"))
    assert [found.mutations for found in spurious.sets()] == [()]
    assert (spurious.complete, Reasons(spurious).why("a1").cause) == (False, "undecided")
