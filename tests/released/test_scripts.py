"""Scripts that count on the goals which the tactics of the first release left."""

import pytest
from uapc.tactics.prover import prove, prove_formula, run_script

import uapc
from tests.support import ROOT
from uapc.kernel import Goal, Refused, Sequent

ENTRIES = {e.name: e for e in uapc.load(ROOT / "tests/released/stored/scripts.kyx").entries}


def run(name, **options):
    entry = ENTRIES[name]
    goal = Goal(Sequent((), (entry.problem,)))
    return run_script(goal, entry.tactics[0].text, entry.scope, **options)


@pytest.mark.parametrize("name", ENTRIES)
def test_a_script_proves_its_entry_as_written(name):
    attempt = prove(ENTRIES[name])
    assert (attempt.used, attempt.script, attempt.message) == ("mine", "as-written", None)


@pytest.mark.parametrize("name", ["abbrv", "dC with old", "definitions and simplify"])
def test_only_the_lenient_runner_has_legacy_tactics(name):
    assert run(name) == []
    with pytest.raises(Refused):
        run(name, strict=True)


def test_a_script_that_fails_either_way_is_mended_with_the_usual_tactics():
    attempt = prove_formula(ENTRIES["abbrv"].problem, 'implyR(1); abbrv("a*b"); closeT')
    assert attempt.script == "repaired"
    assert "abbrv" not in repr([node.step.arguments for node in attempt.proof.nodes])
