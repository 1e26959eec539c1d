"""A parameter is tried at the ends of its range only where that loses no model."""

import pytest

from uapc.arithmetic import normal_form
from uapc.arithmetic.engines import NLSAT
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import direct
from uapc.arithmetic.strategies.corners import at_corners, ranges
from uapc.syntax.parser import parse_formula


@pytest.mark.parametrize(
    ("text", "parameters", "has_model"),
    [
        ("1<=u & u<=2 & x^2<1 & u*x^3>2", 1, False),
        ("1<=u & u<=2 & x^2<1 & u*x^3>1", 1, True),
        ("1<=u & u<=2 & -1<=v & v<=1 & x^2<1 & u*v*x^2 < -3/2", 2, True),
        ("2<=u & u<=1 & u*x^2>=0", 1, False),
        # Each of these has its models only inside the range.
        ("-1<=u & u<=1 & u*u<x^2 & x^2<1/4", 0, True),
        ("-1<=u & u<=1 & u^2<x^2 & x^2<1/4", 0, True),
        ("-1<=u & u<=1 & abs(u)<x^2 & x^2<1/4", 0, True),
        ("-1<=u & u<=1 & x/u>9 & x^2<1", 0, True),
        ("-1<=u & u<=1 & u=x^2 & x^2<1/4", 0, True),
        ("-1<=u & u<=1 & u<x^2 & -u<x^2 & x^2<1/4", 0, True),
        ("-1<u & u<1 & u*x^2>0", 0, True),
    ],
)
def test_corners_decide_as_the_whole_range_does(text, parameters, has_model):
    formula = parse_formula(text)
    pieces = list(normal_form.pieces(formula))
    assert len(ranges(pieces)) == parameters
    outcome = at_corners(direct(NLSAT))(pieces)
    assert isinstance(outcome, Model) and outcome.holds(formula) if has_model else outcome
    assert isinstance(outcome, frozenset) != has_model
