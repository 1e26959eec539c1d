"""Which proof an entry gets, and what is said when it gets none."""

from pathlib import Path

import pytest

from tests.support import assert_not_proved
from uapc.arithmetic import deadline
from uapc.check.terms import atoms
from uapc.errors import InputError
from uapc.kernel import Goal, Sequent, rerun
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula

HARD = "x>=8 & 5>=y & y>=0 -> [{x:=x+y;y:=x-2*y;}*]x>=0"
EASY = "x>0 -> [x:=x+1;]x>0"


def text_of(problem, name="model", **scripts):
    tactics = "".join(f'Tactic "{key}" {text} End.\n' for key, text in scripts.items())
    declarations = "ProgramVariables Real x, y; End."
    return f'ArchiveEntry "{name}"\n{declarations}\nProblem {problem} End.\n{tactics}End.\n'


def entry_of(problem, **scripts):
    return loads(text_of(problem, **scripts)).entries[0]


def test_the_first_script_that_works_is_used():
    entry = entry_of(EASY, wrong="QE", right="unfold; QE", later="auto")
    result = prove(entry)
    assert result.used == "right"
    assert result.proof.conclusion == Sequent((), (entry.problem,))
    assert result.message.startswith('tactic "wrong": QE failed at line 4, column 16')


def test_a_name_picks_a_script():
    entry = entry_of(EASY, first="unfold; QE", second="auto")
    assert [prove(entry, name).used for name in ("second", "auto")] == ["second", "auto"]
    with pytest.raises(InputError, match='no tactic "frist"; the nearest are "first"'):
        prove(entry, "frist")


@pytest.mark.parametrize(
    ("rest", "used", "script"),
    [
        ("andR(7)", "mine", "repaired"),
        ("unheardOf", "mine", "repaired"),
        ("<(QE QE)", "auto with the hints of mine", "hints"),
    ],
)
def test_a_broken_script_still_gives_its_invariant(rest, used, script):
    entry = entry_of(HARD, mine=f'implyR(1); loop("x>=y & y>=0", 1); {rest}')
    assert_not_proved(prove(entry, "auto"))
    result = prove(entry)
    assert (result.used, result.script) == (used, script)
    assert "line 4" in result.message or ":4:" in result.message
    (step,) = (node.step for node in result.proof.nodes if node.step.rule == "loop")
    places = [atom.origin for atom in atoms(step.arguments["invariant"])]
    assert [entry.source.text[place.start : place.end] for place in places] == ["x>=y", "y>=0"]


@pytest.mark.parametrize(
    ("problem", "hint"),
    [
        ("<{x:=x-1;}*>x<=0", 'con("v", "x<=v", 1)'),
        ("\\exists x [{x:=x*x-6;}*]x^3=27", 'existsR("3", 1)'),
    ],
)
def test_variants_and_witnesses_are_hints(problem, hint):
    assert prove(entry_of(problem, mine=f"fail; {hint}")).used == "auto with the hints of mine"


def test_a_script_that_never_ends_leaves_time_for_auto():
    with deadline.within(3):
        result = prove(entry_of(EASY, endless='(UR("x", "y"))*'))
    assert result.used == "auto" and result.proof and not result.timed_out


def test_running_out_of_time_is_a_result():
    with deadline.within(0):
        result = prove(entry_of(EASY, mine="unfold; QE"))
    assert result.proof is None and result.timed_out


def test_an_invalid_model_shows_its_goal_and_a_countermodel(sequent):
    result = prove(entry_of("x>0 -> [x:=x-1;]x>0", mine="unfold"))
    assert (result.proof, result.timed_out) == (None, False)
    assert result.open_goal == sequent("x>0 ==> x-1>0")
    assert set(result.countermodel) == {"x"}


def test_an_entry_that_cannot_be_read_has_a_message():
    assert "not declared" in prove(entry_of("z>0")).message


@pytest.mark.parametrize(
    ("problem", "script"),
    [(HARD, 'useLemma("first")'), (f"y>0 -> ({HARD})", 'useLemma("first"); prop')],
)
def test_an_earlier_entry_is_a_lemma(problem, script):
    lemma = text_of(HARD, "first", own='implyR(1); loop("x>=y & y>=0", 1); doall(auto)')
    assert prove(loads(lemma + text_of(problem, mine=script)).entries[1]).used == "mine"


def test_an_entry_is_no_lemma_for_itself():
    result = prove(entry_of(HARD, mine='useLemma("model")'))
    assert result.proof is None and "no earlier entry" in result.message


def test_a_script_for_a_formula_sees_the_definitions_of_a_scope():
    scope = loads("Definitions Bool ok(Real u) <-> u>0; End. Problem true End.").entries[0].scope
    script = 'implyR(1); loop("ok(x)", 1); doall(auto)'
    assert prove_formula(parse_formula("x>1 -> [{x:=x+1;}*]x>0"), script, scope).used == "script"


def test_the_parachute_runs_its_script():
    (entry,) = load(Path(__file__).parents[2] / "examples" / "parachute.kyx").entries
    result = prove(entry)
    assert result.used == entry.tactics[0].name
    assert {"loop", "dc", "di", "dw", "darboux"} <= {node.step.rule for node in result.proof.nodes}


def test_auto_proves_the_known_cases_by_steps_that_can_be_repeated(shared):
    for entry in load(shared / "cases" / "cases.kyx").entries:
        proof = prove(entry).proof
        root = Goal(Sequent((), (entry.problem,)))
        rerun(root, (node.step for node in proof.nodes))
        assert not root.open_goals(), entry.name


@pytest.mark.parametrize("archive", ["lfcps.kyx", "skydiver.kya"])
def test_public_scripts_run_as_written(shared, archive):
    for entry in load(shared / "corpus" / archive).entries:
        for script in () if entry.unsupported else entry.tactics:
            assert prove(entry, script.name).used == script.name, entry.name


def test_no_counterexample_is_proved(shared):
    for entry in load(shared / "corpus" / "counterexample.kyx").entries:
        assert_not_proved(prove(entry))


def test_a_script_for_a_release_that_unfolded_less_is_repaired():
    (entry,) = loads("""ArchiveEntry "t"
    Problem h=0 -> <w:=1; c:=0; {h'=w,c'=1}>h>=1 End.
    Tactic "s" unfold; assignd(1); composed(1); assignd(1); solve(1); QE End.
    End.""").entries
    attempt = prove(entry)
    assert (attempt.proof is not None, attempt.used, attempt.script) == (True, "s", "repaired")
    assert "was skipped" in attempt.message
