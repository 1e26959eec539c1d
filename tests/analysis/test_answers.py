"""Instances, reasons, bounds and the summary."""

from fractions import Fraction
from itertools import islice

import pytest

from tests.support import analysis_of, choices
from uapc.analysis.leaves import asking
from uapc.analysis.questions.instances import InstanceSpace, list_instances
from uapc.analysis.questions.loosening import loosen
from uapc.analysis.questions.proof_view import proof_with_sets
from uapc.analysis.questions.reasons import Reasons
from uapc.arithmetic import deadline, solver

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"


def pairs(count):
    assumed = " & ".join(f"x{i}>=1 & x{i}>=2" for i in range(count))
    return f"z>0 & {assumed} -> {' & '.join(f'x{i}>0' for i in range(count))}"


def test_instances_come_once_each():
    analysis = analysis_of(TWO_WAYS)
    sets, problem = list(analysis.sets()), analysis.labelled.problem
    listed = [instance.formula for instance in list_instances(problem, sets)]
    expected = {
        f"{first} & {second} & {third} -> y>0"
        for first in ("x>1", "x>=1", "true")
        for second in ("x>2", "x>=2", "true")
        for third in ("y=x", "y>=x")
        if (first, second) != ("true", "true")
    }
    space = InstanceSpace(problem, sets)
    assert sorted(listed) == sorted(expected)
    assert space.count == len(expected)
    assert {instance.formula for instance in space.sample(99)} == expected
    assert space.sample(5, seed=1) == space.sample(5, seed=1) != space.sample(5, seed=2)


def test_fused_atoms_change_together():
    analysis = analysis_of("[{x'=x}]x>0 -> [{x'=x}]x>0", "implyR(1); id", open_goals=True)
    sets = list(analysis.sets())
    assert sets[0].fused == (("a1", "a3"), ("a2", "a4"))
    formulas = [i.formula for i in list_instances(analysis.labelled.problem, sets)]
    assert len(formulas) == 6
    assert all(len(set(formula.split(" -> "))) == 1 for formula in formulas)


def test_huge_spaces_are_counted_and_listed_lazily():
    analysis = analysis_of(" & ".join(f"x{i}>0" for i in range(60)) + " -> 1>0")
    sets, problem = list(analysis.sets()), analysis.labelled.problem
    assert InstanceSpace(problem, sets).count == 3**60
    assert len({i.formula for i in islice(list_instances(problem, sets), 50)}) == 50
    assert len({i.formula for i in InstanceSpace(problem, sets).sample(20)}) == 20


def test_the_summary_of_a_million_sets():
    analysis = analysis_of(pairs(20))
    assert len(list(analysis.sets(10))) == 10
    assert not analysis.complete
    summary = analysis.summary()
    assert summary.always == ("a1",)
    assert summary.sometimes == tuple(f"a{i}" for i in range(2, 42))
    assert summary.never == tuple(f"a{i}" for i in range(42, 62))


def test_a_limit_that_is_just_enough_is_complete():
    analysis = analysis_of(TWO_WAYS)
    assert (len(list(analysis.sets(2))), analysis.complete) == (2, True)
    assert (len(list(analysis.sets(1))), analysis.complete) == (1, False)


def test_without_answers_from_z3_atoms_stay(monkeypatch):
    analysis = analysis_of(TWO_WAYS)
    monkeypatch.setattr(asking, "refute", lambda *_, **__: solver.Unknown())
    assert [choices(found) for found in analysis.sets()] == [{}]
    assert not analysis.complete
    assert analysis.summary().undecided == ("a1", "a2", "a3")


def test_running_out_of_time_only_ends_the_sets():
    analysis = analysis_of(TWO_WAYS)
    with deadline.within(0):
        assert list(analysis.sets()) == []
    assert not analysis.complete


def test_why_names_the_leaf_and_a_countermodel():
    reason = Reasons(analysis_of("x>0 & y>0 -> [x:=x+1;]x>0")).why("a1")
    assert (reason.cause, reason.rule) == ("leaf", "qe")
    assert [rule for _, rule in reason.path] == ["imply_right", "assign", "qe"]
    assert Fraction(reason.countermodel["x"]) <= -1 < 0 < Fraction(reason.countermodel["y"])


@pytest.mark.parametrize(
    ("calculus", "label", "cause", "rule"),
    [
        ("uapc", "a3", "rule", "assign"),
        ("tight", "a3", "leaf", "qe"),
        ("tight", "a2", "none", None),
        ("tight", "a4", "input", None),
    ],
)
def test_the_other_causes(calculus, label, cause, rule):
    reason = Reasons(analysis_of("x>0 & y>0 -> [x:=x+1;]x>0", calculus=calculus)).why(label)
    assert (reason.cause, reason.rule) == (cause, rule)


def test_why_within_a_set():
    analysis = analysis_of(TWO_WAYS)
    first = next(analysis.sets())
    assert choices(first)["a1"] == "r"
    assert Reasons(analysis).why("a2").cause == "none"
    assert Reasons(analysis).why("a2", within=first).cause == "leaf"


@pytest.mark.parametrize(
    ("problem", "text", "exact"),
    [
        ("x>100 -> [x:=x-3;]x>=0", "x>=3", True),
        ("100<x -> [x:=x-3;]x>0", "3<x", True),
        ("x<=m-5 -> [x:=x+2;]x<=m", "x<=m-2", True),
        ("x=7 -> 3*x>=-1", "x>=-1/3", True),
        ("x>=0 -> [x:=2*x;]x>=0", "x>=0", True),
        ("x>=5 -> [{x:=x+1;}*@invariant(x>=5)]x>=1/3", "x>=1/3", True),
    ],
)
def test_loosened_bounds(problem, text, exact):
    analysis = analysis_of(problem)
    (bound,) = loosen(analysis, next(analysis.sets()))
    assert (bound.text, bound.exact, bound.certified) == (text, exact, True)
    assert bound.formula.startswith(text)


def test_an_irrational_bound_is_only_the_best_found():
    analysis = analysis_of("x>=10 -> x^2>=2")
    (bound,) = loosen(analysis, next(analysis.sets()))
    assert not bound.exact
    assert 2 <= Fraction(bound.text.removeprefix("x>=")) ** 2 < Fraction("2.0001")


def test_plus_does_not_test_what_an_earlier_branch_pinned():
    problem, script = "x>0 & y>0 -> x>0 & y+1>0", "implyR(1); andR(1); doall(QE)"
    outputs, objections = {}, {}
    for calculus in ("uapc", "plus"):
        analysis = analysis_of(problem, script, calculus=calculus, encoding="nodes")
        outputs[calculus] = proof_with_sets(analysis)[-1].output["a1"]
    assert outputs == {"uapc": "R", "plus": "id"}
    problem = "x>0 -> x+1>0 & x+2>0"
    for calculus in ("uapc", "plus"):
        analysis = analysis_of(problem, script, calculus=calculus, encoding="nodes")
        assert [choices(found) for found in analysis.sets()] == [{"a1": "ge"}]
        objections[calculus] = [len(leaf.nogoods) for leaf in analysis.search.leaves]
    assert objections == {"uapc": [1, 1], "plus": [1, 0]}


def test_diag_reports_every_hint():
    problem = "x>=0 -> [{x:=x+1;}*@invariant(x>=0 & x>-1)]x>=0"
    levels = {
        calculus: [
            [hint.level for hint in s.hints] for s in analysis_of(problem, calculus=calculus).sets()
        ]
        for calculus in ("uapc", "diag", "tight")
    }
    assert levels == {"uapc": [[]], "diag": [["id", "R"]], "tight": [["id", "R"]]}
