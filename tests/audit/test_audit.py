"""The expected warnings are model-labelled. `fields.kyx` has each in the entry's description."""

import json
from pathlib import Path

import pytest

from uapc.arithmetic import deadline
from uapc.audit import auditing, evidence
from uapc.audit.auditing import audit
from uapc.audit.conditions import for_a_moment
from uapc.audit.loops import control_loops
from uapc.audit.results import AUDIT_KINDS
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula

HERE = Path(__file__).parent
CASES = {entry.name: entry for entry in load(HERE / "cases.kyx").entries}
FIELDS = {entry.name: entry for entry in load(HERE / "fields.kyx").entries}
EXPECTED = json.loads((HERE / "expected.json").read_text())


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine must not cost a finding."""
    proves = evidence.proves
    monkeypatch.setattr(auditing, "_SECONDS", 600)
    monkeypatch.setattr(evidence, "proves", lambda claim, seconds: proves(claim, 10 * seconds))


def audited(entry):
    proof = prove(entry).proof
    assert proof is not None
    return {record.kind: (record, flaw) for record, flaw in audit(entry.problem, proof)}


def said(results):
    """For each kind the severity of its finding, or else the outcome."""
    return {k: flaw.severity if flaw else record.outcome for k, (record, flaw) in results.items()}


def warnings(entry):
    return {kind for kind, outcome in said(audited(entry)).items() if outcome == "warning"}


def of_formula(text):
    return said({record.kind: (record, flaw) for record, flaw in audit(parse_formula(text))})


@pytest.mark.parametrize("name", CASES)
def test_the_tanks_and_cars(name):
    also = {"unchallenged"} if name in ("the clock runs backwards", "a period of zero") else set()
    assert warnings(CASES[name]) == {*EXPECTED[name], *also}


@pytest.mark.parametrize("name", FIELDS)
def test_other_fields(name):
    entry = FIELDS[name]
    assert warnings(entry) == {kind for kind in AUDIT_KINDS if kind in entry.description}


def test_the_opposites_are_proved():
    assert said(audited(CASES["tank, by events"])) == {
        "stuck": "ruled-out",
        "time-stops": "ruled-out",
        "unchallenged": "ruled-out",
        "helpful-environment": "not-applicable",
    }
    assert said(audited(CASES["car and a moving wall"]))["helpful-environment"] == "ruled-out"


@pytest.mark.parametrize(
    ("entry", "kind"),
    [
        (CASES["car that comes to rest"], "time-stops"),
        (FIELDS["period that may be zero"], "time-stops"),
        (FIELDS["ball that bounces"], "unchallenged"),
    ],
    ids=["rest", "period", "bounce"],
)
def test_what_would_only_annoy_is_a_note(entry, kind):
    assert said(audited(entry))[kind] == "note"


def test_a_start_outside_the_domain_is_a_note():
    assert of_formula("x<=1 -> [{{x'=-v & v>=0}}*]x<=1")["stuck"] == "note"


def test_a_distant_trap_has_its_whole_run():
    _, flaw = audited(FIELDS["battery, forty rounds from stuck"])["stuck"]
    assert sum(step.kind == "round" for step in flaw.run.steps) == 40
    (blocker,) = flaw.run.broken
    assert (flaw.run.ending, blocker.text) == ("stuck", "c<=98")
    assert 98 < float(blocker.values["c"]) <= 100


def test_a_trap_that_no_run_comes_to_is_no_finding():
    assert of_formula("x=0 -> [{?x!=1; x:=x+2;}*]x>=0")["stuck"] == "no-answer"


def test_a_false_annotation_rules_nothing_out():
    assert of_formula("x=0 -> [{?x<=3; x:=x+1;}*@invariant(x<=3)]x>=0")["stuck"] == "warning"


def test_a_round_that_takes_no_time_may_let_time_pass_later():
    ball = "x=0 & v=-1 -> [{{x'=v & x>=0} if (x=0) {v:=-v;}}*]x>=0"
    assert of_formula(ball)["time-stops"] == "ruled-out"


@pytest.mark.parametrize(
    "name", ["no way to close the valve", "a period of zero", "tank, by events"]
)
def test_nothing_is_claimed_without_a_proof(name, monkeypatch):
    monkeypatch.setattr(evidence, "proves", lambda claim, seconds: False)
    outcomes = said(audited(CASES[name]))
    assert (outcomes["stuck"], outcomes["time-stops"]) == ("no-answer", "no-answer")


def test_nothing_is_said_of_an_unspecified_program():
    assert set(said(audited(FIELDS["unspecified controller"])).values()) == {"no-answer"}


def test_each_audit_is_recorded_when_the_time_is_up():
    with deadline.within(0):
        records = [record for record, _ in audit(CASES["no choice when full"].problem)]
    assert [record.kind for record in records] == list(AUDIT_KINDS)
    assert {record.outcome for record in records} == {"no-answer", "not-applicable"}


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("[{x:=1;}*]x>0 & (y>0 | [y:=1; {x:=2;}*]x>0)", [True, True]),
        ("!<{x:=1;}*>x<0", [True]),
        ("<{{x:=1;}*}^@>x>0", [True]),
        ("\\exists y [{x:=y;}*]x>0", [False]),
        ("[{y:=*;}^@ {x:=y;}*]x>0", [False]),
        ("<{x:=1;}*>x>0", []),
        ("[{x:=1;}*]x>0 -> x>0", []),
    ],
)
def test_the_loops_of_a_claim(text, exact):
    assert [site.exact for site in control_loops(parse_formula(text))] == exact


@pytest.mark.parametrize(
    ("ode", "condition"),
    [
        ("{v'=a & v>=0}", "v>0 | v=0 & a>=0"),
        ("{x'=v, v'=-1 & x>=0}", "x>0 | x=0 & v>0"),
        ("{x'=-x & x>=0}", "x>=0"),
        ("{x'=1 & abs(x)<=1}", "abs(x)<1"),
        ("{x'=1/x}", "x!=0"),
        ("{x'=a & \\exists a (a>=1 & x>=a)}", "x>1 | x=1 & a>=0"),
    ],
)
def test_when_an_ode_can_last_for_a_moment(ode, condition):
    program = parse_formula(f"[{ode}]true").program
    same = parse_formula(f"true <-> ({condition})").rebuild(
        [for_a_moment(program, program.domain), parse_formula(condition)]
    )
    assert prove_formula(same).proof is not None


def test_values_that_grow_beyond_floats_end_the_search_quietly():
    assert of_formula("x=2 -> [{?x!=3; x:=10^300*x*x; {y'=x}}*]x>=0")["stuck"] == "no-answer"
