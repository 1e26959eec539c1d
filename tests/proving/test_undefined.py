"""A failure that rests on an undefined term names the term, and what would mend it."""

import pytest

from tests.support import assert_not_proved
from uapc.arithmetic import deadline
from uapc.arithmetic.partial_terms import partial_terms
from uapc.proving.prover import explain_undefined, prove
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show


def explanation(problem):
    (entry,) = loads(problem).entries
    with deadline.within(120):
        attempt = prove(entry)
        assert_not_proved(attempt)
        return explain_undefined(entry, None, attempt)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ("x/y*y=x+0/z*z", "divides by zero in x/y. Assuming y!=0 gives a proof."),
        ("sqrt(x)^2=x", "root of a negative number in sqrt(x). Assuming x>=0 gives a proof."),
        ("x>0 -> x^(1/2)*y^(-1)*y>0", "divides by zero in y^(-1). Assuming y!=0 gives"),
        ("div(x,y)*y=x", "divides by zero in div(x,y). Assuming y!=0 gives a proof."),
        ("[y:=*;]x/y*y=x", "divides by zero in x/y. That goal holds where y!=0."),
        ("y=0 -> x/y*y=x", "divides by zero in x/y. That goal holds where y!=0."),
        ("x>0 -> [{x'=x/k^2}]x/k^2>0", "divides by zero in x/k^2. Assuming k!=0 gives a proof."),
    ],
)
def test_the_term_and_the_assumption(problem, words):
    assert words in explanation(problem)


def test_the_conditions_of_partial_functions():
    found = partial_terms(parse_formula("tan(1/x)+arcsin(y)/2>sqrt(4)"))
    assert [show(part.condition) for part in found] == ["cos(1/x)!=0", "x!=0", "abs(y)<1"]


@pytest.mark.parametrize("problem", ["x/y>0", "x>0", "y>0 -> sqrt(y)<1"])
def test_a_failure_with_another_cause_gets_no_explanation(problem):
    assert explanation(problem) is None
