import pickle
import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support import ROOT
from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.levels import REMOVE, mutated
from uapc.arithmetic import deadline
from uapc.runs import beside_proof
from uapc.runs.search import RunSearch, find_run
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula


def run_of(text):
    return find_run(parse_formula(text))


def test_a_run_is_short_and_plain():
    run = run_of("x=0 & a>0 -> [{x:=x+a; ++ x:=x-1;}*]x<=1")
    assert run.start == {"x": "0", "a": "2"}
    assert [(step.kind, step.text, step.values) for step in run.steps] == [
        ("round", "round 1", {}),
        ("assignment", "x:=x+a", {"x": "2"}),
    ]
    assert [(part.text, part.values, part.limit) for part in run.broken] == [
        ("x<=1", {"x": "2"}, ("x", 1))
    ]
    assert pickle.loads(pickle.dumps(run)) == run


def test_a_long_run():
    run = run_of("[x:=0; {x:=x+1;}*]x<30")
    assert sum(step.kind == "round" for step in run.steps) == 30


@pytest.mark.parametrize(
    "text",
    [
        "[x:=*; ?x>1;]x^2>2",
        "\\forall y (y>x -> [x:=y;]x>0)",
        "<x:=x+1;>x>0 -> x>0",
        "x>0 <-> [x:=x-1;]x>0",
        "x=0 -> [{x'=1 & x<=1 | x>=2}]x<1",
        "x=2 & v=0 -> [{x'=v, v'=-2 & x>=0} ?x=0;]v>-1",
        "x=0 & y=1 -> [{x'=y, y'=-x}]y>-0.99",
        "x=1 & v=0 -> [{x'=v, v'=-1+v^2 & x>=0} ?x=0;]v>-0.9",
        "[{x'=v, v'=-1}]x<=m -> [{x'=v, v'=1}]x<=m",
        "x>0 -> [x:=x/y;]x>0",
    ],
)
def test_false_formulas_get_runs(text):
    assert run_of(text).checked == "enclosure"


@pytest.mark.parametrize(
    "text",
    ["<{x'=-x}>x<=0", "<{x:=x+1;}*>x<0", "x>=0 -> [{x:=x+1; ++ x:=x+2;}^@ x:=x-3;]x>=0"],
)
def test_diamonds_and_games_get_a_start_and_a_proof(text):
    run = run_of(text)
    assert (run.checked, run.steps) == ("kernel", ())
    assert Fraction(run.start["x"]) >= 0


@pytest.mark.parametrize(
    "text",
    [
        "x>0 -> [x:=x+1;]x>0",
        "x=0 -> 1/x>0",
        "x<0 -> x^(1/2)>=0",
        "x=0 -> [{x'=1 & x<=1 | x>=2}]x<=1",
        "x>0 -> [{x'=-x}]x>0",
        "x^2+y^2=1 -> [{x'=y, y'=-x}]x^2+y^2=1",
        "x=0 -> [{x:=x+1; ++ x:=x-1;}^@]x>0",
        "<{x:=x+1;}*>x>9",
    ],
)
def test_what_is_true_or_unspecified_gets_none(text):
    search = RunSearch(parse_formula(text))
    assert search.advance(glances_only=True) is None  # every path, however slow the machine is
    assert search.advance(0.5) is None


def test_real_functions_are_evaluated():
    head = 'ArchiveEntry "e" Definitions import kyx.math.{exp,sin}; End. Problem'
    false, true = (
        loads(f"{head} {text} End. End.").entries[0].problem
        for text in ("x=0 -> [{x'=1}]exp(x)*sin(x)<6", "exp(x)>x")
    )
    assert find_run(false).broken[0].text == "exp(x)*sin(x)<6"
    assert RunSearch(true).advance(1) is None


def test_samples_follow_the_solution():
    samples = run_of("x=1 -> [{x'=x}]x<2").samples
    assert len(samples) > 20
    assert all(s.values["x"] == pytest.approx(2.718281828**s.time) for s in samples)


def test_a_search_goes_on_where_it_stopped():
    search = RunSearch(parse_formula("[x:=0; {x:=x+1;}*]x<5"))
    assert search.advance(0) is None
    assert not search.exhausted
    assert search.advance() is not None


def test_scipy_is_imported_only_to_simulate():
    code = (
        "import sys; from uapc.runs.search import find_run;"
        "from uapc.syntax.parser import parse_formula;"
        "assert find_run(parse_formula('x=0 -> [{x:=x+1;}*]x<2'));"
        "assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_run_ends_a_proof_search_that_would_go_on(monkeypatch):
    def endless():
        while True:
            deadline.check()

    monkeypatch.setattr(beside_proof, "_FIRST_BREAK_SECONDS", 0.01)
    with deadline.within(300):
        refuter = beside_proof.Refuter(parse_formula("x=0 -> [x:=x-1;]x>=0"))
        assert refuter.beside(endless) is None
        assert refuter.counterexample().start == {"x": "0"}


def test_a_quick_proof_starts_no_search(monkeypatch):
    monkeypatch.setattr(beside_proof, "_FIRST_BREAK_SECONDS", 300)
    monkeypatch.setattr(RunSearch, "__init__", None)
    refuter = beside_proof.Refuter(parse_formula("true"))
    assert refuter.beside(lambda: deadline.check() or "proof") == "proof"


@pytest.mark.parametrize("text", ["t<=T", "v-g*T>-(g/rop)^(1/2)", "vmax < -(g/rop)^(1/2)"])
def test_the_parachute_crashes_without(text):
    problem = label_problem(load(ROOT / "examples" / "parachute.kyx").entries[0].problem)
    (label,) = (atom.label for atom in problem.atoms if atom.text == text)
    run = find_run(mutated(problem.formula, {label: REMOVE}))
    assert [(part.text, part.origin.line) for part in run.broken] == [("v>=vmax", 19)]


BEYOND_RUNS = {
    "Primes in postcondition": "an assumed box reads a differential symbol",
    "Primes in evolution domain constraints (2)": "a domain reads a differential symbol",
    "Primes in evolution domain constraints (3)": "a domain reads a differential symbol",
    "Unsound renaming": "a differential has no value",
}


@pytest.mark.parametrize("number", range(23))
def test_the_public_counterexamples(shared, number, request):
    """A known miss is tried too, and fails the test once it gets a run."""
    entries = load(shared / "corpus" / "counterexample.kyx").entries
    assert len(entries) == 23
    if reason := BEYOND_RUNS.get(entries[number].name):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert RunSearch(entries[number].problem).advance(0.5 if reason else 60) is not None
