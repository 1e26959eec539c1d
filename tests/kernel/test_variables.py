"""Free variables, as the side conditions see them."""

import pytest

from uapc.check.terms import mask, unmask
from uapc.check.variables import free_variables
from uapc.syntax.naming import fresh
from uapc.syntax.parser import parse_formula


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("[x:=y;]x>z", "y z"),
        ("[x:=x;]x>0", "x"),
        ("[x:=1; ++ y:=1;]x>y", "x y"),
        ("[x:=1; ++ x:=2;]x>0", ""),
        ("[{x:=1;}*]x>0", "x"),
        ("[{x'=1}]x'>0", "x"),
        (r"[?\forall x x>0;]x>0", "x"),
        (r"\forall x (x)'>0", "x'"),
        ("(x>c())'", "x x'"),
    ],
)
def test_free_variables(text, free):
    assert unmask(free_variables(parse_formula(text))) == free.split()


def test_a_fresh_name_avoids_differential_symbols_too():
    assert fresh("x_0", mask("x", "x_0", "x_3'")) == "x_4"
