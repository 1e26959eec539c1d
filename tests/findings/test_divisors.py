"""A set that takes the guard of a divisor away says so."""

import pytest

from tests.support import analysis_of
from uapc.analysis.findings import divisors, model


def found(problem, **options):
    """For each finding the texts of its atoms: the lost guards, then the one that divides."""
    analysis = analysis_of(problem, **options)
    text = {atom.label: atom.text for atom in analysis.atoms}
    sets = list(analysis.sets())
    assert sets and analysis.complete
    findings = divisors.unguarded_divisors(analysis, sets)
    return [[text[label] for label in finding.labels] for finding in findings]


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    monkeypatch.setattr(model, "_SECONDS_PER_QUESTION", 120)


@pytest.mark.parametrize(
    ("problem", "atoms"),
    [
        ("r!=0 -> [x:=1/r;]x*r=x*r+0", ["r!=0", "x:=1/r"]),
        ("[{?r>0; ++ ?y>0;} x:=y/(2*r^2);]x=y/(2*r^2)", ["r>0", "x:=y/(2*r^2)"]),
        ("a>0 & r>=a -> [x:=y/r;]x=y/r", ["r>=a", "x:=y/r"]),
        ("r>0 -> [{r:=2*r; x:=1/r;}* x:=1/r;]x=1/r", ["r>0", "x:=1/r"]),
    ],
)
def test_a_lost_guard(problem, atoms):
    (texts,) = found(problem, keep=("assignment",))
    assert set(atoms) <= set(texts)
    assert texts[-1] == atoms[-1]


@pytest.mark.parametrize(
    "problem",
    [
        "r!=0 -> [x:=1/r;]x*r=1",  # the guard stays
        "r!=0 & x=1/r & y>0 -> y>0",  # the assumption that divides goes too
        "r!=0 & r>1 -> [x:=1/r;]x<1",  # another atom guards it
        "y>0 -> [x:=1/r;]x=1/r",  # it never had a guard
        "r!=0 -> [r:=1; x:=y/r;]x=y",  # the program sees to it
    ],
)
def test_no_finding(problem):
    assert found(problem) == []


def test_a_quotient_that_goes_only_with_its_statement():
    analysis = analysis_of("r!=0 & y>0 -> [x:=1/r;]y>0")
    (finding,) = divisors.unguarded_divisors(analysis, list(analysis.sets()))
    assert finding.message.endswith("change a3 as well, or use --keep a1.")


def test_the_message_names_the_remedy():
    analysis = analysis_of("r!=0 -> [x:=y/r;]x=y/r")
    (finding,) = divisors.unguarded_divisors(analysis, list(analysis.sets()))
    assert "gives up `r!=0`, so nothing keeps `r` from being zero in `y/r`" in finding.message
    assert finding.message.endswith("--keep a1.")
    assert found("r!=0 -> [x:=y/r;]x=y/r", keep=("a1",)) == []
