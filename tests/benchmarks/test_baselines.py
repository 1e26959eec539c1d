import pytest

from benchmarks.baselines.marco import Marco
from benchmarks.baselines.mutate import GreedyMutation
from tests.support import CASES, all_sets, analysis_of
from uapc.proving.prover import prove_formula
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula

LOOP = "x>0 & y>0 -> [{{x:=x+1; y:=y+1;}}*{annotation}]x>=0"


def entry_of(problem, script=None):
    tactic = f'Tactic "script" {script} End.' if script else ""
    text = f'ArchiveEntry "e" ProgramVariables Real x, y; End. Problem {problem} End. {tactic} End.'
    return loads(text).entries[0]


def greedy(entry, used="auto"):
    mutation = GreedyMutation(entry, used, prove_seconds=20)
    *_, kept = mutation.progress()
    return {one.label: one.choice for one in kept}, mutation


@pytest.mark.parametrize("entry", CASES, ids=lambda entry: entry.name)
def test_marco_finds_the_optimal_sets(entry):
    analysis = analysis_of(entry)
    found = [{m.label: m.choice for m in mutations} for mutations in Marco(analysis).sets()]
    assert sorted(found, key=lambda one: sorted(one.items())) == all_sets(analysis)


def test_mutating_keeps_the_last_of_two_reasons_and_never_touches_the_claim():
    kept, mutation = greedy(entry_of("x>1 & x>0 & y>0 -> x>=0"))
    assert kept == {"a1": "r", "a2": "ge", "a3": "r"}
    assert mutation.attempts == 4


@pytest.mark.parametrize(
    ("annotation", "script"),
    [("@invariant(x>0 & y>0)", None), ("", 'implyR(1); loop("x>0 & y>0", 1); doall(unfold; QE)')],
)
def test_mutating_changes_the_invariant_with_the_assumption(annotation, script, monkeypatch):
    asked = []

    def spy(problem, text, scope):
        asked.append((problem, text))
        return prove_formula(problem, text, scope)

    monkeypatch.setattr("benchmarks.baselines.mutate.prove_formula", spy)
    entry = entry_of(LOOP.format(annotation=annotation), script)
    kept, _ = greedy(entry, "script" if script else "auto")
    assert kept == {"a1": "ge", "a2": "r", "a3": "r", "a4": "r"}
    problem, text = asked[-1]
    invariants = [parse_formula(text.split('"')[1])] if script else problem.right.program.invariants
    assert list(invariants) == [parse_formula("x>=0 & true")]
