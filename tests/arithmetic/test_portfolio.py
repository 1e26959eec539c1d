"""Queries like those of real proofs, with and without the attempts in this process."""

import ctypes

import pytest

from uapc.arithmetic import attempts
from uapc.arithmetic.solver import Sat, Unsat, refute, reset
from uapc.check.terms import Not, conjuncts
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula

BRAKING = r"""b>0 & A>=0 & v>=0 & e>0 & y>100 & x+v^2/(2*b)+(A/b+1)*(A/2*e^2+e*v)<=m & t>=0
    & \forall s (0<=s & s<=t -> s<=e & v+A*s>=0) -> x+v*t+A/2*t^2+(v+A*t)^2/(2*b)<=m"""
FALLING = "g>0 & r>0 & w < -(g/r)^(1/2) & y>100 & v > -sqrt(g/r) & v<0 -> r*v^2<g & v>=w"
BARRIER = "y>100 & x^4+z^4+0.5*x*z=1 -> (4*x^3+0.5*z)*(z-3*x)+(4*z^3+0.5*x)*(-x-3*z)<0"
GHOST = r"y>100 & x>0 & k>0 -> \exists u x*u^2/k=1"


@pytest.fixture(params=["here", "in children"], autouse=True)
def _place(request, monkeypatch):
    reset()
    if request.param == "in children":
        monkeypatch.setattr(attempts, "attempt", lambda *_, **__: None)


def query(text):
    claim = parse_formula(text)
    return [*conjuncts(claim.left), Not(claim.right)]


@pytest.mark.parametrize("text", [BRAKING, FALLING, BARRIER, GHOST], ids=range(4))
def test_an_unrelated_assumption_is_in_no_core(text):
    formulas = query(text)
    answer = refute(formulas, core=True)
    assert isinstance(answer, Unsat)
    assert formulas.index(parse_formula("y>100")) not in answer.core


@pytest.mark.parametrize(
    ("text", "needed"), [(BRAKING, "b>0"), (FALLING, "g>0"), (GHOST, "x>0")], ids=range(3)
)
def test_without_a_needed_assumption_there_is_a_model(text, needed):
    formulas = query(text)
    formulas.remove(parse_formula(needed))
    answer = refute(formulas)
    assert isinstance(answer, Sat)
    assert answer.model.holds(parse_formula(needed)) is False
    assert False not in [answer.model.holds(formula) for formula in formulas]


def test_many_calls_of_one_predicate_are_congruent():
    calls = " & ".join(f"p(x{n})" for n in range(300))
    assert isinstance(refute(query(f"{calls} & y=x7 -> p(y)")), Unsat)
    assert isinstance(refute(query(f"{calls} -> p(y)")), Sat)


def test_the_parachute_starts_in_its_invariant(shared):
    problem = load(shared / "cases" / "parachute.kyx").entries[0].problem
    (invariant,) = problem.right.program.invariants
    assert refute([problem.left]).model.holds(invariant)
    assert isinstance(refute([problem.left, Not(invariant)]), Unsat)


def test_an_interrupt_inside_ctypes_stays_an_interrupt(monkeypatch):
    class Interrupted:
        @staticmethod
        def from_param(value):
            raise KeyboardInterrupt

    call = ctypes.CDLL(None)["abs"]
    call.argtypes = [Interrupted]
    monkeypatch.setattr(attempts, "attempt", lambda *_, **__: call(1))
    with pytest.raises(KeyboardInterrupt):
        refute(query("x>1 -> x>0"))
