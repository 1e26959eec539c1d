"""What users stored with the releases: copies of rules/ and encodings/, and fact files.

The first release is in `stored`, and the second in `stored/dd57c5c`. Each wrote its `facts` and
`sets.json` from its `models.kyx`.
"""

import json
import re

import clingo
import pytest

import uapc
from tests.support import ROOT, analysis_of
from uapc.analysis.questions.reasons import Reasons

STORED = ROOT / "tests/released/stored"
RELEASES = (STORED, STORED / "dd57c5c")
SETS = {
    name: sets
    for release in RELEASES
    for name, sets in json.loads((release / "sets.json").read_text()).items()
}
each_entry = pytest.mark.parametrize(
    ("release", "entry"),
    [
        pytest.param(release, entry, id=entry.name)
        for release in RELEASES
        for entry in uapc.load(release / "models.kyx").entries
    ],
)
USES = [
    *(("tight", name) for name in ("flat", "propagator", "eager", "optimize")),
    *((calculus, "nodes") for calculus in ("uapc", "plus", "diag")),
]


def formulas(entry, **options):
    return sorted(found.formula for found in analysis_of(entry, **options).sets())


@each_entry
@pytest.mark.parametrize("calculus", ["tight", "uapc", "plus", "diag"])
def test_the_sets_and_their_order_are_those_of_the_release(release, entry, calculus):
    found = [one.formula for one in analysis_of(entry, calculus=calculus).sets()]
    assert found == SETS[entry.name][calculus]


@each_entry
@pytest.mark.parametrize(("calculus", "name"), USES)
def test_a_copy_of_the_rules_or_of_an_encoding(release, entry, calculus, name):
    rules, encoding = str(release / "rules"), str(release / f"encodings/{name}.lp")
    for copies in (
        {"rules": rules},
        {"encoding": encoding},
        {"rules": rules, "encoding": encoding},
    ):
        options = {"calculus": calculus, "encoding": name} | copies
        assert formulas(entry, **options) == sorted(SETS[entry.name][calculus]), copies


@each_entry
def test_a_copy_of_the_datalog_rules(release, entry):
    options = {"calculus": "uapc", "engine": "datalog", "rules": str(release / "rules")}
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
def test_fact_files_and_rules_of_either_age_go_together(release, entry):
    stored = (release / f"facts/{entry.name.replace(' ', '_')}.lp").read_text()
    expected = stock_answers(stored, release)
    assert len(expected) == len(SETS[entry.name]["tight"])
    facts = uapc.facts(entry)
    for folder in (*RELEASES, ROOT):
        assert stock_answers(facts, folder) == expected
    assert stock_answers(stored, ROOT) == expected


def test_a_users_encoding_reads_what_steps_demand(tmp_path):
    entry = uapc.load(RELEASES[1] / "models.kyx").entries[0]
    path = tmp_path / "mine.lp"
    path.write_text('#include "encodings/flat.lp". :- admit(a3,r), clash(_,_,r).')
    assert formulas(entry, encoding=str(path)) == ["[x:=2;]x>0 & z>=0 -> [?true;][x:=2;]x>0"]


@pytest.mark.parametrize("rules", [*(release / "rules" for release in RELEASES), None])
def test_why_names_the_side_condition_with_rules_of_any_age(rules):
    entry = uapc.load(RELEASES[1] / "models.kyx").entries[0]
    message = Reasons(analysis_of(entry, rules=rules and str(rules))).why("a5").message
    assert message == (
        "a5 (x:=2) is needed by step 2: axiom needs x not to be free in the postcondition of V, "
        "since the program writes it."
    )
