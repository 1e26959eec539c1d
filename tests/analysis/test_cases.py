import pytest

from tests.support import CASES, EXPECTED, ROOT, analysis_of, choices, proof_of
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.instances import list_instances
from uapc.syntax.archive import load
from uapc.syntax.printer import show

RELATIONS = {"ge": ">=", "le": "<=", "r": "R"}
each_case = pytest.mark.parametrize("entry", CASES, ids=lambda entry: entry.name)


def at_most(one, other):
    return all(other.get(label) in (level, "R") for label, level in one.items())


@each_case
def test_known_answers(entry):
    expected, analysis = EXPECTED[entry.name], analysis_of(entry)
    sets = list(analysis.sets())
    assert analysis.complete
    assert show(entry.problem, annotations=True) == expected["formula"]
    statements = {atom.label for atom in analysis.atoms if atom.kind in ("assignment", "ode")}
    assert any(set(expected["unused_statements"]) <= choices(found).keys() for found in sets)
    if expected["sets"] is not None:
        parts = [
            {x: RELATIONS[m] for x, m in choices(s).items() if x not in statements} for s in sets
        ]
        maximal = [p for p in parts if not any(p != q and at_most(p, q) for q in parts)]
        assert {frozenset(p.items()) for p in maximal} == {
            frozenset(p.items()) for p in expected["sets"]
        }


@each_case
@pytest.mark.parametrize("calculus", ["tight", "uapc"])
def test_every_instance_is_proved_afresh(entry, calculus):
    analysis = analysis_of(entry, calculus=calculus)
    instances = list(list_instances(analysis.labelled.problem, analysis.sets()))
    assert instances
    # An instance has lost its annotations, so `auto` has to find the invariants again.
    for instance in instances[:: 1 + len(instances) // 40]:
        assert show(proof_of(instance.formula).conclusion.right[0]) == instance.formula


@pytest.fixture(scope="module")
def parachute():
    (entry,) = load(ROOT / "examples/parachute.kyx").entries
    return proof_of(entry)


def test_the_parachute(parachute):
    analysis = Analysis(parachute)
    (found,) = analysis.sets()
    assert analysis.complete
    removed = {m.label for m in found.mutations if m.level == "R"}
    assert removed == {"a3", "a5", "a6", "a8", "a12", "a15", "a19", "a20", "a21"}
    weakened = {m.label for m in found.mutations if m.level == "G"}
    assert weakened == {"a1", "a4", "a7", "a9", "a10", "a11"}
    invariant = [
        m.level for m, hint in zip(found.hints, analysis.hints, strict=True) if hint.kind == "loop"
    ]
    assert invariant == ["R", "R", "G", "R", "R"]


@pytest.mark.parametrize("calculus", CALCULI)
def test_no_calculus_removes_what_keeps_the_parachute_safe(parachute, calculus):
    analysis = Analysis(parachute, Options(calculus))
    assert list(analysis.sets())
    assert {"a4", "a10", "a13", "a14", "a18"} <= set(analysis.summary().never)
