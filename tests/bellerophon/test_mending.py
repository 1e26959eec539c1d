"""Local repair, and how the time is shared."""

import pytest

from uapc.arithmetic import deadline
from uapc.bellerophon.library import TACTICS
from uapc.errors import OutOfTime
from uapc.proving.prover import prove
from uapc.syntax.archive import loads
from uapc.tactics import first_order

HARD = "x>=8 & 5>=y & y>=0 -> [{x:=x+y;y:=x-2*y;}*]x>=0"
LOOP = 'implyR(1); loop("x>=y & y>=0", 1)'


def proved(problem, *scripts, **options):
    tactics = "".join(f'Tactic "s{n}"\n{text}\nEnd.\n' for n, text in enumerate(scripts, 1))
    text = f'ArchiveEntry "model" Problem {problem} End.\n{tactics}End.'
    return prove(loads(text).entries[0], **options)


@pytest.mark.parametrize(
    "script",
    [
        f"{LOOP}; <(QE, QE, unfold; QE)",
        f'{LOOP}; <(QE; print("done"); done, ?andR(1); QE, (andL(\'L)*; unfold; doall(QE)))',
        f'{LOOP}; <("Step": auto, "Init": QE, "Post": (id | QE))',
    ],
)
def test_a_script_that_runs_is_as_written(script):
    result = proved(HARD, script)
    assert (result.script, result.message) == ("as-written", None)


@pytest.mark.parametrize(
    ("branches", "said"),
    [
        ("QE,\nunheardOf(1); QE, auto", ["unheardOf failed at line 4, column 1", "auto closed"]),
        ('QE,\ncut("x>>0"), auto', ["cut failed at line 4, column 7"]),
        ("QE,\nsomeDay(QE; #[x]), auto", ["someDay failed at line 4, column 9", "auto closed"]),
        ("fail,\nQE,\nfail", ["fail failed at line 3", "fail failed at line 5"]),
        ("QE,\nimplyR(1); QE, auto", ["implyR at line 4, column 1 was skipped"]),
        ('QE,\nhideL(\'L=="z>0"); QE, auto', ["hideL at line 4, column 1 was skipped"]),
        ("QE,\nQE; andR(1); QE, auto", ["andR at line 4, column 5", "the goal was closed"]),
        ("QE, QE,\ncomposeb(2); auto", ["composeb at line 4, column 1 was moved to position 1"]),
        ("QE, QE,\nunfold", ["a goal is left open after unfold at line 4"]),
        (
            "QE,\nhideL(-1); QE, auto",
            ["countermodel; auto closed the branch from line 4, column 1"],
        ),
        ("QE, auto", ["had no branch for a goal"]),
        ('"Init": QE, "Post": QE, "Step": auto, "More": QE', ["only 3 had a goal"]),
        ("QE, ?andR(9); QE, auto", ["no formula at position 9; it was skipped"]),
    ],
)
def test_each_mended_place_is_named(branches, said):
    result = proved(HARD, f"{LOOP}; <({branches})")
    assert (result.used, result.script) == ("s1", "repaired")
    assert all(words in result.message for words in said), result.message


def test_an_edit_that_only_names_a_term_is_moved_to_its_formula():
    problem = "y>0 & x*x>1 -> y>0 & x!=0"
    script = 'implyR(1); andL(-1); edit("abbrv(x*x)>1", {}); QE'
    assert proved(problem, script.format(-2)).script == "as-written"
    moved = proved(problem, script.format(-1))
    assert moved.script == "repaired"
    assert moved.message.endswith("was moved to position -2")


@pytest.mark.parametrize(
    ("locator", "outcome"),
    [('~="x>gap(x)"', "as-written"), ('=="x>gap(x)"', "repaired"), ('~="x>gap(y,x)"', "repaired")],
)
def test_in_a_pattern_a_call_with_other_arguments_matches_anything(locator, outcome):
    text = f"""ArchiveEntry "model" Definitions Real gap(Real a, Real b) = a*b; End.
        ProgramVariables Real x, y; End. Problem x>y+1 -> x^2>=0 End.
        Tactic "s" implyR(1); hideL('L{locator}); QE End. End."""
    assert prove(loads(text).entries[0]).script == outcome


def test_a_failure_costs_only_its_own_branch():
    result = proved("x^2>=0 & y^2>=0", 'andR(1); <(fail, cut("7>0"); doall(QE))')
    assert result.script == "repaired"
    assert "cut" in {node.step.rule for node in result.proof.nodes}


def test_auto_gets_the_hints_of_the_rest_of_the_branch():
    script = f"tactic rest as ({LOOP}; doall(auto)); andR(1); <(QE, unheardOf; rest)"
    assert proved(f"1>0 & ({HARD})", script).script == "repaired"


def test_a_script_of_which_nothing_ran_only_gives_hints():
    assert proved(HARD, f"fail; {LOOP}").script == "hints"
    assert proved("1>0", "fail").script is None


def test_a_script_as_written_is_preferred_to_an_earlier_one_that_needs_repair():
    result = proved(HARD, f"{LOOP}; <(QE, fail, auto)", f"{LOOP}; doall(auto)")
    assert (result.used, result.script) == ("s2", "as-written")


def test_an_unproved_entry_leads_with_the_failure_of_its_script(sequent):
    result = proved("x>0 -> x>=0 & x>1", "implyR(1); andR(1); <(fail,\nQE)")
    assert (result.proof, result.script) == (None, None)
    assert result.message.startswith('tactic "s1": QE failed at line 4, column 1')
    assert result.open_goal == sequent("x>0 ==> x>1") and result.countermodel


def test_steps_that_unfold_has_made_already_are_skipped():
    problem = "h=0 -> <w:=1; c:=0; {h'=w,c'=1}>h>=1"
    result = proved(problem, "unfold; assignd(1); composed(1); assignd(1); solve(1); QE")
    assert result.script == "repaired" and result.message.count("was skipped") == 3


def test_slow_arithmetic_is_taken_up_again_without_a_restart(monkeypatch):
    asked, cuts = [], []
    decide, cut = first_order._decide, TACTICS["cut"]

    def slow_at_first(goal):
        asked.append(goal)
        if len(asked) == 1:
            raise OutOfTime("too slow")
        decide(goal)

    monkeypatch.setattr(first_order, "_decide", slow_at_first)
    counting = type(cut)(**vars(cut) | {"run": lambda use: cuts.append(1) or cut.run(use)})
    monkeypatch.setitem(TACTICS, "cut", counting)
    with deadline.within(60):
        result = proved("x^2>=0", 'cut("1>0"); <(QE, QE)')
    assert (result.script, len(cuts)) == ("as-written", 1)
    assert asked[0] is asked[-1]


def test_an_index_that_the_goal_lacks_means_the_one_below():
    script = 'implyR(1); allR(1); transform("x_1>=0", -1); QE'
    result = proved("x>0 -> \\forall x x^2>=0", script)
    assert result.script == "repaired" and "was read with x_0 for x_1" in result.message
