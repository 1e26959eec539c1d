"""What becomes of the sets when Z3 gives no answer, or the time runs out."""

import json
import math

import jsonschema
import pytest

from tests.support import ROOT, all_sets, analysis_of, choices
from uapc.analysis import proof_analysis
from uapc.analysis.leaves import asking
from uapc.analysis.leaves import leaf as leaves
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.replay import certification as replay
from uapc.analysis.results import Summary
from uapc.analysis.search import proposals
from uapc.arithmetic import deadline, solver
from uapc.errors import OutOfTime
from uapc.report import json_report
from uapc.report.result import EntryResult
from uapc.report.text import entries
from uapc.syntax.archive import loads
from uapc.syntax.printer import show

TWO_CLAIMS = "x>1 & y>1 & z>1 -> x>0 & y>0"
APART = "implyR(1); andR(1); doall(QE)"


@pytest.fixture
def no_answer(monkeypatch):
    """Makes Z3 silent on the questions that a test picks by the texts of their formulas."""
    solver.reset()

    def silence(is_hard, seconds_needed=math.inf):
        waits = []

        def refute(formulas, **limits):
            patient = max(waits, default=0) >= seconds_needed
            if is_hard({show(formula) for formula in formulas}) and not patient:
                return solver.Unknown()
            return solver.refute(formulas, **limits)

        monkeypatch.setattr(asking, "refute", refute)
        monkeypatch.setattr(leaves, "settle_ahead", lambda _, seconds: waits.append(seconds))
        return waits

    return silence


def y_weakened(texts):
    return {"y>=1", "!(y>0)"} <= texts


def y_changed(texts):
    return "!(y>0)" in texts and "y>1" not in texts


def open_levels(analysis):
    return [(level.label, level.text) for level in analysis.open_levels()]


@pytest.mark.parametrize("encoding", ["flat", "optimize", "propagator"])
def test_an_unanswered_question_leaves_the_other_atoms_decided(no_answer, encoding):
    no_answer(y_changed)
    analysis = analysis_of(TWO_CLAIMS, APART, encoding=encoding)
    assert [choices(found) for found in analysis.sets()] == [{"a1": "ge", "a3": "r"}]
    assert not analysis.complete
    assert open_levels(analysis) == [("a2", "y>=1"), ("a2", "true")]
    assert {level.nodes for level in analysis.open_levels()} == {(3,)}
    assert analysis.summary() == Summary(("a3",), (), ("a1", "a4", "a5"), ("a2",))


def test_doubt_about_a_weakening_leaves_the_removal_decided(no_answer):
    no_answer(y_weakened)
    analysis = analysis_of(TWO_CLAIMS, APART)
    assert [choices(found) for found in analysis.sets()] == [{"a1": "ge", "a3": "r"}]
    assert open_levels(analysis) == [("a2", "y>=1")]
    assert analysis.summary() == Summary(("a3",), (), ("a1", "a2", "a4", "a5"))


def test_an_atom_that_an_open_set_might_keep_is_not_always_removed(no_answer):
    no_answer(lambda texts: "!(y>0)" in texts and not {"y>2", "y>=2"} & texts)
    analysis = analysis_of("y>1 & y>2 & z>1 -> y>0")
    assert [choices(found) for found in analysis.sets()] == [
        {"a1": "r", "a2": "ge", "a3": "r"},
        {"a2": "r", "a3": "r"},
    ]
    assert analysis.summary() == Summary(("a3",), (), ("a4",), ("a1", "a2"))


def test_the_eager_encoding_does_not_hide_a_doubt(no_answer):
    no_answer(y_changed)
    analysis = analysis_of(TWO_CLAIMS, APART, encoding="eager")
    assert [choices(found) for found in analysis.sets()] == [{"a1": "ge", "a3": "r"}]
    assert not analysis.complete
    assert "a2" in analysis.summary().undecided


def test_a_hard_question_is_not_waited_for_if_another_leaf_objects(no_answer):
    waits = no_answer(y_changed)
    analysis = analysis_of("y>1 & z>1 -> y>0 & y-1>0", APART)
    assert all_sets(analysis) == [{"a2": "r"}]
    assert waits == []


def test_a_doubt_about_a_hint_alone_leaves_the_result_complete(no_answer):
    waits = no_answer(lambda texts: {"x>=1", "!(x>0)"} <= texts)
    script = 'implyR(1); cut("x>1"); <(hideL(-1); QE, hideR(1); QE)'
    analysis = analysis_of("x>2 -> x>0", script)
    assert all_sets(analysis) == [{"a1": "ge"}]
    assert waits
    assert any(leaf.doubts for leaf in analysis.search.leaves)


def test_a_doubt_that_matters_gets_more_time(no_answer):
    waits = no_answer(y_changed, seconds_needed=5)
    analysis = analysis_of(TWO_CLAIMS, APART)
    assert all_sets(analysis) == [{"a1": "ge", "a2": "ge", "a3": "r"}]
    assert waits[0] < 5


@pytest.mark.parametrize("most_leaves", [0, 500])
def test_without_time_for_questions_the_proofs_own_cores_give_a_set(monkeypatch, most_leaves):
    monkeypatch.setattr(proposals, "_MOST_LEAVES_WITH_CHOICE", most_leaves)
    solver.reset()
    analysis = analysis_of(TWO_CLAIMS, APART)
    monkeypatch.setattr(Budget, "left", lambda _: 0.0)
    calls = solver.statistics.calls
    (found,) = analysis.sets()
    assert (choices(found), found.certified, analysis.complete) == ({"a3": "r"}, True, False)
    assert solver.statistics.calls == calls
    assert {label for label, _ in open_levels(analysis)} == {"a1", "a2"}


@pytest.mark.parametrize("engine", ["clingo", "datalog"])
def test_if_no_replay_gets_an_answer_the_problem_itself_is_the_set(monkeypatch, engine):
    certify = replay.certify

    def only_as_written(labelled, admitted, group_of):
        if any(len(levels) > 1 for levels in admitted.values()):
            raise replay.Undecided("no answer")
        return certify(labelled, admitted, group_of)

    monkeypatch.setattr(replay, "certify", only_as_written)
    analysis = analysis_of(TWO_CLAIMS, engine=engine)
    assert [choices(found) for found in analysis.sets()] == [{}]
    assert not analysis.complete


def test_the_reports_name_the_open_levels(no_answer):
    no_answer(y_changed)
    text = f"""ArchiveEntry "e" ProgramVariables Real x, y, z; End. Problem {TWO_CLAIMS} End.
        Tactic "t" {APART} End. End."""
    (entry,) = loads(text).entries
    analysis = analysis_of(entry)
    result = EntryResult(entry, "proved", proof="auto", atoms=analysis.atoms, stopped="undecided")
    assert list(analysis.sets())
    result.undecided = analysis.open_levels()
    report = json.loads(json_report.render([result]))
    jsonschema.validate(report, json.loads((ROOT / "uapc/report/result.schema.json").read_text()))
    weaker = {"label": "a2", "level": "G", "text": "y>=1", "nodes": [3]}
    assert report["entries"][0]["undecided"][0] == weaker
    rows = [line.split() for line in entries.render([result]).splitlines()]
    assert ["a2", "y>1", "might", "go", "step", "3"] in rows


@pytest.fixture(params=["clingo", "datalog"])
def large_proof(monkeypatch, request):
    monkeypatch.setattr(proof_analysis, "_SHARE_OF_LARGE_PROOF", 0)
    solver.reset()
    with deadline.within(600):
        yield analysis_of(TWO_CLAIMS, APART, engine=request.param)


def test_a_large_proof_has_its_set_even_if_the_search_uses_up_the_time(large_proof, monkeypatch):
    def out_of_time(*_):
        monkeypatch.setattr(replay, "certify", None)
        raise OutOfTime("the time is up")

    monkeypatch.setattr(proposals.Search, "propose", out_of_time)
    (found,) = large_proof.sets()
    assert (choices(found), found.certified, large_proof.complete) == ({"a3": "r"}, True, False)
    assert show(large_proof.certificates[0].conclusion.right[0]) == found.formula


def test_the_set_in_reserve_is_not_given_beside_better_ones(large_proof):
    assert all_sets(large_proof) == [{"a1": "ge", "a2": "ge", "a3": "r"}]


def test_the_set_in_reserve_leaves_time_for_the_problem_itself(large_proof, monkeypatch):
    certify, whole, given = replay.certify, deadline.remaining(), []

    def slow(labelled, admitted, group_of):
        if any(len(levels) > 1 for levels in admitted.values()):
            given.append(deadline.remaining())
            raise OutOfTime("the time is up")
        return certify(labelled, admitted, group_of)

    monkeypatch.setattr(replay, "certify", slow)
    assert [choices(found) for found in large_proof.sets()] == [{}]
    assert len(given) == 2 and max(given) <= 0.9 * whole
