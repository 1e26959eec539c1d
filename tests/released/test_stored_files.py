"""What users stored with the release: copies of rules/ and encodings/, and fact files.

The release wrote `stored/facts` and `stored/sets.json` from `stored/models.kyx`.
"""

import json
import re

import clingo
import pytest

import uapc
from tests.support import ROOT, analysis_of

STORED = ROOT / "tests/released/stored"
SETS = json.loads((STORED / "sets.json").read_text())
each_entry = pytest.mark.parametrize(
    "entry", uapc.load(STORED / "models.kyx").entries, ids=lambda entry: entry.name
)
USES = [
    *(("tight", name) for name in ("flat", "propagator", "eager", "optimize")),
    *((calculus, "nodes") for calculus in ("uapc", "plus", "diag")),
]


def formulas(entry, **options):
    return sorted(found.formula for found in analysis_of(entry, **options).sets())


@each_entry
@pytest.mark.parametrize("calculus", ["tight", "uapc", "plus", "diag"])
def test_the_sets_and_their_order_are_those_of_the_release(entry, calculus):
    found = [one.formula for one in analysis_of(entry, calculus=calculus).sets()]
    assert found == SETS[entry.name][calculus]


@each_entry
@pytest.mark.parametrize(("calculus", "name"), USES)
def test_a_copy_of_the_rules_or_of_an_encoding(entry, calculus, name):
    rules, encoding = str(STORED / "rules"), str(STORED / f"encodings/{name}.lp")
    for copies in (
        {"rules": rules},
        {"encoding": encoding},
        {"rules": rules, "encoding": encoding},
    ):
        options = {"calculus": calculus, "encoding": name} | copies
        assert formulas(entry, **options) == sorted(SETS[entry.name][calculus]), copies


@each_entry
def test_a_copy_of_the_datalog_rules(entry):
    options = {"calculus": "uapc", "engine": "datalog", "rules": str(STORED / "rules")}
    assert formulas(entry, **options) == sorted(SETS[entry.name]["uapc"])


def stock_answers(facts, folder):
    control = clingo.Control(["--heuristic=Domain", "--enum-mode=domRec", "0"])
    control.add(facts)
    for path in [*(folder / "rules").glob("*.lp"), folder / "encodings/eager.lp"]:
        control.load(str(path))
    control.ground()
    with control.solve(yield_=True) as answers:
        return sorted(sorted(re.findall(r"admit\(a\w+,\w+\)", str(one))) for one in answers)


@each_entry
def test_fact_files_and_rules_of_either_age_go_together(entry):
    stored = (STORED / f"facts/{entry.name.replace(' ', '_')}.lp").read_text()
    expected = stock_answers(stored, STORED)
    assert len(expected) == len(SETS[entry.name]["tight"])
    assert stock_answers(stored, ROOT) == expected
    assert stock_answers(uapc.facts(entry), STORED) == expected
