"""An unspecified program may read and write every variable, and is no game."""

import pytest

from uapc import kernel as k
from uapc.check import terms as t
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program

A, POSITIVE = t.ProgramName("a"), formula("x>0")
SET, GAME = program("x:=1;"), program("{?false;}^@")


def putting(body, general):
    return k.uniform_substitution((), (general,), (A,), (body,))


@pytest.mark.parametrize(
    ("claim", "step", "reason"),
    [
        (t.Box(SET, t.Box(A, t.FALSE)), k.assign(1, ()), "may read every variable"),
        (t.Forall("x", t.Box(A, t.FALSE)), k.vacuous(1, ()), "may read every variable"),
        (t.Box(A, POSITIVE), k.axiom(1, (), "v"), "which the program writes"),
        (t.Box(A, POSITIVE), k.abstract(1, (), ("y",)), "which the program writes"),
        (t.Box(A, POSITIVE), k.rename("x", "y"), "cannot be renamed"),
        (t.Box(SET, t.Box(A, POSITIVE)), k.assign_equation(1, "y"), "not a new variable"),
        (t.Box(GAME, t.TRUE), putting(GAME, t.Box(A, t.TRUE)), "has a dual"),
        (
            t.DifferentialFormula(t.Box(SET, t.TRUE)),
            putting(SET, t.DifferentialFormula(t.Box(A, t.TRUE))),
            "inside a differential",
        ),
        (
            t.Box(A, POSITIVE),
            k.uniform_substitution((), (t.Box(A, t.Pred("p")),), (t.Pred("p"),), (POSITIVE,)),
            "bound around",
        ),
    ],
)
def test_no_step_takes_it_to_leave_a_variable_alone(claim, step, reason):
    with pytest.raises(k.Refused, match=reason):
        k.Goal(k.Sequent((), (claim,))).apply(step)
