"""Only closed goals give proofs, and only well-formed trees get into them."""

import dataclasses

import pytest

from tests.calculus.harness import ASSUME, QE, goal_after, proof_by
from uapc import kernel as k
from uapc.check.terms import (
    ODE,
    TRUE,
    ZERO,
    Box,
    Cmp,
    Equation,
    Func,
    Pred,
    Sealed,
    Var,
)
from uapc.errors import InternalError
from uapc.proving import prover
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_term as term


def test_an_open_goal_gives_no_proof():
    with pytest.raises(k.Refused, match="still open"):
        goal_after("x>0 -> x>=0", ASSUME).proof()


def test_a_proof_cannot_be_made_or_altered_from_outside():
    proof = proof_by("1>0")
    with pytest.raises(TypeError):
        k.Proof(proof.nodes, None)
    with pytest.raises((TypeError, ValueError)):
        dataclasses.replace(proof, nodes=())


def test_more_steps_than_goals_are_refused():
    with pytest.raises(k.Refused, match="more steps than goals"):
        goal_after("1>0", QE, QE)


@pytest.mark.parametrize(
    "malformed",
    [
        Box(ODE((), TRUE), TRUE),
        Box(ODE((Equation("x", ZERO), Equation("x", term("1"))), TRUE), TRUE),
        Sealed(formula(r"\exists x x>y")),
        Cmp(">", Func("sqrt", (Var("x"), Var("y"))), ZERO),
    ],
)
def test_a_malformed_tree_is_refused_as_a_problem_and_as_a_hint(malformed):
    with pytest.raises(k.Refused):
        k.Goal(k.Sequent((), (malformed,)))
    with pytest.raises(k.Refused):
        goal_after("1>0", k.cut(malformed))


def test_an_equation_outside_an_ode_is_no_assignment():
    with pytest.raises(k.Refused, match="wrong type of program"):
        k.Goal(k.Sequent((), (Box(Equation("x", ZERO), formula("x'=1")),)))


def test_an_argument_cannot_pose_as_a_parameter_of_a_substitution():
    general = Pred("p", (Var(".1"), ZERO))
    step = k.uniform_substitution((), (general,), (formula("p(a,b)"),), (formula("a=b"),))
    with pytest.raises(k.Refused, match="name of a parameter"):
        goal_after("0=0", step)


def test_a_proof_of_another_formula_does_not_count(monkeypatch):
    other = prover.Attempt(proof_by("1>0"), "auto")
    monkeypatch.setattr(prover.Search, "run", lambda search: other)
    with pytest.raises(InternalError, match="not one of the problem"):
        prover.prove_formula(formula("x>0"))
