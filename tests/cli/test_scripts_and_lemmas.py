"""Whose proof was analysed, --lemmas, and --assume-arithmetic."""

import json

import pytest

import uapc as api
from uapc.arithmetic.solver import Unknown
from uapc.bellerophon.repair import gaps
from uapc.check.terms import mask
from uapc.kernel import operations
from uapc.runs import beside_proof
from uapc.workers import tasks

HARD = "x>=8 & 5>=y & y>=0 -> [{x:=x+y;y:=x-2*y;}*]x>=0"
LOOP = 'implyR(1); loop("x>=y & y>=0", 1)'
PARTLY = "hard>1 & spare>0 & z>0 & w>0 -> hard^3>1 & z>=0"
SPLIT = """implyR(1); andL('L)*; andR(1); <(
  QE using "hard>1 :: spare>0 :: hard^3>1 :: nil", QE using "z>0 :: w>0 :: z>=0 :: nil")"""


def entry(name, problem, script):
    return f'ArchiveEntry "{name}" Problem {problem} End. Tactic "s" {script} End. End.\n'


@pytest.fixture
def archive(tmp_path):
    def write(*entries, name="model.kyx"):
        (tmp_path / name).write_text("".join(entries))
        return tmp_path / name

    return write


@pytest.fixture
def stubborn(monkeypatch):
    """Z3 proves nothing about the variable `hard`, but still finds countermodels."""
    refute = operations.refute

    def without_proofs(formulas, **options):
        answer = refute(formulas, **options)
        is_hard = any(formula.names & mask("hard") for formula in formulas)
        return Unknown() if is_hard and not hasattr(answer, "model") else answer

    monkeypatch.setattr(operations, "refute", without_proofs)


def test_every_format_says_that_a_script_was_repaired(uapc, archive):
    path = archive(entry("m", HARD, f"{LOOP}; <(QE, unheardOf, auto)"))
    (found,) = uapc("analyze", path, "--format", "json").entries
    assert (found["status"], found["script"], found["proof"]) == ("proved", "repaired", "s")
    for form in "text", "html", "sarif":
        text = uapc("analyze", path, "--format", form).out
        assert ", repaired" in text and "unheardOf failed at line 1" in text


def test_a_refuted_entry_still_leads_with_its_script(uapc, archive, monkeypatch, tmp_path):
    def refute(_):
        (tmp_path / "broken off").touch()
        raise beside_proof._Refuted

    monkeypatch.setattr(gaps.PartialProof, "mend", refute)
    path = archive(entry("m", "x>0 -> [x:=x-1;]x>0", "unfold; QE"))
    (found,) = uapc("prove", path, "--format", "json").entries
    assert found["message"].startswith('tactic "s": QE failed at line 1')
    assert (tmp_path / "broken off").exists()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("where", ["before", "after", "elsewhere"])
def test_a_lemma_is_proved_once(uapc, archive, proofs, jobs, where):
    lemma = entry("lemma", HARD, f"{LOOP}; doall(auto)")
    users = [entry(name, HARD, 'useLemma("lemma")') for name in ("one", "two")]
    own = {"before": [lemma, *users], "after": [*users, lemma], "elsewhere": users}[where]
    further = ["--lemmas", archive(lemma, name="lemmas.kyx")] * (where == "elsewhere")
    result = uapc("prove", archive(*own), *further, "--jobs", jobs, "--format", "json")
    assert [found["script"] for found in result.entries] == ["as-written"] * len(own)
    assert proofs() == ["lemma", "one", "two"]


def test_lemmas_in_a_cycle_prove_nothing(uapc, archive):
    path = archive(entry("a", "x>0", 'useLemma("b")'), entry("b", "x>0", 'useLemma("a")'))
    found = uapc("prove", path, "--format", "json").entries
    assert [one["status"] for one in found] == ["unproved"] * 2
    assert all("the lemma" in one["message"] or "rests on" in one["message"] for one in found)


def test_the_api_takes_lemmas():
    lemmas = api.loads(entry("lemma", HARD, f"{LOOP}; doall(auto)")).entries
    (user,) = api.loads(entry("user", HARD, 'useLemma("lemma")')).entries
    assert api.prove(user, lemmas=lemmas).script == "as-written"


@pytest.mark.usefixtures("stubborn")
class TestAssumedArithmetic:
    def test_it_has_to_be_asked_for(self, uapc, archive):
        (found,) = uapc("prove", archive(entry("m", PARTLY, SPLIT)), "--format", "json").entries
        assert (found["status"], found["assumed"]) == ("unproved", [])

    def test_the_atoms_of_an_assumed_goal_stay(self, uapc, archive):
        path = archive(entry("m", PARTLY, SPLIT))
        result = uapc("analyze", path, "--assume-arithmetic", "--format", "json")
        (found,) = result.entries
        assert (result.status, found["status"], found["script"]) == (1, "conditional", "as-written")
        assert found["assumed"] == ["hard>1, spare>0 ==> hard^3>1"]
        (only,) = found["sets"]
        assert not only["certified"]
        assert [(m["label"], m["level"]) for m in only["mutations"]] == [("a3", "G"), ("a4", "R")]

    @pytest.mark.parametrize(
        "command",
        [
            ["analyze", "--loosen"],
            ["analyze", "--format", "sarif"],
            ["prove", "--show-proof"],
            ["why", "spare>0"],
            ["instances"],
            ["instances", "--count"],
            ["instances", "--format", "json"],
            ["facts"],
        ],
    )
    def test_every_command_says_so(self, uapc, archive, command):
        path = archive(entry("m", PARTLY, SPLIT))
        result = uapc(command[0], path, *command[1:], "--assume-arithmetic")
        assert result.status == 1 and "conditional" in (result.out + result.err).lower()
        if "sarif" in command:
            assert json.loads(result.out)["runs"][0]["results"][0]["ruleId"] == "conditional"
        else:
            assert "proved" not in result.out and "certified" not in result.out.lower()

    def test_the_cache_keeps_it_conditional(self, uapc, archive, proofs, tmp_path, monkeypatch):
        monkeypatch.setenv("UAPC_CACHE", str(tmp_path / "cache"))
        line = "analyze", archive(entry("m", PARTLY, SPLIT)), "--format", "json"
        first, second = (uapc(*line, "--assume-arithmetic").entries[0] for _ in range(2))
        assert (second["status"], second["stats"]["z3_calls"]) == ("conditional", 0)
        assert first | {"stats": 0} == second | {"stats": 0} and proofs() == ["m"]
        assert uapc(*line).entries[0]["status"] == "unproved"

    def test_the_page_says_so(self, uapc, archive):
        path = archive(entry("m", PARTLY, SPLIT))
        page = uapc("analyze", path, "--assume-arithmetic", "--format", "html").out
        assert "This result is conditional" in page and "Certified by the checker" not in page

    def test_a_goal_with_a_countermodel_is_never_assumed(self, uapc, archive):
        path = archive(entry("m", "hard>1 -> hard^3>2", "QE"))
        (found,) = uapc("prove", path, "--assume-arithmetic", "--format", "json").entries
        assert (found["status"], found["assumed"]) == ("unproved", [])

    def test_a_model_that_a_run_breaks_is_not_conditional(self, uapc, archive, monkeypatch):
        monkeypatch.setattr(operations, "refute", lambda *_, **__: Unknown())
        monkeypatch.setattr(tasks, "_DOUBTING_SHARE", 0.5)
        path = archive(entry("m", "x>0 -> [x:=x-1;]x>0", "unfold; QE"))
        (found,) = uapc("prove", path, "--assume-arithmetic", "--format", "json").entries
        assert found["status"] == "unproved" and found["counterexample"]

    def test_an_entry_that_needs_nothing_is_proved(self, uapc, archive):
        assert uapc("prove", archive(entry("m", "x^2>=0", "QE")), "--assume-arithmetic").status == 0

    def test_the_user_of_a_conditional_lemma_is_conditional(self, uapc, archive):
        path = archive(entry("l", PARTLY, SPLIT), entry("u", PARTLY, 'useLemma("l")'))
        found = uapc("prove", path, "--assume-arithmetic", "--format", "json").entries
        assert [one["status"] for one in found] == ["conditional"] * 2

    def test_the_saved_goals_load_and_are_valid(self, uapc, archive, tmp_path, monkeypatch):
        problem = "c()>0 & hard>abs(f(c())) -> [t_:=*; ?t_>=0;]hard+t_*c()>0"
        path, saved = archive(entry("m", problem, "unfold; QE")), tmp_path / "out.kyx"
        assert uapc("prove", path, "--assume-arithmetic", "--save-assumed", saved).status == 1
        monkeypatch.undo()
        (found,) = uapc("prove", saved, "--format", "json").entries
        assert (found["status"], found["warnings"]) == ("proved", [])
        assert "t_" not in saved.read_text()


def test_saving_needs_assuming(uapc, archive, tmp_path):
    path = archive(entry("m", "1>0", "QE"))
    done = uapc("prove", path, "--save-assumed", tmp_path / "out.kyx")
    assert done.status == 2 and "needs --assume-arithmetic" in done.err
