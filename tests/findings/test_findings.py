import json
from pathlib import Path

import pytest

from uapc.analysis.findings import FINDING_KINDS, assumptions, dead_branches, domains, find, model
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unknown
from uapc.audit.results import AUDIT_KINDS
from uapc.proving.prover import prove
from uapc.syntax.archive import load, loads

DATA = Path(__file__).parents[1] / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine must not cost a finding."""
    monkeypatch.setattr("uapc.analysis.findings._SECONDS_PER_KIND", 600)
    monkeypatch.setattr(model, "_SECONDS_PER_QUESTION", 120)


def analysis_of(entry, **options):
    attempt = prove(entry)
    assert attempt.proof, attempt.message
    assert attempt.message is None, "the script has to be the proof"
    return Analysis(attempt.proof, Options(**options), entry.scope)


def entry_of(problem, script=None, definitions=""):
    names = ", ".join(["a", "b", "c", "m", "t", "v", "x", "y", *(f"z{i}" for i in range(20))])
    tactic = f'Tactic "t" {script} End.' if script else ""
    text = f"""ArchiveEntry "e" Definitions {definitions} End.
        ProgramVariables Real {names}; End.
        Problem {problem} End. {tactic} End."""
    return loads(text).entries[0]


def findings(entry, limit=None, **options):
    """Each finding as its kind and the texts of its atoms."""
    analysis = analysis_of(entry, **options)
    text = {atom.label: atom.text for atom in (*analysis.atoms, *analysis.hints)}
    found = find(analysis, list(analysis.sets(limit)))
    return [(finding.kind, [text[label] for label in finding.labels]) for finding in found]


def of_kind(kind, problem, script=None, definitions="", **options):
    found = findings(entry_of(problem, script, definitions), **options)
    return [texts for other, texts in found if other == kind]


@pytest.mark.parametrize("calculus", CALCULI)
def test_the_cases_have_exactly_their_known_findings(calculus):
    found = {
        entry.name: [kind for kind, _ in findings(entry, calculus=calculus)]
        for entry in load(DATA / "cases.kyx").entries
    }
    assert found == {name: case["findings"] for name, case in EXPECTED.items()}
    assert {kind for kinds in found.values() for kind in kinds} == set(FINDING_KINDS) - {
        *AUDIT_KINDS,
        "unguarded-divisor",
    }  # no case has one


@pytest.mark.parametrize(
    ("problem", "clash"),
    [
        ("x>y & a>0 & y>b & b>x & x>0 -> c>0", ["x>y", "y>b", "b>x"]),
        ("x>0 -> y>0 -> x<0 -> c>0", ["x>0", "x<0"]),
        ("\\forall x (x^2<0 & y>0 -> [?y<0;]c>0)", ["x^2<0"]),
        ("x>0 -> \\forall x (x<0 -> x<1)", None),
        ("x>0 -> !(x<0)", None),
        ("(x>0 | x<0) & x<0 -> x<1", None),
        ("x>0 -> [x:=-x;](x<0 -> x<1)", None),
    ],
)
def test_contradictory_assumptions(problem, clash):
    assert findings(entry_of(problem)) == ([(assumptions.KIND, clash)] if clash else [])


@pytest.mark.parametrize(
    ("problem", "dead"),
    [
        ("x>0 -> [{x'=1 & x<0}]y>0", [["x<0"]]),
        ("[x:=1; {?x>0 & x>2; ++ y:=1;}]x>0", [["x>0", "x>2"]]),
        ("x=0 -> [{x'=1}{?x<0; y:=0; ++ y:=1;}]y>0", [["x<0"]]),
        ("x=0 -> [{x'=1}{y'=1 & x<0}]y>0", [["x<0"]]),
        ("x>0 -> [{x'=x}@invariant(x>0) ?x<0;]y>0", [["x<0"]]),
        ("[{x:=1; ++ x:=2;} {?x>2; ++ ?x>1;}]x>1", [["x>2"]]),
        ("x>0 -> [{?x<0; x:=-1; ++ x:=x+1;}*@invariant(x>0)]x>0", [["x<0"]]),
        ("x>0 -> [{x:=x+1;}*@invariant(x>0) ?x<0;]y>0", [["x<0"]]),
        ("x>0 -> [if (x<0) {y:=0;} else {y:=1;}]y>0", [["x<0"]]),
        ("x>0 -> [if (x>=0) {y:=1;} else {y:=0;}]y>0", [["x>=0"]]),
        ("x>0 -> <?x<0; ++ y:=1;>y>0", [["x<0"]]),
        ("x>0 -> [?x<0; ?y>0; ?y<0;]c>0", [["x<0"]]),
        # Each of these guards lets some run through.
        ("x>0 -> [if (x>=0) {y:=1;}]x>0", []),
        ("[{x:=1; ++ x:=-1;} ?x<0;]x<0", []),
        ("x=0 -> [{?x>0; y:=1; ++ x:=1;}*@invariant(x>=0)]x>=0", []),
        ("x=0 -> [{x'=1} ?x>1;]x>0", []),
        ("x=0 -> [{x'=1 & x<=0}]x<=0", []),
        ("x>0 | x<0 -> [?x<0;]x<0", []),
        ("[?x>0;]y>0 | x>0", []),
        ("x>0 -> !<?x<0;>true", []),
        ("x>0 -> \\forall x [?x<0;]x<1", []),
    ],
)
def test_dead_branches(problem, dead):
    assert of_kind(dead_branches.KIND, problem) == dead


def test_a_case_split_of_the_proof_is_no_dead_branch():
    script = 'cut("x>0 | x<=0"); <(orL(-1); <(auto, auto), hideR(1); QE)'
    assert of_kind(dead_branches.KIND, "[?x>0; y:=x; ++ ?x<=0; y:=1;]y>0", script) == []


def test_a_dead_test_is_found_at_an_inner_position():
    problem = "x>0 -> [?x<0;]y>0"
    assert of_kind(dead_branches.KIND, problem, "testb(1.1); QE") == [["x<0"]]


def test_a_dead_test_is_found_with_the_invariant_of_a_script():
    problem = "x=1 & y=1 -> [{?x<y; x:=-1; ++ x:=x+y;}*]x>0"
    script = 'implyR(1); loop("x>=y & y>0", 1); <(QE, QE, auto)'
    assert of_kind(dead_branches.KIND, problem, script) == [["x<y"]]


def test_an_invariant_of_one_case_does_not_count_for_the_others():
    problem = "[{?x<0; y:=1; ++ x:=2*x;}*](x>0 | x<=0)"
    script = """cut("x>0 | x<=0"); <(
        orL(-1); <(loop("x>0", 1); <(QE, QE, auto), GV(1); QE), hideR(1); QE)"""
    assert of_kind(dead_branches.KIND, problem, script) == []


@pytest.mark.parametrize("problem", ["[?false;]x<0", "false -> x<0", "[{x'=1 & false}]x<0"])
def test_a_truth_value_is_named_by_its_label(problem):
    analysis = analysis_of(entry_of(problem))
    (finding,) = find(analysis, [])
    assert finding.labels == tuple(atom.label for atom in analysis.atoms if atom.text == "false")


def test_a_message_names_the_use_of_a_definition():
    entry = entry_of("x>0 -> [go; x:=-1; go;]x<0", definitions="HP go ::= {?x<0; ++ y:=1;};")
    (finding,) = find(analysis_of(entry), [])
    assert finding.labels == ("a2",)
    assert finding.message.startswith("The test `x<0` on line 1 (as used on line 3) is false")


@pytest.mark.parametrize(
    ("problem", "needed"),
    [
        ("m>0 -> [{x'=v, t'=1 & t<=1 & x>=m}]x>0", [["x>=m"]]),
        ("x<=m -> [{a:=1; ++ {x'=a & x<=m}}*]x<=m", [["x<=m"]]),
        ("[{x'=1 & x<=1} ++ {x'=2 & x<=0}]x<=1", [["x<=1", "x<=0"]]),
        ("[{x'=1 & x<=1}][y:=2;]x<=1", [["x<=1"]]),
        ("c>0 -> [{x'=1 & x>0}]c>0", []),
        ("[{x'=1 & x<=1} x:=x-1;]x<=1", []),
        ("x>=0 -> [{x'=v & v>=0}]x>=0", []),
        ("[x:=0; ++ {x'=1 & x<=1}]x<=1", []),
        ("[?x>0; {y'=1 & y>0}]x>0", []),
        ("x>0 -> [{y'=1 & x<0}]y>5", []),
    ],
)
def test_safe_by_domain(problem, needed):
    assert of_kind(domains.KIND, problem) == needed


LOOP = "[{x:=x+1;}*@invariant(%s)]%s"


@pytest.mark.parametrize(
    ("problem", "unused"),
    [
        ("x>0 & y>0 -> " + LOOP % ("x>0 & y>0 & x>-1", "x>0"), [["y>0", "x>-1"]]),
        ("x>0 & y>0 -> [{x'=x, y'=y}@invariant(y>0, x>0)]x>0", [["y>0"]]),
        # Either copy can go, but not both.
        ("x>0 -> " + LOOP % ("x>0 & x>0", "x>0"), [["x>0"]]),
        # The first optimal set does without x>0, and the second without y>0.
        ("x>0 & y>0 -> [{x:=x+1; y:=y+1;}*@invariant(x>0 & y>0)](x>0 | y>0)", []),
        # Automation made this invariant up.
        ("x>0 & y>0 & c>0 -> [{x:=x+y; y:=y+1; c:=c+1;}*]x>0", []),
    ],
)
def test_unused_hints_hold_for_the_sets_that_were_not_listed(problem, unused):
    assert of_kind("unused-hint", problem, limit=1) == unused


def test_a_hint_is_unused_only_if_every_copy_is():
    problem = "x>0 & y>0 -> [a:=0; ++ a:=1;][{x:=x+a*y; y:=y+1;}*@invariant(x>0 & y>0)]x>0"
    script = "implyR(1); choiceb(1); andR(1); doall(assignb(1); auto)"
    analysis = analysis_of(entry_of(problem, script))
    (only,) = analysis.sets()
    assert sorted(hint.level for hint in only.hints if hint.label in ("h2", "h4")) == ["G", "R"]
    assert find(analysis, [only]) == []


def test_an_unused_cut_of_a_script():
    script = 'implyR(1); cut("x>-1"); <(QE, hideR(1); QE)'
    assert of_kind("unused-hint", "x>0 & y>0 -> y>0", script) == [["x>-1"]]


def test_a_cut_that_a_tactic_repeats_and_needs_is_not_unused():
    problem = "v>0 & x>0 -> [{x'=v, v'=v}]x>0"
    script = """implyR(1); dC("v>0 & x>0", 1); <(
        dW(1); QE, dC("v>0", 1); <(ODEinv(1), ODEinv(1)))"""
    assert of_kind("unused-hint", problem, script) == []


def test_a_thousand_optimal_sets_are_not_listed():
    pairs = [(f"z{2 * i}", f"z{2 * i + 1}") for i in range(10)]
    assumed = " & ".join(f"{p}>0 & {q}>0" for p, q in pairs)
    claimed = " & ".join(f"({p}>0 | {q}>0)" for p, q in pairs)
    loop = "[{x:=x+1; y:=y+1;}*@invariant(x>0 & y>0)]x>0"
    problem = f"{assumed} & x>0 & y>0 -> {loop} & {claimed}"
    assert of_kind("unused-hint", problem, limit=1) == [["y>0"]]


def test_without_time_there_are_no_findings():
    analysis = analysis_of(entry_of("x>0 & x<0 -> y>0"))
    sets = list(analysis.sets())
    with deadline.within(0):
        assert find(analysis, sets) == []
    assert find(analysis, sets)


@pytest.mark.parametrize(
    "problem", ["x>0 & x<0 -> y>0", "x>0 -> [?x<0;]y>0", "[{x'=1 & x<=1}]x<=1"]
)
def test_no_answer_from_z3_confirms_nothing(problem, monkeypatch):
    analysis = analysis_of(entry_of(problem))
    assert find(analysis, [])
    monkeypatch.setattr(model, "refute", lambda *_, **__: Unknown())
    assert find(analysis, []) == []


def test_findings_on_public_models(shared):
    entries = {e.name.split("/")[-1]: e for e in load(shared / "corpus" / "basic.kyx").entries}
    assert findings(entries["STTT Tutorial: Example 2"]) == [(domains.KIND, ["v>=0"])]
    assert findings(entries["STTT Tutorial: Example 5"]) == [("unused-hint", ["v>=0"])]
    assert findings(entries["STTT Tutorial: Example 1"]) == []
