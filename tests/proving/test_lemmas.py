"""`useLemma` and `useLemmaAt`."""

import pytest

from tests.support import assert_not_proved
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving import prover
from uapc.proving.lemmas import Lemmas, key_of, steps_of
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula

HARD = "x>=8 & 5>=y & y>=0 -> [{x:=x+y;y:=x-2*y;}*]x>=0"
BY_HAND = 'implyR(1); loop("x>=y & y>=0", 1); doall(auto)'


def entry(name, problem, script="auto"):
    return f'ArchiveEntry "{name}" Problem {problem} End. Tactic "s" {script} End. End.\n'


def last(*entries):
    return loads("".join(entries)).entries[-1]


def left_by(lemma, goal, script):
    scope = last(entry("lemma", lemma), entry("user", "true")).scope
    root = Goal(goal)
    goals = run_script(root, script, scope)
    assert set(goals) == set(root.open_goals())
    return [goal.sequent for goal in goals]


@pytest.mark.parametrize(
    ("lemma", "goal"),
    [
        ("x>0 & y>0 -> x*y>0 | x<0", "x>0 :: y>0 ==> x*y>0 :: x<0"),
        ("c()>0 -> [x:=c();]x>0", "y+1>0 ==> [x:=y+1;]x>0"),
        ("\\forall x p(x) -> p(f())", "\\forall x x^2>=y ==> 3^2>=y"),
        ("c()^2>=0", "(x+y)^2>=0"),
    ],
)
def test_an_instance_of_a_lemma_closes(sequent, lemma, goal):
    assert left_by(lemma, sequent(goal), 'useLemma("lemma")') == []


@pytest.mark.parametrize(
    ("lemma", "goal"),
    [("x>0 -> x>=0", "y>0 ==> y>=0"), ("c()>0 -> [x:=0;]c()>0", "x>0 ==> [x:=0;]x>0")],
)
def test_any_other_goal_gets_the_lemma_as_its_last_assumption(sequent, lemma, goal):
    expected = sequent(goal).assume(parse_formula(lemma))
    assert left_by(lemma, sequent(goal), 'useLemma("lemma")') == [expected]


def test_the_second_argument_is_a_script(sequent):
    script = 'useLemma("lemma", "hideL(\'L==\\"y>0\\")")'
    assert left_by("x^2>=0", sequent("y>0 ==> x^2>=0"), script) == [sequent("x^2>=0 ==> x^2>=0")]


@pytest.mark.parametrize(
    ("lemma", "goal", "script", "left"),
    [
        ("c()>0 <-> 0<c()", "y>0 ==> 0<x", '"lemma", -1', "0<y ==> 0<x"),
        ("c()>0 <-> 0<c()", "y>0 ==> 0<x", '"lemma", 1', "y>0 ==> x>0"),
        ("c()>0 <-> 0<c()", "[x:=*;]x>0", '"lemma", "0", 1.1', "[x:=*;]0<x"),
        ("(p() & q()) <-> (q() & p())", "[x:=1;]x>0 & y>0", '"lemma", 1', "y>0 & [x:=1;]x>0"),
        ("c()>0 -> c()>=0", "x+1>=0", '"lemma", 1', "x+1>0"),
        ("c()+c()=2*c()", "2*x>1", '"lemma", 1.0', "x+x>1"),
    ],
)
def test_a_lemma_rewrites(sequent, lemma, goal, script, left):
    assert left_by(lemma, sequent(goal), f"useLemmaAt({script})") == [sequent(left)]


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ('"other", 1', "no lemma"),
        ('"lemma", "0", 1', "the other way"),
        ('"lemma", 1', "no instance"),
    ],
)
def test_a_rewrite_that_does_not_fit_is_refused(sequent, script, reason):
    with pytest.raises(Refused, match=reason):
        left_by("c()>0 -> c()>=0", sequent("x>0"), f"useLemmaAt({script})")


def test_an_unknown_lemma_leaves_its_goal_and_is_named():
    result = prove(last(entry("user", HARD, 'useLemma("absent")')))
    assert_not_proved(result)
    assert 'no lemma "absent"' in result.message
    assert prove(last(entry("user", "1>0", 'useLemma("absent"); QE'))).script == "as-written"


def test_a_false_lemma_proves_nothing():
    result = prove(last(entry("wrong", "x>0"), entry("user", "x>0", 'useLemma("wrong")')))
    assert_not_proved(result)
    assert 'the lemma "wrong" was not proved' in result.message


def test_a_cycle_is_refused():
    user = last(entry("one", "x>0", 'useLemma("two")'), entry("two", "x>0", 'useLemma("one")'))
    assert_not_proved(prove(user))


def test_steps_that_prove_something_else_are_refused():
    archive = loads(entry("wrong", "x>0") + entry("user", "x>0", 'useLemma("wrong")'))
    forged = {key_of(archive.entries[0]): steps_of(prove(last(entry("right", "1>0"))))}
    with Lemmas(known=forged).in_use():
        assert_not_proved(prove(archive.entries[1]))


def test_a_lemma_from_another_archive_is_proved_once(monkeypatch):
    searched, search = [], prover.Search.run
    monkeypatch.setattr(
        prover.Search, "run", lambda s, *rest: searched.append(s) or search(s, *rest)
    )
    user = last(entry("user", f"({HARD}) & ({HARD})", 'andR(1); doall(useLemma("far/hard"))'))
    with Lemmas(loads(entry("far/hard", HARD, BY_HAND)).entries).in_use():
        result = prove(user)
    assert result.script == "as-written" and len(searched) == 2
    assert result.proof.conclusion == Sequent((), (user.problem,))
