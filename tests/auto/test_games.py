"""The tactics for games, and `auto` on them."""

import pytest

from tests.support import assert_not_proved
from uapc.proving.prover import prove_formula
from uapc.syntax.parser import parse_formula

MOVE = "{x:=1; ++ x:=c;}"


@pytest.mark.parametrize(
    ("goal", "script", "result"),
    [
        (f"[{MOVE}^@]x>0", "dualDirectb(1)", f"<{MOVE}>x>0"),
        (f"<{MOVE}^@>x>0 ==>", "dualDirectd(-1)", f"[{MOVE}]x>0 ==>"),
        (f"c>0 & [{MOVE}^@]x>0", "dualb(1.1)", f"c>0 & ![{MOVE}]!x>0"),
        (f"<{MOVE}^@>x>0", "duald(1)", f"!<{MOVE}>!x>0"),
        (f"<{MOVE}>x>0", 'useAt("[d] dual direct", "1", 1)', f"[{MOVE}^@]x>0"),
        ("[x:=1; -- x:=2;]x>1", "dualDirectb(1)", "<{x:=1;}^@ ++ {x:=2;}^@>x>1"),
    ],
)
def test_a_dual_is_rewritten_in_place(after, sequent, goal, script, result):
    assert after(goal, script) == [sequent(result)]


def test_loop_on_a_game_keeps_no_constant_facts_and_has_the_step_second(after, sequent):
    goals = ["c>0 ==> x>=0", f"x>=0 ==> [{MOVE}^@]x>=0", "x>=0 ==> x>-1"]
    assert after(f"c>0 ==> [{{{MOVE}^@}}*]x>-1", 'loop("x>=0", 1)') == [*map(sequent, goals)]


def test_con_on_a_game_keeps_no_constant_facts(after, sequent):
    goals = [r"c>0 ==> \exists v x<=v", "v<=0 :: x<=v ==> x<1", f"v>0 :: x<=v ==> <{MOVE}^@>x<=v-1"]
    assert after(f"c>0 ==> <{{{MOVE}^@}}*>x<1", 'con("v", "x<=v", 1)') == [*map(sequent, goals)]


@pytest.mark.parametrize(
    "game",
    [
        "[{x:=1; ++ x:=-1;}^@]x>0",
        "[x:=*; {y:=*;}^@]y>x",
        "<x:=*; {y:=*; ?y<x;}^@>y<0",
        "x>1 -> [{?x>0;}^@ ?y<5;]x>0",
        "x>=0 & c>0 -> [{{x:=x-c; ++ x:=x;} {x:=x+c; ++ x:=0-c;}^@}*]x>=0",
        "x>=0 -> [{{d:=1; ++ d:=-1;} {a:=1; -- a:=-1;} {x'=a+d}}*@invariant(x>=0)]x>=0",
        "x=0 -> [{{x'=1 & x<=5}}^@]x>=3",
        "x=0 -> [{x:=x+1;}×]x>=2",
        "x>=0 -> <{x:=x+1;}×>x>=0",
        "y>0 -> [{{x:=1; ++ ?false;}^@}*]y>0",
        "[{x:=1; ++ x:=y;}^@]x>1 -> y>1",
        "<{{x:=x-1; -- x:=x-2;}}*@variant(x<=n)>x<=0",
    ],
)
def test_auto_wins(game):
    assert prove_formula(parse_formula(game)).proof is not None


@pytest.mark.parametrize(
    ("game", "script"),
    [
        ("[{?x>0;}^@]true", "GV(1); QE"),
        ("[{?x>0;}^@]true", "boxTrue(1)"),
        ("y>0 -> [{?x>0;}^@]y>0", "implyR(1); V(1); QE"),
        ("[{?x>0;}^@]1>0", "G; QE"),
        ("y>0 -> [{{?x>0;}^@}*]y>0", "auto"),
        ("[{y:=*;}^@ x:=*;]y>x", "auto"),
        ("x=0 -> [{{x'=1 & x<=2}}^@]x>=3", "auto"),
        ("x=0 -> <{x:=x+1;}×>x<=2", "auto"),
    ],
)
def test_a_lost_game_is_not_proved(game, script):
    assert_not_proved(prove_formula(parse_formula(game), script))
