"""On real models, the file that `apply` gives proves again."""

from pathlib import Path

import pytest

from tests.editing.helpers import apply
from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.editing.tidying import same_up_to_tidying
from uapc.proving.prover import prove
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula

ROOT = Path(__file__).resolve().parents[2]


def edited_entries(archive):
    """Check each entry that is proved, and count those that change."""
    count = 0
    for index, entry in enumerate(archive.entries):
        with deadline.within(5):
            proof = prove(entry).proof
        if proof is None:
            continue
        analysis = Analysis(proof, scope=entry.scope)
        old, new = archive.source.text, apply(entry, analysis)
        edited = loads(new).entries[index]
        reported = parse_formula(next(analysis.sets()).formula, entry.scope)
        assert same_up_to_tidying(edited.problem, reported), entry.name
        assert new[: edited.origin.start] == old[: entry.origin.start], entry.name
        assert new[edited.origin.end :] == old[entry.origin.end :], entry.name
        if new != old:
            names = [script.name for script in edited.tactics] or ["auto"]
            attempt = prove(edited)
            assert attempt.proof is not None and attempt.used in names, entry.name
            count += 1
    return count


@pytest.mark.parametrize("path", ["tests/data/cases.kyx", "examples/parachute.kyx"])
def test_our_models_prove_again(path):
    assert edited_entries(load(ROOT / path))


def test_the_basic_benchmarks_prove_again(shared):
    assert edited_entries(load(shared / "corpus" / "basic.kyx"))
