"""The helpers of the search: equivalent forms, integrals, sampling and the linear program."""

import pytest

from uapc.arithmetic.solver import Unsat, refute
from uapc.check.terms import Equiv, Func, Not, mask, walk
from uapc.kernel import Sequent
from uapc.ode.field import Field
from uapc.ode.formulas import smooth_form
from uapc.ode.numerics import symbols_of
from uapc.ode.sampling import sample
from uapc.ode.search.barriers import widest_margin
from uapc.ode.search.integrals import darboux_polynomials, first_integrals
from uapc.ode.simulation import Simulation
from uapc.syntax.parser import parse_equations, parse_formula, parse_term


@pytest.mark.parametrize(
    "text",
    ["abs(x)<=1", "!min(x,y)>2", "1-max(x,abs(y))>=0", "y*abs(x)>1", "abs(x)=y", "x>0->abs(x)^2<y"],
)
def test_smooth_form_is_equivalent(text):
    formula = parse_formula(text)
    smooth = smooth_form(formula, mask("x", "y"))
    assert not any(isinstance(node, Func) for node in walk(smooth))
    assert isinstance(refute([Not(Equiv(formula, smooth))]), Unsat)


def test_first_integrals_are_independent():
    field = Field(parse_equations("x'=x*y-x*z, y'=y*z-y*x, z'=z*x-z*y"))
    found = first_integrals(field)
    assert [p.total_degree() for p in found] == [1, 3]
    assert all(field.lie(p).is_zero() for p in found)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("x'=y, y'=-x+y*(1-x^2-y^2)", "x^2+y^2-1"),
        ("x'=2*x+y, y'=x+2*y, z'=x*z", "x-y"),
        ("x'=y-x, y'=x-y-x*z, z'=x*y-2*z", "x^2-2*z"),
    ],
)
def test_darboux_polynomials(system, expected):
    field = Field(parse_equations(system))
    found = darboux_polynomials(field)
    assert field.ring.polynomial(parse_term(expected)) in [p for p, _ in found]
    assert all(field.lie(p) == g * p for p, g in found)


def test_samples_fill_the_set_and_respect_equations():
    facts = [parse_formula("x^2+y^2<=4"), parse_formula("z=x+1")]
    points = sample(facts, symbols_of(facts), 200)
    assert all(x * x + y * y <= 4 + 1e-6 and z == x + 1 for x, y, z in points)
    assert min(p[0] for p in points) < -1.9 and max(p[0] for p in points) > 1.9


@pytest.mark.parametrize(
    ("start", "box", "refuted"),
    [
        ("x=1 & y=0", "[{x'=-y,y'=x}]x>0", True),
        ("x=1 & y=0", "[{x'=-y,y'=x & x>=1/2}]x>0", False),
        ("x=1 & y=0 & f(y)>0", "[{x'=-y,y'=x}]x>0", False),
        # Rounding drives the run off this unstable equilibrium, though the claim is true.
        ("x=1/10", "[{x'=3*x-3/10}]x=1/10", False),
    ],
)
def test_runs_refute_only_what_is_robustly_false(start, box, refuted):
    claim = parse_formula(box)
    runs = Simulation(Sequent((parse_formula(start),)), claim.program, claim.body)
    assert runs.refutes() == refuted


def test_the_widest_margin_narrows_with_each_row():
    assert widest_margin([[1, -1]]) == (pytest.approx([1, -1]), pytest.approx(2))
    assert widest_margin([[1, -1], [0, 1]]) == (pytest.approx([1, 0.5]), pytest.approx(0.5))
    assert widest_margin([[1, -1], [0, 1], [-1, 0]])[1] == pytest.approx(0)
