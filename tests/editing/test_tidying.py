"""The laws of the comparison are theorems, and it tells different problems apart."""

import itertools

import pytest

from uapc.check.terms import Equiv
from uapc.editing.tidying import same_up_to_tidying, tidied
from uapc.proving.prover import prove_formula
from uapc.syntax.parser import parse_formula

SHAPES = [
    *(f"A {connective} B" for connective in ("&", "|", "->", "<->")),
    "!A",
    "\\forall x A",
    "\\exists x A",
    *(
        f"{opening}{program}{closing}(B & y>0 | A)"
        for opening, closing in ("[]", "<>")
        for program in (
            "?A;",
            "?A; y:=1;",
            "y:=1; ?A;",
            "?A; ++ y:=1;",
            "?A; ++ ?B;",
            "?A; ++ ?!A;",
        )
    ),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_tidying_gives_an_equivalent_formula(shape):
    for a, b in itertools.product(("true", "false", "(x>0)"), ("true", "false", "(z>0)")):
        formula = parse_formula(shape.replace("A", a).replace("B", b))
        assert prove_formula(Equiv(formula, tidied(formula))).proof is not None, formula


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("[?true; ++ x:=1;]x>0", "[x:=1;]x>0"),
        ("true | x>0", "x>0"),
        ("!true & x>0", "x>0"),
        ("<?x>0;>true", "true"),
        ("[?x>0;]false", "false"),
        ("x>0", "x>=0"),
        ("\\exists y y>x", "\\exists x x>x"),
        ("\\forall x x>0", "\\exists y y>0"),
        ("[x:=1;]x>0", "[x:=1;]x()>0"),
        ("(x)'=0", "(x())'=0"),
        ("(true | x>0)'", "(true)'"),
    ],
)
def test_different_problems_are_told_apart(first, second):
    first, second = parse_formula(first), parse_formula(second)
    assert not same_up_to_tidying(first, second)
    assert not same_up_to_tidying(second, first)
