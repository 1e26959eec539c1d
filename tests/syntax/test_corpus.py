"""Every public archive is read, and prints as something that parses back."""

import json

import pytest

from uapc.check.terms import Formula, atoms
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show


@pytest.mark.parametrize(
    ("file", "entries", "unsupported"),
    [
        ("basic.kyx", 61, 0),
        ("essential.kyx", 52, 0),
        ("nonlinear.kyx", 141, 0),
        ("advanced.kyx", 10, 0),
        ("lfcps.kyx", 23, 0),
        ("counterexample.kyx", 23, 2),
        ("skydiver.kya", 1, 0),
    ],
)
def test_archive(shared, file, entries, unsupported):
    archive = load(shared / "corpus" / file)
    assert [entry.error for entry in archive.entries] == [None] * entries
    assert sum(entry.unsupported is not None for entry in archive.entries) == unsupported
    for entry in archive.entries:
        assert parse_formula(show(entry.problem, annotations=True), entry.scope) == entry.problem
        for atom in atoms(entry.problem):
            if isinstance(atom, Formula) and atom.origin and not atom.origin.via:
                written = archive.source.text[atom.origin.start : atom.origin.end]
                assert parse_formula(written, entry.scope) == atom


def test_every_case_study_loads(shared):
    entries = [entry for path in shared.glob("studies/*/*.ky?") for entry in load(path).entries]
    assert entries
    assert [entry.name for entry in entries if entry.error or entry.unsupported] == []


def test_the_known_cases_print_as_expected(shared):
    expected = json.loads((shared / "cases" / "expected.json").read_text(encoding="utf-8"))
    entries = load(shared / "cases" / "cases.kyx").entries
    assert {entry.name: show(entry.problem, annotations=True) for entry in entries} == {
        name: case["formula"] for name, case in expected.items()
    }
