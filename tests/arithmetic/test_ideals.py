import pytest

from uapc.algebra.ideals import cofactors
from uapc.check.arithmetic.polynomials import Ring
from uapc.syntax.parser import parse_term


def polynomials(text):
    terms = [parse_term(one) for one in text.split(",")]
    return [*map(Ring(terms).polynomial, terms)]


@pytest.mark.parametrize(
    "text",
    ["x^2-y^2, x-y", "0, x", "x-y, x*y-1, y^2-1", "1, x*y-1, x^2", "x^2, x^3-2*x*y, x^2*y-2*y^2+x"],
)
def test_the_cofactors_of_a_member_add_up_to_it(text):
    member, *ideal = polynomials(text)
    assert sum(g * p for g, p in zip(cofactors(member, ideal), ideal, strict=True)) == member


@pytest.mark.parametrize("text", ["x, x^2", "1, x*y-1, x-y"])
def test_other_polynomials_have_none(text):
    member, *ideal = polynomials(text)
    assert cofactors(member, ideal) is None
