import shutil

import pytest

import uapc
from uapc.analysis.folders import RULES
from uapc.errors import OutOfTime
from uapc.minimizing import minimizer

IN_A_LOOP = "x>=1 & v>=0 & c>0 -> [{{x'=v & x<9} ?x>0;}*@invariant(x>=1 & v>=0)]x>=1"


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    """On a busy machine a tenth of a second may not reach the first question."""
    monkeypatch.setattr(minimizer, "_FIRST_SECONDS", 0.5)


def minimal(text, statements=False, **options):
    (entry,) = uapc.loads(text).entries
    result = uapc.minimize(entry, uapc.Options(**options), statements=statements, timeout=600)
    assert result.proved and result.stopped is None, result.message
    assert result.minimal.certified
    return result.minimal


def verdicts(found):
    assert all((one.run is not None) == (one.verdict == "needed") for one in found.verdicts)
    return {one.label: one.verdict for one in found.verdicts}


def removed(found):
    return [mutation.label for mutation in found.mutations if mutation.level == "R"]


def test_another_proof_removes_what_the_script_used():
    text = """ArchiveEntry "e" Problem x>0 & x>=1 -> x>0 & x>=1 End.
    Tactic "mine" implyR(1); andL(-1); andR(1); <(hideL(-2); QE, hideL(-1); QE) End. End."""
    (only,) = uapc.analyze(uapc.loads(text).entries[0]).sets
    assert only.mutations == ()
    found = minimal(text)
    assert (found.formula, verdicts(found)) == ("true & x>=1 -> x>0 & x>=1", {"a2": "needed"})
    assert float(found.verdicts[0].run.start["x"]) < 1


def test_a_loop_keeps_its_statements_and_each_run_starts_where_it_must():
    found = minimal(IN_A_LOOP)
    assert found.formula == "x>=1 & v>=0 & true -> [{{x'=v}?true;}*]x>=1"
    starts = {one.label: one.run.start for one in found.verdicts}
    assert float(starts["a1"]["x"]) < 1 and float(starts["a2"]["v"]) < 0


def test_statements_go_only_on_request():
    text = "x>=1 -> [y:=2; x:=x+1;]x>=2"
    assert removed(minimal(text)) == []
    assert removed(minimal(text, statements=True)) == ["a2"]


def test_a_weight_chooses_among_alternatives():
    for label in ("a1", "a2"):
        assert removed(minimal("x>=1 & x>=2 -> x>0", weights={label: 5})) == [label]


@pytest.mark.parametrize("options", [{"keep": "y>=0"}, {"cap": {"y>=0": "G"}}])
def test_an_atom_that_the_user_holds_is_open_and_never_needed(options):
    found = minimal("x>=1 & y>=0 -> x>0", **options)
    assert (removed(found), verdicts(found)) == ([], {"a1": "needed", "a2": "open"})


def test_a_run_that_a_stronger_level_rules_out_shows_no_need(tmp_path):
    rules = shutil.copytree(RULES, tmp_path / "rules")
    (rules / "mine.lp").write_text('turns(strict, "a>=b", "a>b").')
    found = minimal("x>=0 & x!=0 -> x>0", rules=str(rules))
    assert found.formula == "x>0 & x!=0 -> x>0"
    assert verdicts(found)["a2"] == "open"


def test_a_countermodel_through_a_division_by_zero_shows_no_need():
    found = minimal("y!=0 -> y/y=1")
    assert verdicts(found) == {"a1": "open"}


def test_what_was_found_stays_when_the_time_runs_out(monkeypatch):
    def late(*_):
        raise OutOfTime("the time limit has passed")

    monkeypatch.setattr(minimizer.Minimizer, "_look_for_run", late)
    result = uapc.minimize(uapc.loads("x>=1 & y>0 -> x>0").entries[0])
    assert (result.stopped, result.minimal.formula) == ("time", "x>=1 & true -> x>0")
    assert verdicts(result.minimal) == {"a1": "open"} and "time ran out" in uapc.render([result])


def test_options_that_change_the_claim_are_refused():
    with pytest.raises(uapc.InputError, match="open_goals"):
        uapc.minimize(uapc.loads("x>0 -> x>0").entries[0], uapc.Options(open_goals=True))
