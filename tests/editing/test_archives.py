"""On real models, the file that `apply` gives proves again."""

from tests.editing.helpers import apply
from tests.support import ROOT, analysis_of
from uapc.editing.idle_loops import without_idle_loops
from uapc.editing.tidying import same_up_to_tidying
from uapc.proving.prover import prove
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula


def is_edited(archive, index):
    """Check an entry, which has to be proved, and tell whether it changes."""
    entry = archive.entries[index]
    analysis = analysis_of(entry)
    old, new = archive.source.text, apply(entry, analysis)
    edited = loads(new).entries[index]
    found = next(analysis.sets())
    reported = parse_formula(found.formula, entry.scope)
    assert same_up_to_tidying(*map(without_idle_loops, (edited.problem, reported))), entry.name
    assert new[: edited.origin.start] == old[: entry.origin.start], entry.name
    assert new[edited.origin.end :] == old[entry.origin.end :], entry.name
    assert (new != old) == bool(found.mutations), entry.name
    if new != old:
        names = [script.name for script in edited.tactics] or ["auto"]
        attempt = prove(edited)
        assert attempt.proof is not None and attempt.used in names, entry.name
    return new != old


def counts(path, unproved=()):
    """Those of the proved entries, and of the ones that change."""
    archive = load(path)
    edited = []
    for index, entry in enumerate(archive.entries):
        if entry.name in unproved:
            attempt = prove(entry)
            assert (attempt.proof, attempt.timed_out) == (None, False), entry.name
        else:
            edited.append(is_edited(archive, index))
    return len(edited), sum(edited)


def test_our_models_prove_again():
    assert counts(ROOT / "tests/data/cases.kyx") == (18, 15)
    assert counts(ROOT / "examples/parachute.kyx") == (1, 1)


def test_the_basic_benchmarks_prove_again(shared):
    unproved = ["Benchmarks/Basic/LICS: Example 4b progress of time-triggered car"]
    assert counts(shared / "corpus" / "basic.kyx", unproved) == (60, 26)
