"""Side conditions hold in every instance, whatever a removal or a term does to the text."""

import pytest

from tests.calculus.harness import ASSIGN, ASSUME, QE, analysis_by, check_sets
from uapc import kernel as k
from uapc.analysis.options import CALCULI
from uapc.check.terms import Box, Sealed
from uapc.syntax.parser import parse_formula as formula


@pytest.mark.parametrize("calculus", CALCULI)
@pytest.mark.parametrize(
    ("term", "sets"),
    [
        ("1", "a1:term a2:r"),
        ("5", "a1:term a2:r"),
        ("-1", "a2:r"),
        ("z", "a2:r"),
        ("z^2", "a1:term a2:r"),
        # The loop writes x, so with x in it the assumption is no longer constant.
        ("x^2", "a2:r"),
    ],
    ids=["weaker", "stronger", "too weak", "new variable", "new and harmless", "bound variable"],
)
def test_a_users_term_in_constant_context(term, sets, calculus):
    steps = (ASSUME, k.generalize(1, (-1,)))
    options = {"calculus": calculus, "generalize": (("a1", term),)}
    check_sets(analysis_by("y>2 -> [{x:=x+1;}*]y>=0", *steps, **options), sets)


@pytest.mark.parametrize(
    ("term", "sets"), [("2", "a1:term"), ("-1", ""), ("z^2+1", "a1:term"), ("y^2+1", "")]
)
def test_a_users_term_in_an_assignment_is_judged_at_the_leaves_unless_captured(term, sets):
    problem = r"[x:=1;]\forall y x+y^2>0"
    check_sets(analysis_by(problem, ASSIGN, generalize=(("a1", term),)), sets)
    check_sets(analysis_by(problem, ASSIGN, generalize=(("a1", term),), calculus="uapc"), "")


def test_a_users_term_cannot_bring_a_singularity_into_an_invariant():
    steps = (ASSUME, k.assign(1, (1,)), k.di(1), QE, ASSIGN)
    # The term has the derivative of x, but di asks for x!=0.
    options = {"generalize": (("a3", "x+(1/x)^0"),)}
    check_sets(analysis_by("x>=0 -> [{x'=1}][y:=x;]y>=0", *steps, **options), "")


def test_a_removal_can_bring_back_a_derivative_that_was_simplified_away():
    # With y:=0 the derivative of y*x has no x', and without it, it has.
    steps = (ASSUME, ASSIGN, k.di(1), QE, k.vacuous(1, ()), k.hide(-1))
    problem = "z>=0 -> [y:=0;][{x'=1}](y*x>=0 | z>=0)"
    analysis = analysis_by(problem, *steps)
    rules = [node.step.rule for node in analysis.labelled.proof.nodes]
    assert ("clash", rules.index("vacuous"), "a2", "r") in analysis.facts
    check_sets(analysis, "a1:r a3:r")


def test_a_removal_that_changes_a_divisor_is_ruled_out_for_di():
    steps = (ASSIGN, k.di(1), QE, ASSIGN)
    check_sets(analysis_by("[y:=2;][{x'=0}](x/y>=0 | true)", *steps, keep=("a2",)), "")


@pytest.mark.parametrize(
    ("problem", "sets"),
    [("x=1 -> [y:=2;]x>0", "a2:r"), ("x=1 -> [x:=2;]true", ""), ("x=1 -> [y:=x;]true", "a2:r")],
)
def test_rewriting_pins_a_statement_only_if_it_would_rewrite_its_removal(problem, sets):
    steps = (ASSUME, k.use_equation(-1, 1), ASSIGN)
    check_sets(analysis_by(problem, *steps, calculus="uapc"), sets)


def test_rewriting_does_not_pin_what_flowed_into_an_unneeded_atom():
    steps = (ASSUME, ASSIGN, k.use_equation(-1, 1))
    check_sets(analysis_by("x=1 -> [y:=x;](y>5 | x>0)", *steps), "a2:r")


@pytest.mark.parametrize("calculus", CALCULI)
def test_padding_keeps_the_labels_of_the_problem(calculus):
    step = k.pad(1, (), formula("x>0 -> x>=0"))
    check_sets(analysis_by("x>0 -> x>=0", step, calculus=calculus), "a1:ge")


def test_a_sealed_atom_is_not_removed_together_with_a_copy_of_it():
    atom = formula("x>=0")
    copy = Box(formula("[y:=1;]true").program, Sealed(atom))
    seal = (k.differentiate(at, (1,), "quotient") for at in (-1, 1))
    steps = (ASSUME, *seal, k.cut(copy), k.close_id(-2, 1), k.close_id(-1, 2))
    analysis = analysis_by("[y:=1;]x>=0 -> [y:=1;]x>=0", *steps, open_goals=True)
    check_sets(analysis, "a1+a3:r")


@pytest.mark.parametrize("calculus", CALCULI)
def test_a_choice_under_a_diamond_stays_where_its_variable_occurs(calculus):
    steps = (k.assign_any(1, ()), k.assign_any(1, (0,)))
    check_sets(analysis_by("<x:=*;><y:=*;>x>0", *steps, calculus=calculus), "a2:r")


def test_tight_removes_a_write_that_stops_a_substitution_where_that_is_harmless():
    problem, steps = "y>=0 -> [x:=1;][x:=2;]y>=0", (ASSUME, ASSIGN, ASSIGN)
    check_sets(analysis_by(problem, *steps), "a2:r a3:r")
    check_sets(analysis_by(problem, *steps, calculus="uapc"), "a2:r")
