"""Archives with diamonds over ODEs, from their scripts to their sets, findings and edits."""

import pytest

from tests.support import ROOT, all_sets, analysis_of
from uapc.analysis.findings.hints import unused_hints
from uapc.arithmetic import deadline
from uapc.proving.prover import prove
from uapc.syntax.archive import load, loads
from uapc.syntax.printer import show

VALID = {entry.name: entry for entry in load(ROOT / "tests/data/liveness.kyx").entries}
INVALID = load(ROOT / "tests/data/liveness-invalid.kyx").entries
SETS = {
    "steady progress": {"a2": "r", "a3": "r", "a5": "r"},
    "there at once": {"a1": "ge", "a2": "r", "a3": "r"},
    "a rate of one": {"a2": "r"},
    "a domain of one point": {"a2": "r"},
}


@pytest.mark.parametrize("name", VALID)
def test_a_valid_entry_has_its_set(name):
    entry = VALID[name]
    assert prove(entry).used == (entry.tactics[0].name if entry.tactics else "auto")
    assert all_sets(analysis_of(entry)) == [SETS[name]]


@pytest.mark.parametrize("calculus", ["tight", "uapc"])
def test_datalog_finds_the_same_set(calculus):
    analysis = analysis_of(VALID["steady progress"], engine="datalog", calculus=calculus)
    assert all_sets(analysis) == [SETS["steady progress"]]


@pytest.mark.parametrize("entry", INVALID, ids=lambda entry: entry.name)
def test_an_invalid_entry_is_not_proved(entry):
    with deadline.within(120):
        attempt = prove(entry)
    assert (attempt.proof, attempt.timed_out) == (None, False)


def test_an_idle_part_of_an_intermediate_goal_is_reported():
    (entry,) = loads(
        """ArchiveEntry "e" ProgramVariables Real x, y; End.
        Problem x>1 & y>0 -> <{x'=x^2}>x>0 End.
        Tactic "s" unfold; kDomainDiamond("x>1 & y>0", 1); <(DXd(1); QE, dW(1); QE) End. End."""
    ).entries
    (finding,) = unused_hints(analysis_of(entry))
    assert "`y>0` in the intermediate goal" in finding.message


def test_a_variant_is_printed_as_one_and_is_no_invariant():
    text = "x>0 -> [{x:=x+1;}*@variant(x<0)]x>0"
    (entry,) = loads(text).entries
    assert "@variant(x<0)" in show(entry.problem, annotations=True)
    steps = [node.step for node in prove(entry).proof.nodes if node.step.rule == "loop"]
    assert [show(step.arguments["invariant"]) for step in steps] == ["x>0"]
