"""Claims that each need one stage of the search for invariants."""

import pytest

from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.kernel import Goal
from uapc.ode.field import Field
from uapc.ode.search import integrals
from uapc.ode.search.subsystems import independent_claims, split_systems
from uapc.ode.steps.effort import Effort, _falsifies
from uapc.proving.prover import prove_formula
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_equations, parse_formula, parse_term


def test_the_linear_part_gives_its_eigenvectors():
    field = Field(parse_equations("x'=y+x^2, y'=x+3"))
    expected = [field.ring.polynomial(parse_term(text)) for text in ("x+y", "x-y")]
    found = integrals.principal_directions(field)
    assert sorted(str(form / form.leading_coefficient()) for form in found) == sorted(
        map(str, expected)
    )


def test_a_variable_for_an_inverse_distance_is_recognised():
    field = Field(parse_equations("r'=-r^3*(x*u+y*v), x'=u, y'=v, u'=-x*r^3, v'=-y*r^3"))
    assert list(integrals.reciprocals(field)) == [
        field.ring.polynomial(parse_term("r^2*(x^2+y^2)-1"))
    ]
    assert not list(integrals.reciprocals(Field(parse_equations("r'=-r^3*x, x'=x^2"))))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("[{x'=y, y'=x, z'=z^2}](x>0 & z>0 & y>0)", 2),
        ("[{x'=x, z'=z^2}]!(x<=0 | z<=0)", 2),
        ("[{x'=x, z'=z^2}](x>0 & z>0 & x>z)", 1),
        ("[{x'=x, z'=z^2 & z<5}](x<9 & z>0)", 1),
        ("[{x'=x, z'=z^2}](x>0 | z>0)", 1),
    ],
)
def test_only_unrelated_claims_are_taken_apart(text, count):
    assert len(independent_claims(*parse_formula(text).parts)) == count


def test_each_system_keeps_the_assumptions_that_bear_on_it(sequent):
    goal = Goal(sequent("x=a & a=w & w>0 & z>0 ==> [{x'=x, z'=z^2, w'=1}](x>0 & z>0)"))
    assert [part.sequent for part in split_systems(goal, 1)] == [
        sequent("x=a :: a=w :: w>0 ==> [{x'=x}]x>0"),
        sequent("z>0 ==> [{z'=z^2}]z>0"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "u=1 & w^2<k -> [{u'=w, w'=-u}]w^2<k+1",
        "x=2 & y=-1 & u=1 & v=1 -> [{x'=x^4+x+y, y'=3*y-x, u'=v^2, v'=u^3}](y<=0 & u+v>1/2)",
    ],
)
def test_it_is_proved_and_analysed(text):
    with deadline.within(120):
        proof = prove_formula(loads(text).entries[0].problem).proof
        assert next(iter(Analysis(proof).sets())).certified


@pytest.mark.parametrize(("equation", "reused"), [("x^2=4", True), ("x^2=2", False)])
def test_only_a_rational_countermodel_is_tried_on_later_premises(sequent, equation, reused):
    effort, claim = Effort(60), sequent(f"{equation} ==> x=0")
    assert not effort.holds(claim)
    assert _falsifies(effort.countermodel, Goal(claim)) == reused
