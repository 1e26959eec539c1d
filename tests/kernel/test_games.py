"""The rules that speak of all runs refuse a game, and the others treat a dual as it deserves."""

import pytest

from tests.calculus.harness import ASSIGN, ASSUME, QE, analysis_by, check_sets, goal_after
from uapc import kernel as k
from uapc.analysis.options import CALCULI
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program

STUCK, PICK = "{?false;}^@", "{x:=1; ++ x:=-1;}^@"
DUAL = k.axiom(1, (), "dual")

# The first of each pair is false, or the step would lead from it to something valid.
FOR_ALL_RUNS = [
    (f"[{STUCK}]true", k.axiom(1, (), "box_true")),
    (f"[{STUCK}]true <-> true", k.close_axiom(1, "box_true")),
    (f"[x:=1; {{?true; ++ {{{STUCK}}}*}}]true", k.axiom(1, (), "box_true")),
    ("!true", k.axiom(1, (0,), "box_true", True, (("a", program(STUCK)),))),
    (f"[{STUCK}]1>0", k.axiom(1, (), "v")),
    (f"1>0 -> [{STUCK}]1>0", k.close_axiom(1, "v")),
    (f"[{STUCK}]1>0", k.generalize(1)),
    (f"[{STUCK}]1>0", k.abstract(1, (), ())),
    (f"!<{STUCK}>1<0", k.abstract(1, (0,), ())),
    (f"[{PICK}](x>0 & x<0)", k.axiom(1, (), "box_and")),
    (f"!<{PICK}>(x>0 | x<0)", k.axiom(1, (0,), "diamond_or")),
    (f"[{PICK}]x>0 -> [{PICK}]x>1", k.axiom(1, (), "k")),
    ("[{{x:=x+1; ++ x:=x-1;}^@}*]x>0", k.axiom(1, (), "induction")),
]


@pytest.mark.parametrize(("problem", "step"), FOR_ALL_RUNS)
def test_a_rule_about_all_runs_refuses_a_game(problem, step):
    with pytest.raises(k.Refused, match="has a dual"):
        goal_after(problem, step)


def test_a_game_inside_a_test_does_not_make_a_game():
    (goal,) = goal_after(f"[?[{STUCK}]true;]true", k.axiom(1, (), "box_true")).open_goals()
    assert str(goal.sequent) == "==> true"


@pytest.mark.parametrize(
    ("problem", "path", "premise"),
    [
        ("[{?x>0;}^@]true", (0, 0, 0), "q>0 ==> x>0"),
        ("<{?x>0;}^@>true", (0, 0, 0), "x>0 ==> q>0"),
        ("[{{x'=1 & x>0}}^@]true", (0, 0, -1), "q>0 ==> x>0"),
        ("[?x>0; -- ?y>0;]true", (0, 0, 0, 0, 0), "x>0 ==> q>0"),
    ],
)
def test_a_dual_turns_tests_and_domains_around(problem, path, premise):
    _, side = goal_after(problem, k.monotone(1, path, formula("q>0"))).open_goals()
    assert str(side.sequent) == premise


def test_a_quantifier_in_our_own_test_cannot_be_used_as_an_assumption():
    with pytest.raises(k.Refused, match="only an assumed"):
        goal_after(r"[{?\forall x x>0;}^@]true", k.instantiate(1, (0, 0, 0), formula("1>0").left))


def test_a_write_under_a_dual_binds_like_any_other():
    with pytest.raises(k.Refused, match="may be bound"):
        goal_after("[y:=x;][{x:=1;}^@]y>0", ASSIGN)
    with pytest.raises(k.Refused, match="may be bound"):
        goal_after("[x:=0;][x:=1; -- y:=1;]x>0", ASSIGN)
    (goal,) = goal_after("[x:=0;][{x:=x+1;}^@]x>0", ASSIGN).open_goals()
    assert goal.sequent[1] == formula("[{x:=0+1;}^@]x>0")


def test_a_loop_keeps_only_what_neither_player_changes():
    problem = "c>0 -> (x>0 -> [{{x:=x+c;}^@}*]x>0)"
    with pytest.raises(k.Refused, match="does not keep its value"):
        goal_after(problem, ASSUME, ASSUME, k.loop(1, formula("true"), (-2,)))
    steps = (ASSUME, ASSUME, k.loop(1, formula("x>0"), (-1,)), QE, QE, DUAL, ASSIGN)
    check_sets(analysis_by(problem, *steps), "a1:ge")


@pytest.mark.parametrize("calculus", CALCULI)
@pytest.mark.parametrize("engine", ["clingo", "datalog"])
def test_our_test_is_a_goal_and_the_opponents_an_assumption(calculus, engine):
    steps = (
        *(ASSUME, k.axiom(1, (), "compose"), DUAL),
        *(k.axiom(1, (), "test_diamond"), k.axiom(1, (1,), "test")),
    )
    problem = "x>1 -> [{?x>0;}^@ ?y<5;]x>0"
    analysis = analysis_by(problem, *steps, calculus=calculus, engine=engine)
    assert [atom.kind for atom in analysis.atoms] == ["assumption", "goal", "test", "goal"]
    check_sets(analysis, "a1:ge a3:r")


def test_replay_pads_under_a_dual():
    steps = (ASSUME, DUAL, k.axiom(1, (), "compose_diamond"), ASSIGN, k.assign_any(1, ()))
    check_sets(analysis_by("x>0 -> [{y:=1; z:=*;}^@]x>=0", *steps), "a1:ge a2:r a3:r")
